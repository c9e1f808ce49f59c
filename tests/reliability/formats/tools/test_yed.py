from tests.reliability.formats.reading import codes, ends, load
from tests.reliability.formats.tools.inspection import ports, position
from tests.reliability.formats.tools.writers import yed, yed_edge, yed_node

PAIR = yed_node("n0", "A") + yed_node("n1", "B")


def test_the_first_label_with_text_is_the_name():
    nodes = yed_node("n0", "", "core\n1", "10.0.0.1"), yed_node("n1", "<html><b>edge</b></html>")
    net = load(yed(*nodes, yed_node("n2"), yed_edge("n0", "n1")))
    assert net.nodes == ("core 1", "edge", "n2")
    assert position(net, "edge") == (25, 22.5)


def test_each_line_is_a_cable_whichever_way_it_was_drawn():
    net = load(yed(PAIR, yed_edge("n0", "n1"), yed_edge("n1", "n0")))
    assert (ends(net), codes(net)) == ([("A", "B"), ("B", "A")], [])


def test_edge_labels_give_ports_and_speed():
    net = load(yed(PAIR, yed_edge("n0", "n1", source="Gi0/1", center="10 Gbps", target="Gi0/2")))
    assert (ports(net), net.links[0].capacity) == ([("Gi0/1", "Gi0/2")], 10)


def test_a_group_is_not_a_node_and_lends_its_members_nothing():
    members = f"<graph>{yed_node('g::n0')}{yed_node('g::n1', 'B')}</graph>"
    net = load(yed(yed_node("g", "Site", inside=members), yed_edge("g::n0", "g::n1")))
    assert net.nodes == ("g::n0", "B") and "group_ignored" in codes(net)


def test_a_custom_coordinate_comes_before_the_drawn_one():
    node = yed_node("n0", "A", inside='<data key="d5">7</data>')
    keys = '<key id="d5" for="node" attr.name="x"/>'
    assert position(load(yed(node, keys=keys)), "A") == (7, 22.5)


def test_yed_live_labels_are_names():
    label = "<y:Label><y:Label.Text>A</y:Label.Text></y:Label>"
    first = f'<node id="n0"><data key="d0">{label}<y:RectD X="1" Y="2"/></data></node>'
    second = '<node id="n1"><data key="d0"><y:Label Text="B"/></data></node>'
    net = load(yed(first, second, yed_edge("n0", "n1")))
    assert ends(net) == [("A", "B")] and position(net, "A") == (1, 2)
