import json

from tests.reliability.formats.reading import ends, load, refusal
from tests.reliability.formats.tools.inspection import note, ports
from tests.reliability.formats.tools.writers import layer1_edge


def layer1(*edges):
    return json.dumps({"edges": [layer1_edge(*edge.split()) for edge in edges]})


def test_ports_tell_a_mirror_from_a_second_cable():
    net = load(layer1("a e1 b e1", "b e1 a e1", "b e2 a e2"))
    assert ports(net) == [("e1", "e1"), ("e2", "e2")]


def test_case_does_not_make_a_new_host_or_port():
    net = load(layer1("Leaf1 Eth1 Spine Eth2", "spine eth2 LEAF1 ETH1"))
    assert ends(net) == [("Leaf1", "Spine")]
    assert note(net, "names_joined").where == "edge 2"


def test_an_edge_without_a_host_is_refused():
    error = refusal(layer1("a e1 b e1", "a e2 c e1").replace('"c"', "null"))
    assert error.where == "upload.dat, edge 2" and '"node2"' in error.message
