"""XML as a small tree with line numbers and without namespaces. Entities are refused."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from reliability.errors import CutsetError

MAX_DEPTH = 200
"""Readers may recurse over the tree, since it is never deeper than this."""


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element]
    text: str = ""
    """The element's own text, trimmed, without that of its children."""

    def all(self, tag: str) -> Iterator[Element]:
        return (child for child in self.children if child.tag == tag)

    def first(self, tag: str) -> Element | None:
        return next(self.all(tag), None)


class _TreeBuilder:
    def __init__(self, lines_skipped: int) -> None:
        self.parser: Any = DefusedXMLParser(target=self)  # type: ignore[arg-type,unused-ignore]
        self._lines_skipped = lines_skipped
        self._open: list[tuple[Element, list[str]]] = [(Element("", {}, 0, []), [])]

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self.parser.parser.CurrentLineNumber + self._lines_skipped
        if len(self._open) > MAX_DEPTH:
            raise CutsetError("bad_syntax", "The XML is nested too deeply.", f"line {line}")
        element = Element(tag.rpartition("}")[2], attributes, line, [])
        self._open[-1][0].children.append(element)
        self._open.append((element, []))

    def data(self, text: str) -> None:
        self._open[-1][1].append(text)

    def end(self, tag: str) -> None:
        element, pieces = self._open.pop()
        element.text = "".join(pieces).strip()

    def close(self) -> Element:
        return self._open[0][0].children[0]


def parse_xml(text: str) -> Element:
    """The root element. The text is already decoded, so its declared encoding is ignored."""
    body = text.lstrip()
    lines_skipped = text.count("\n", 0, len(text) - len(body))
    parser = _TreeBuilder(lines_skipped).parser
    try:
        parser.feed(body)
        root: Element = parser.close()
    except DefusedXmlException:
        message = "The XML declares entities, which are not read. Export it without a DOCTYPE."
        raise CutsetError("unsafe_xml", message) from None
    except ParseError as error:
        message = f"The XML is damaged or cut short: {ErrorString(error.code)}."
        where = f"line {error.position[0] + lines_skipped}"
        raise CutsetError("bad_syntax", message, where) from None
    return root
