"""The known formats, and how each is recognised by its content."""

import re
from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from reliability.errors import CutsetError
from reliability.formats.draft import Draft
from reliability.formats.source import Source
from reliability.options import ReadOptions
from reliability.wording import quoted


class Format(NamedTuple):
    name: str
    module: str
    """Under `reliability.formats`, with a `read(source, options) -> Draft`. Imported on use."""
    recognises: Callable[[Source], bool]

    def read(self, source: Source, options: ReadOptions) -> Draft:
        draft: Draft = import_module(f"reliability.formats.{self.module}").read(source, options)
        return draft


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


def _is_plain_text(source: Source) -> bool:
    return source.xml_root is None and source.json is None


# The first that fits wins: binary formats, then the specific before the general. Delimited text
# has no signature, so it comes last and itself refuses what is not a list of links.
FORMATS = (
    Format("graphml", "graphs.graphml", lambda source: source.xml_root == "graphml"),
    Format("node-link", "graphs.node_link", _is_node_link),
    Format("gml", "graphs.gml", _is_gml),
    Format("csv", "tables.delimited", _is_plain_text),
)


def identify(source: Source) -> Format:
    for candidate in FORMATS:
        if candidate.recognises(source):
            return candidate
    if source.xml_root is None:
        message = 'This JSON is not a topology: it has no "links" or "edges" with two ends each.'
    elif source.xml_root in ("html", "head", "body", "div", "p", "table"):
        message = "This is a web page, not a topology. Download the raw file that it shows."
    else:
        message = f"This XML is not a topology: its root is {quoted(source.xml_root)}, not graphml."
    raise CutsetError("unknown_format", message)
