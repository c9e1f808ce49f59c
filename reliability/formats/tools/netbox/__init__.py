"""NetBox and Nautobot cables, as their REST APIs return them."""

from reliability.formats.draft import Draft
from reliability.formats.source import Source
from reliability.formats.tools.netbox.cables import draft_cables
from reliability.formats.tools.netbox.responses import read_responses
from reliability.options import ReadOptions

__all__ = ["draft_cables", "read"]


def read(source: Source, options: ReadOptions) -> Draft:
    cables, notes = read_responses(source)
    draft = draft_cables(cables)
    draft.notes[:0] = notes
    return draft
