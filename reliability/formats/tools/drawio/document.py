"""The pages of a draw.io file, which may be compressed, and embedded in an SVG or a PNG."""

import base64
import zlib
from collections.abc import Iterator
from urllib.parse import unquote

from reliability.errors import CutsetError
from reliability.formats import limits
from reliability.formats.safe_xml import Element, parse_xml
from reliability.formats.source import Source
from reliability.formats.tools import PNG_SIGNATURE
from reliability.wording import quoted

_PNG_KEYWORD = b"tEXtmxfile\0"
_STEP = 1 << 12
"""Deflate expands about a thousandfold at most, so a step unpacks to a few megabytes."""


class Document:
    """A page is unpacked only when it is asked for, and all pages share one size limit."""

    def __init__(self, source: Source) -> None:
        root, self._embedded = _root(source)
        self._pages = list(root.all("diagram")) if root.tag == "mxfile" else [root]
        if root.tag not in ("mxfile", "mxGraphModel") or not self._pages:
            message = "There is no draw.io diagram here. Save it from draw.io as a .drawio file."
            raise CutsetError("unknown_format", message)
        self._unpacked = 0
        self._latest: tuple[int, Element] | None = None
        self.names = [
            page.attributes.get("name") or f"Page-{number}"
            for number, page in enumerate(self._pages, 1)
        ]

    def has_lines(self, page: int) -> bool:
        """Whether the page's line numbers are those of the file."""
        return not self._embedded and not self._pages[page].text

    def model(self, page: int) -> Element:
        """The page's mxGraphModel."""
        diagram = self._pages[page]
        if diagram.children or not diagram.text:
            return diagram.first("mxGraphModel") or diagram
        if self._latest is None or self._latest[0] != page:
            where = f"page {quoted(self.names[page])}"
            self._latest = page, _parse_inner(self._unpack(diagram.text, where), where)
        return self._latest[1]

    def _unpack(self, text: str, where: str) -> str:
        if text.startswith(("<", "%3C")):
            return text
        try:
            packed = base64.b64decode(text + "==")
            # Measured before it is kept, so that a page past the limit never fills the memory.
            for piece in _inflate(packed):
                self._unpacked += len(piece)
                limits.check_bytes(self._unpacked, where)
            return b"".join(_inflate(packed)).decode()
        except CutsetError:
            raise
        except (ValueError, zlib.error):
            message = "The compressed diagram is damaged or cut short."
            raise CutsetError("bad_syntax", message, where) from None


def _inflate(packed: bytes) -> Iterator[bytes]:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    for start in range(0, len(packed), _STEP):
        yield inflater.decompress(packed[start : start + _STEP])
        if inflater.eof:
            return
    raise zlib.error("the stream has no end")


def _root(source: Source) -> tuple[Element, bool]:
    """The diagram's root element, and whether it came out of a picture."""
    if source.data.startswith(PNG_SIGNATURE):
        before, _, after = source.data.partition(_PNG_KEYWORD)
        # A chunk's length stands before its type, and counts the keyword but not the type.
        length = int.from_bytes(before[-4:]) - len(_PNG_KEYWORD) + 4
        content = after[:length].decode("latin-1")
    elif source.xml_root == "svg":
        content = source.xml.attributes.get("content", "")
    elif source.xml_root is None:
        raise CutsetError("unknown_format", "This is not a draw.io diagram: it is not XML.")
    else:
        return source.xml, False
    if not content:
        message = 'The picture holds no diagram. Export it with "Include a copy of my diagram".'
        raise CutsetError("unknown_format", message)
    return _parse_inner(content, "the embedded diagram"), True


def _parse_inner(text: str, where: str) -> Element:
    try:
        return parse_xml(text if text.lstrip().startswith("<") else unquote(text))
    except CutsetError as error:
        raise CutsetError(error.code, error.message, where) from None
