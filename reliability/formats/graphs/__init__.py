"""General graph languages, and how each is recognised."""

import re

from reliability.formats.format import Format
from reliability.formats.source import Source

_GML_START = re.compile(
    r'(?:\s+|#.*|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[^\s"\[]+))*+graph(?:\s+|#.*)*+\[', re.IGNORECASE
)


def _is_gml(source: Source) -> bool:
    return _GML_START.match(source.head) is not None


def _is_node_link(source: Source) -> bool:
    if source.json is None:
        return False
    from reliability.formats.graphs.node_link import find_graph

    return find_graph(source.json) is not None


FORMATS = (
    Format("graphml", "graphs.graphml", lambda source: source.xml_root == "graphml"),
    Format("node-link", "graphs.node_link", _is_node_link),
    Format("gml", "graphs.gml", _is_gml),
)
