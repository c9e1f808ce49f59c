import pytest

from tests.reliability.formats.reading import codes, ends, fact, load, refusal

A_AND_B = '<nodes><node id="a"/><node id="b"/></nodes>'


def gexf(body, graph=""):
    return f'<gexf xmlns="urn:any" xmlns:viz="urn:viz">\n<graph {graph}>\n{body}</graph></gexf>'


def test_values_are_found_by_title_and_class_with_defaults():
    net = load(
        gexf(
            '<attributes class="edge"><attribute id="0" title="capacity"><default>10</default>'
            '</attribute></attributes><attributes class="node"><attribute id="0" title="lat"/>'
            '</attributes><nodes><node id="a" label="Porto"><viz:position x="3" y="4"/>'
            '<attvalues><attvalue for="0" value="41"/></attvalues></node><node id="b"/></nodes>'
            '<edges><edge source="a" target="b"/><edge source="a" target="b"><attvalues>'
            '<attvalue id="0" value="40"/></attvalues></edge></edges>'
        )
    )
    assert (net.nodes, fact(net)) == (("Porto", "b"), ["10", "40"])
    assert [net.node_facts[name][0] for name in ("latitude", "x", "y")] == [41, 3, 4]


def test_a_weight_is_a_capacity_only_on_request():
    text = gexf(f'{A_AND_B}<edges><edge source="a" target="b" weight="7"/></edges>')
    assert (fact(load(text)), fact(load(text, capacity_column="weight"))) == ([None], ["7"])


@pytest.mark.parametrize(
    "nodes",
    [
        f'<nodes><node id="box">{A_AND_B}</node></nodes>',
        '<nodes><node id="box"/><node id="a" pid="box"/><node id="b" pid="box"/></nodes>',
        '<nodes><node id="box"/><node id="a"><parents><parent for="box"/></parents></node>'
        '<node id="b"/></nodes>',
    ],
)
def test_a_node_that_only_holds_others_is_left_out(nodes):
    net = load(gexf(f'{nodes}<edges><edge source="a" target="b"/></edges>'))
    assert (net.nodes, ends(net), codes(net)) == (("a", "b"), [("a", "b")], ["group_ignored"])


def test_a_graph_that_changes_over_time_is_noted():
    assert codes(load(gexf(A_AND_B, 'mode="dynamic"'))) == ["time_ignored"]


def test_an_edge_without_an_end_names_its_line():
    error = refusal(gexf(f'{A_AND_B}<edges>\n<edge source="a"/></edges>'))
    assert (error.code, error.where) == ("bad_link", "upload.dat, line 4")
