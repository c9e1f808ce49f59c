import pytest

import reliability
from tests.reliability.formats.reading import codes, ends
from tests.reliability.formats.tools.inspection import ports, position


@pytest.mark.parametrize(
    ("path", "first_ends", "first_ports"),
    [
        (
            "netbox/api-v2-pynetbox-cables.json",
            ("tst1-test1", "tst1-test2"),
            ("Console", "Port 10"),
        ),
        (
            "netbox/api-v3.1-demo-cables.json",
            ("DEOW4921", "dmi01-yonkers-rtr01"),
            ("Z", "GigabitEthernet0/0/0"),
        ),
        ("netbox/api-v4-style-cables.json", ("leaf3", "node7"), ("swp1", "mlx5_0")),
        ("containerlab/br01.clab.yml", ("srl1", "br-clab"), ("e1-1", "eth1")),
        ("containerlab/extended-linux-nodes.clab.yml", ("l1", "l2"), ("eth1", "some1")),
        ("batfish/evpn-type5_layer1_topology.json", ("Spine1", "Leaf1"), ("swp1", "swp1")),
        ("netjson/netdiff-2-links.json", ("nodeA", "nodeB"), (None, None)),
        ("drawio/n2g-cdp.drawio", ("switch-1", "switch-2"), ("GE4/6", "GE1/5")),
        ("yed-graphml/n2g-cdp-lldp.graphml", ("switch-1", "switch-4"), ("GE1/2", "GE0/10")),
        ("yed-graphml/small_internet.graphml", ("as200r1", "as20r1"), (None, None)),
    ],
)
def test_the_first_link_has_its_names_and_ports(corpus, path, first_ends, first_ports):
    net = reliability.read(corpus / path)
    assert (ends(net)[0], ports(net)[0]) == (first_ends, first_ports)


def test_panels_that_share_a_name_stay_apart(corpus):
    net = reliability.read(corpus / "netbox/api-v3.1-demo-cables.json")
    assert {"PP:MDF#90", "PP:MDF#91", "PP:MDF#92"} <= set(net.nodes)
    assert "patch_panels" in codes(net)


def test_a_compressed_drawing_has_its_labels(corpus):
    names = reliability.read(corpus / "drawio/NetworkDiagram.xml").nodes
    assert {"Web Server", "DNS", "Secure Server"} <= set(names)
    assert sum(name.startswith("Client#") for name in names) == 8


def test_a_mesh_map_has_its_coordinates(corpus):
    net = reliability.read(corpus / "netjson/ninux-map.json")
    assert position(net, "CzechRepublic-1", ("latitude", "longitude")) == (49.63475, 17.217)
