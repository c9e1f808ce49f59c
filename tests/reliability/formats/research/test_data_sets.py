import pytest

import reliability
from tests.reliability.formats.reading import codes, ends, fact, load, refusal


def sndlib(first="100.00", second="0.00", meta="META (\n unit = MBITPERSEC\n)", place="8.6 41.1"):
    return (
        f"?SNDlib native format; type: network; version: 1.0\n{meta}\n"
        f"NODES (\n a ( {place} ) # coast\n b ( 3 40 )\n c\n)\n"
        f"LINKS (\n L1 ( a b ) {first} 0 9 0 ( 400 1 )\n L2 ( b c ) {second} 0 9 0 ( )\n)\n"
        "DEMANDS (\n D1 ( a c ) 1 5.0 UNLIMITED\n)\n"
    )


REPETITA = (
    "NODES 3\nlabel x y\nPorto -8.6 41.1\nMadrid -3.7 40.4\nLost 0.0 0.0\n\n"
    "EDGES 2\nlabel src dest weight bw delay\ne0 1 0 5 2500000 9\ne1 0 1 5 2500000 9\n"
)


def test_sndlib_counts_what_is_installed_in_its_unit():
    net = load(sndlib())
    assert (ends(net), fact(net)) == ([("a", "b"), ("b", "c")], ["0.1", "0"])
    assert fact(load(sndlib("100", "0", meta=""))) == ["100", "0"]


def test_sndlib_with_nothing_installed_has_no_capacity():
    net = load(sndlib("0.00"))
    assert (fact(net), "no_capacity" in codes(net)) == ([None, None], True)


def test_sndlib_positions_off_the_globe_are_a_drawing():
    assert load(sndlib()).node_facts["longitude"].to_list() == [8.6, 3, None]
    assert set(load(sndlib(place="243 574")).node_facts) == {"x", "y"}


def test_repetita_ends_are_positions_and_bandwidth_is_in_kbit():
    net = load(REPETITA)
    assert (ends(net), fact(net)) == ([("Madrid", "Porto")], ["2.5"])
    assert net.node_facts["latitude"].to_list() == [41.1, 40.4, None]


def test_a_rocketfuel_value_is_a_capacity_only_on_request():
    text = "San+Jose,+CA1 Relay,+MD2 2.5\nRelay,+MD2 San+Jose,+CA1 2.5\n"
    assert (ends(load(text)), fact(load(text))) == ([("San+Jose,+CA1", "Relay,+MD2")], [None])
    assert fact(load(text, capacity_column="weight")) == ["2.5"]


def test_a_rocketfuel_router_map_leaves_out_other_networks():
    net = load(
        "1 @Perth,+Australia + bb\t(1) &1 -> <2> {-7}  =gw1.example! r0\n"
        "2 @? \t(1) -> <1>  =gw2.example r1\n-7 =192.0.2.1 r1\n"
    )
    assert ends(net) == [("gw1.example", "gw2.example")]
    assert "external_ignored" in codes(net)


@pytest.mark.parametrize("header", ["", "# source:topology|BGP|20250901|ripe|rrc00\n"])
@pytest.mark.parametrize("source", ["", "|bgp,mlp"])
def test_a_caida_relationship_is_no_capacity(header, source):
    net = load(f"{header}4200000000|7|-1{source}\r\n7|1|0{source}")
    assert (ends(net), fact(net)) == ([("4200000000", "7"), ("7", "1")], [None, None])


def test_a_damaged_caida_row_is_pointed_to():
    error = refusal("1 | 2 | -1\n1|3|0|\n1|?|0\n")
    assert (error.where, error.message) == ("upload.dat, line 3", '"?" is not an AS number.')


def test_dimacs_flow_has_capacities_terminals_and_unlinked_nodes():
    net = load("c a test\np max  4  2\nn 1 s\nn 3 t\na  1  2  123456789012\na 2 3 0.5\n")
    assert (net.nodes, fact(net)) == (("1", "2", "3", "4"), ["123456789012", "0.5"])
    assert '"1" as the source and node "3" as the sink' in net.notes[0].message


def test_other_dimacs_problems():
    roads = load("p sp 2 2\na 1 2 70\na 2 1 70\n")
    assert (fact(roads), fact(roads, "length")) == ([None], ["70"])
    assert fact(load("p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 8 3\n")) == ["8"]
    assert ends(load("p edge 3 2\ne 1 2\ne 3 2\n")) == [("1", "2"), ("3", "2")]
    assert codes(load("p edge 2 2\ne 1 2\n")) == ["count_differs"]


@pytest.mark.parametrize(
    ("fmt", "before", "weighted"),
    [
        ("", "", False),
        ("0", "", False),
        ("1", "", True),
        ("10", "9", False),
        ("011", "9", True),
        ("100", "9", False),
        ("111 2", "9 9 9", True),
    ],
)
def test_every_metis_format(fmt, before, weighted):
    rows = ["3 5", "", "1 5 4 6", "3 6"] if weighted else ["3", "", "1 4", "3"]
    net = load(f"% made up\n4 2 {fmt}\n" + "".join(f"{before} {row}\n%\n" for row in rows))
    assert (len(net.nodes), ends(net)) == (4, [("1", "3"), ("3", "4")])
    assert fact(net) == (["5", "6"] if weighted else [None, None])


@pytest.mark.parametrize(
    ("name", "text", "line", "said"),
    [
        ("sndlib", sndlib(second=""), 12, "under LINKS"),
        ("sndlib", sndlib("-1"), 11, "negative"),
        ("repetita", REPETITA.replace("e1 0", "e1 3"), 10, "no node 3"),
        ("repetita", REPETITA.replace("EDGES 2", "EDGES 3"), 7, "cut short"),
        ("repetita", REPETITA.replace("EDGES 2", "EDGES 1"), 10, "no more rows"),
        ("repetita", "NODES 99999999999\nlabel x y\n", 1, "more than"),
        ("rocketfuel", "a b 1\nb a x\n", 2, "weight or latency"),
        ("caida", "1|2|0\n1|x|0\n", 2, "not an AS number"),
        ("caida", "1|2|0\n1||3|bgp\n", 2, "relationship"),
        ("dimacs", "p max 2 2\na 1 2 3\n", 1, "cut short"),
        ("dimacs", "p max 2 1\na 1 3 3\n", 2, "no node 3"),
        ("dimacs", "p max 2 1\na 1 2\n", 2, "CAPACITY"),
        ("dimacs", "p max 99999999999 0\n", 1, "more than"),
        ("dimacs", "p cnf 2 1\n1 -2 0\n", 1, '"cnf"'),
        ("metis", "3 1\n2\n3\n\n", 2, "node 2 does not"),
        ("metis", "2 1 1\n2 5\n1 6\n", 2, "another weight"),
        ("metis", "2 2\n2\n1\n", 1, "declares 2 links"),
        ("metis", "99999999999 1\n", 1, "more than"),
    ],
)
def test_errors_name_their_cause_and_line(name, text, line, said):
    error = refusal(text, input_format=name)
    assert error.where == f"upload.dat, line {line}"
    assert said in error.message


def test_metis_that_is_cut_short_is_not_taken_for_a_table():
    assert "METIS header" in refusal("5 6\n2 3 4\n1 3\n1 2 4 5\n").message


@pytest.mark.parametrize("name", ["abilene", "germany50", "polska"])
def test_sndlib_native_and_xml_agree(corpus, name):
    native, xml = (reliability.read(corpus / f"sndlib/{name}.{kind}") for kind in ("txt", "xml"))
    assert (native.nodes, list(native.links)) == (xml.nodes, list(xml.links))
    assert native.node_facts["latitude"].to_list() == xml.node_facts["latitude"].to_list()


@pytest.mark.parametrize("name", ["Abilene", "Cogentco", "Geant2012"])
def test_repetita_agrees_with_the_zoo_that_it_came_from(corpus, name):
    def pairs(net):
        return sorted(map(sorted, zip(net.tails.tolist(), net.heads.tolist(), strict=True)))

    repetita = reliability.read(corpus / f"repetita/{name}.graph")
    assert pairs(repetita) == pairs(reliability.read(corpus / f"zoo-gml/{name}.gml"))


def test_rocketfuel_weights_and_latencies_are_one_map(corpus):
    weights, latencies = map(reliability.read, sorted(corpus.glob("rocketfuel/1239.*")))
    assert set(map(frozenset, ends(weights))) == set(map(frozenset, ends(latencies)))
