"""SNDlib's two spellings of a network, read into one shape. Demands and paths are not links."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reliability.errors import CutsetError
from reliability.formats.safe_xml import Element
from reliability.wording import quoted

_WORD = r"([^\s()]++)"
_NODE = re.compile(rf"\s*+{_WORD}(?:\s*+\(\s*+(?:([^\s(),]++)[\s,]++{_WORD}\s*+)?\))?")
_LINK = re.compile(
    rf"\s*+{_WORD}\s*+\(\s*+{_WORD}\s++{_WORD}\s*+\)"
    rf"\s*+{_WORD}\s++{_WORD}\s++{_WORD}\s++{_WORD}\s*+\([^()]*+\)"
)
_CLOSE = re.compile(r"\s*+\)")
_COMMENT = re.compile(r"(?<![^\s)])#.*")
_UNIT = re.compile(r"^[ \t]*+unit[ \t]*+=[ \t]*+(\S*)", re.MULTILINE)
_VALUES = ("capacity", "cost", "metric", "setup cost")
"""Installed capacity, its price, the cost of routing a unit, and the price of using the link."""


class Node(NamedTuple):
    id: str | None
    line: int
    point: tuple[str, str] | None


class Link(NamedTuple):
    id: str | None
    line: int
    source: str
    target: str
    values: dict[str, str]


class Network(NamedTuple):
    nodes: list[Node]
    links: list[Link]
    unit: str
    geographical: bool | None
    """Whether points are longitude and latitude, or None where the file does not say."""


def parse_native(text: str) -> Network:
    text = _COMMENT.sub("", text)
    nodes = [
        Node(node[1], line, (node[2], node[3]) if node[2] else None)
        for line, node in _section(text, "NODES", _NODE, "id ( longitude latitude )")
    ]
    shape = "id ( source target ) capacity cost routing_cost setup_cost ( modules )"
    links = [
        Link(link[1], line, link[2], link[3], dict(zip(_VALUES, link.groups()[3:], strict=True)))
        for line, link in _section(text, "LINKS", _LINK, shape)
    ]
    unit = _UNIT.search(text)
    return Network(nodes, links, unit[1] if unit else "", None)


def _section(
    text: str, title: str, entry: re.Pattern[str], shape: str
) -> Iterator[tuple[int, re.Match[str]]]:
    """Each entry of a section, with its line."""
    opening = re.search(rf"^[ \t]*+{title}\s*+\(", text, re.MULTILINE)
    if not opening:
        message = f'This is not a whole SNDlib network: it has no section "{title} (".'
        raise CutsetError("bad_syntax", message)
    position, line, counted_to = opening.end(), 1, 0
    while found := entry.match(text, position):
        line += text.count("\n", counted_to, found.start(1))
        counted_to, position = found.start(1), found.end()
        yield line, found
    if not _CLOSE.match(text, position):
        rest = text[position:].lstrip()
        line += text.count("\n", counted_to, len(text) - len(rest))
        seen = quoted(rest[:100].splitlines()[0]) if rest else "the end of the file"
        message = f'Expected "{shape}" under {title}, but found {seen}.'
        raise CutsetError("bad_syntax", message, f"line {line}")


def parse_xml(root: Element) -> Network:
    nodes, links = (_at(root, "networkStructure", tag) for tag in ("nodes", "links"))
    if nodes is None or links is None:
        message = "This is not an SNDlib network: it has no <networkStructure> of nodes and links."
        raise CutsetError("unknown_format", message)
    kind = nodes.attributes.get("coordinatesType")
    return Network(
        [_xml_node(node) for node in nodes.all("node")],
        [_xml_link(link) for link in links.all("link")],
        _text(root, "meta", "unit"),
        kind == "geographical" if kind else None,
    )


def _xml_node(node: Element) -> Node:
    x, y = (_text(node, "coordinates", axis) for axis in "xy")
    return Node(node.attributes.get("id"), node.line, (x, y) if x and y else None)


def _xml_link(link: Element) -> Link:
    numbers = (
        _text(link, "preInstalledModule", "capacity"),
        _text(link, "preInstalledModule", "cost"),
        _text(link, "routingCost"),
        _text(link, "setupCost"),
    )
    values = {name: number or "0" for name, number in zip(_VALUES, numbers, strict=True)}
    source, target = _text(link, "source"), _text(link, "target")
    return Link(link.attributes.get("id"), link.line, source, target, values)


def _at(element: Element, *path: str) -> Element | None:
    child = element.first(path[0])
    return _at(child, *path[1:]) if child and path[1:] else child


def _text(element: Element, *path: str) -> str:
    found = _at(element, *path)
    return found.text if found else ""
