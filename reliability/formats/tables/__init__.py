"""Tables of links, and how each kind is recognised."""

from reliability.formats.format import Format
from reliability.formats.source import Source
from reliability.formats.tables.signatures import workbook_kind


def _is_workbook(source: Source) -> bool:
    return workbook_kind(source.data) is not None


def _is_plain_text(source: Source) -> bool:
    return source.xml_root is None and source.json is None


BINARY_FORMATS = (
    Format("xlsx", "tables.workbook", lambda source: workbook_kind(source.data) == "xlsx"),
    Format("xls", "tables.workbook", lambda source: workbook_kind(source.data) == "xls"),
    Format("ods", "tables.workbook", lambda source: workbook_kind(source.data) == "ods"),
    Format("matrix", "tables.workbook", _is_workbook),
    Format("netbox", "tables.workbook", _is_workbook),
)
# One reader tells these apart by their cells. The names after the first serve --input-format.
TEXT_FORMATS = tuple(
    Format(name, "tables.delimited", _is_plain_text) for name in ("csv", "tsv", "matrix", "netbox")
)
