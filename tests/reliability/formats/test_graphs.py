import json

import pytest

from tests.reliability.formats.reading import codes, ends, fact, load, refusal


def graphml(body, keys="", default="undirected"):
    return (
        '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        f'{keys}<graph edgedefault="{default}">\n{body}</graph></graphml>'
    )


def test_gml_keeps_equal_labels_and_parallel_edges_apart():
    net = load(
        'graph [ node [ id 0 label "None" ] node [ id 1 label "None" ]'
        " edge [ source 0 target 1 ] edge [ source 0 target 1 ] ]"
    )
    assert ends(net) == [("None#0", "None#1")] * 2


def test_gml_as_written_by_hand():
    net = load(
        '# by hand\nCreator "me"\ngraph\n[\n edge [ source 1 target 2 capacity 0.10 ] # first\n'
        ' node [ id 1 label "R&amp;D #1 [x] &copy &#233;" graphics [ x 3 y 4 ] ]\n'
        ' node [ id 2 label "the \\"big\\" one" ]\n node [ id 3 label "C:\\" kind "a" ]\n]'
    )
    assert net.nodes == ("R&D #1 [x] &copy é", 'the "big" one', "C:\\")
    assert (fact(net), net.node_facts["x"][0]) == (["0.10"], 3.0)


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("node [ id 1 ] ]", "duplicate_node"),
        ("node [ ] ]", "bad_node"),
        ("edge [ source 1 ] ]", "bad_link"),
        ("edge [ source 1 target 2 capacity -3 ] ]", "bad_capacity"),
        ("edge [ source 1", "bad_syntax"),
        ('node [ label "open ] ]', "bad_syntax"),
        ("] ]", "bad_syntax"),
    ],
)
def test_gml_errors_name_their_line(body, code):
    error = refusal(f"graph [\nnode [ id 1 ]\n{body}")
    assert (error.code, error.where) == (code, "upload.dat, line 3")


def test_an_undeclared_end_is_added_with_a_note():
    net = load("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]")
    assert (net.nodes, codes(net)) == (("1", "2"), ["node_added"])


def test_graphml_key_defaults():
    net = load(
        graphml(
            '<node id="s"/><node id="a"/><node id="t"/><edge source="s" target="a">'
            '<data key="d0">40</data></edge><edge source="a" target="t"/>',
            '<key id="d0" for="edge" attr.name="capacity"><default>10</default></key>'
            '<key id="d1" for="node" attr.name="capacity"><default>99</default></key>',
        )
    )
    assert fact(net) == ["40", "10"]


def test_graphml_groups_and_hyperedges_are_noted():
    net = load(
        graphml(
            '<node id="box"><graph><node id="a"/><node id="b"/><edge source="a" target="b"/>'
            '</graph></node><hyperedge><endpoint node="a"/></hyperedge>'
        )
    )
    assert (net.nodes, codes(net)) == (("a", "b"), ["group_ignored", "hyperedge_ignored"])


def test_graphml_in_its_declared_encoding():
    text = graphml('<node id="Łódź"/>').replace("?>", ' encoding="ISO-8859-2"?>')
    assert load(text.encode("iso-8859-2")).nodes == ("Łódź",)


@pytest.mark.parametrize(
    ("default", "directed", "noted"),
    [
        ("directed", False, ["direction_ignored"]),
        ("directed", True, []),
        ("undirected", True, ["direction_imposed"]),
    ],
)
def test_only_the_option_makes_links_one_way(default, directed, noted):
    net = load(graphml('<edge source="b" target="a"/>', default=default), directed=directed)
    assert (net.directed, ends(net), codes(net)) == (directed, [("b", "a")], noted)


A_TO_B = {"source": "a", "target": "b"}


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"id": "a"}, {"id": "b"}], "edges": [A_TO_B]},
        {"nodes": [{"name": "b"}, {"name": "a"}], "links": [{"source": 1, "target": 0}]},
        {"nodes": [{"name": "b"}, {"name": "a"}], "links": [A_TO_B]},
        {"nodes": [{"id": "b"}, {"id": "a"}], "links": [{"source": 1, "target": 0}]},
        {"nodes": [{"id": 1, "name": "a"}, {"id": 0, "name": "b"}], "links": [[1, 0]]},
        {"nodes": [{"id": 7, "name": "a"}, {"id": 8, "name": "b"}], "links": [A_TO_B]},
        {"nodes": ["a", "b"], "links": [{"source": {"id": "a"}, "target": {"id": "b"}}]},
        {"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"from": "a", "to": "b"}]}},
        {"elements": {"nodes": [{"data": {"id": n}} for n in "ab"], "edges": [{"data": A_TO_B}]}},
        {"nodes": ["a", "b"], "links": [{"source": " a ", "target": "b"}]},
        [A_TO_B],
    ],
)
def test_node_link_shapes(document):
    net = load(json.dumps(document))
    assert (len(net.nodes), ends(net)) == (2, [("a", "b")])


def test_json_numbers_never_pass_through_a_float():
    net = load('[{"source": 0, "target": 1, "capacity": 0.10000000000000000001}]')
    assert fact(net) == ["0.10000000000000000001"]


def test_escapes_cannot_put_unstorable_characters_in_names():
    assert load('[{"source": "a\\u0000", "target": "b\\ud800"}]').nodes == ("a\ufffd", "b\ufffd")
    assert load('graph [ node [ id 0 label "&#0;&#55296;" ] ]').nodes == ("\ufffd\ufffd",)
