"""Small files in each tool's format."""

import base64
import json
import zlib
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr


def port(device, name="eth0", device_id=None, **more):
    return {"name": name, "device": {"id": device_id, "name": device}, **more}


def cable(cable_id, a_side, b_side, port_type="dcim.interface", **fields):
    """A cable as NetBox 3.3 and later give it. A side is a port or a list of them."""

    def side(ports):
        ports = ports if isinstance(ports, list) else [ports]
        return [{"object_type": port_type, "object": each} for each in ports]

    sides = {"a_terminations": side(a_side), "b_terminations": side(b_side)}
    return {"id": cable_id, **sides, **fields}


def layer1_edge(tail, tail_port, head, head_port):
    return {
        "node1": {"hostname": tail, "interfaceName": tail_port},
        "node2": {"hostname": head, "interfaceName": head_port},
    }


def shape(cell_id, label="", parent="1", style="", geometry='width="20" height="10"'):
    return (
        f'<mxCell id="{cell_id}" value={quoteattr(label)} style="{style}" vertex="1" '
        f'parent="{parent}"><mxGeometry {geometry} as="geometry"/></mxCell>\n'
    )


def line(cell_id, source, target, label="", parent="1"):
    return (
        f'<mxCell id="{cell_id}" value={quoteattr(label)} edge="1" parent="{parent}" '
        f'source="{source}" target="{target}"/>\n'
    )


def model(*cells):
    layers = '<mxCell id="0"/><mxCell id="1" parent="0"/>\n'
    return f"<mxGraphModel><root>{layers}{''.join(cells)}</root></mxGraphModel>"


def compressed(text):
    return base64.b64encode(zlib.compress(quote(text).encode(), wbits=-15)).decode()


def mxfile(**pages):
    diagrams = (f'<diagram name="{name}">{page}</diagram>' for name, page in pages.items())
    return f"<mxfile>{''.join(diagrams)}</mxfile>"


def yed_node(node_id, *labels, inside=""):
    drawn = "".join(f"<y:NodeLabel>{escape(label)}</y:NodeLabel>" for label in labels)
    box = '<y:Geometry x="10" y="20" width="30" height="5"/>'
    shown = f'<data key="d0"><y:ShapeNode>{box}{drawn}</y:ShapeNode></data>'
    return f'<node id="{node_id}">{shown}{inside}</node>\n'


def yed_edge(source, target, /, **labels):
    drawn = "".join(
        f'<y:EdgeLabel>{escape(text)}<y:PreferredPlacementDescriptor placement="{placement}"/>'
        "</y:EdgeLabel>"
        for placement, text in labels.items()
    )
    shown = f'<data key="d1"><y:PolyLineEdge>{drawn}</y:PolyLineEdge></data>'
    return f'<edge source="{source}" target="{target}">{shown}</edge>\n'


def yed(*elements, keys=""):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" '
        'xmlns:y="http://www.yworks.com/xml/graphml">\n'
        '<key for="node" id="d0" yfiles.type="nodegraphics"/>\n'
        f'<key for="edge" id="d1" yfiles.type="edgegraphics"/>{keys}\n'
        f'<graph edgedefault="directed">\n{"".join(elements)}</graph></graphml>'
    )


def write_netbox(names, pairs):
    cables = [
        cable(n, port(names[a], f"a{n}", a + 1), port(names[b], f"b{n}", b + 1))
        for n, (a, b) in enumerate(pairs, 1)
    ]
    return json.dumps({"count": len(cables), "next": None, "results": cables}, indent=1)


def write_old_netbox(names, pairs):
    return json.dumps(
        [
            {
                "id": n,
                "termination_a": port(names[a], f"a{n}", a + 1),
                "termination_b": port(names[b], f"b{n}", b + 1),
                "status": {"value": True, "label": "Connected"},
            }
            for n, (a, b) in enumerate(pairs, 1)
        ]
    )


def write_containerlab(names, pairs):
    nodes = "".join(f"    {json.dumps(name)}: {{kind: linux}}\n" for name in names)
    ends = ([f"{names[a]}:a{n}", f"{names[b]}:b{n}"] for n, (a, b) in enumerate(pairs))
    links = "".join(f"    - endpoints: {json.dumps(pair)}\n" for pair in ends)
    return f"name: lab\ntopology:\n  nodes:\n{nodes}  links:\n{links}"


def write_batfish(names, pairs):
    cables = [(names[a], f"a{n}", names[b], f"b{n}") for n, (a, b) in enumerate(pairs)]
    some_again = [(*each[2:], *each[:2]) for each in cables[::3]]
    return json.dumps({"edges": [layer1_edge(*each) for each in cables + some_again]}, indent=1)


def write_netjson(names, pairs):
    nodes = [
        {"id": f"10.0.0.{n}", "label": name, "local_addresses": [f"10.1.0.{n}"]}
        for n, name in enumerate(names)
    ]
    arcs = pairs + [(b, a) for a, b in pairs]
    links = [{"source": f"10.0.0.{a}", "target": f"10.1.0.{b}", "cost": 1} for a, b in arcs]
    return json.dumps({"type": "NetworkGraph", "nodes": nodes, "links": links}, indent=1)


def _drawn(names, pairs):
    shapes = [shape(f"s{n}", escape(name), style="html=1;") for n, name in enumerate(names)]
    return model(*shapes, *(line(f"e{n}", f"s{a}", f"s{b}") for n, (a, b) in enumerate(pairs)))


def write_drawio(names, pairs):
    return mxfile(Network=_drawn(names, pairs))


def write_compressed_drawio(names, pairs):
    return mxfile(Network=compressed(_drawn(names, pairs)))


def write_yed(names, pairs):
    nodes = [yed_node(f"n{n}", name) for n, name in enumerate(names)]
    return yed(*nodes, *(yed_edge(f"n{a}", f"n{b}") for a, b in pairs))


WRITERS = [
    ("netbox", write_netbox),
    ("netbox", write_old_netbox),
    ("containerlab", write_containerlab),
    ("batfish", write_batfish),
    ("netjson", write_netjson),
    ("drawio", write_drawio),
    ("drawio", write_compressed_drawio),
    ("yed", write_yed),
]
