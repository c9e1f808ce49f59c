"""Tables of links, and how each kind is recognised."""

from reliability.formats.format import Format
from reliability.formats.source import Source


def _is_plain_text(source: Source) -> bool:
    return source.xml_root is None and source.json is None


BINARY_FORMATS: tuple[Format, ...] = ()
TEXT_FORMATS = (Format("csv", "tables.delimited", _is_plain_text),)
