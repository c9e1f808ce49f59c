"""A grid with one link to a row, as a `Draft`. Spreadsheets and text tables share this."""

import unicodedata
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd

from reliability.arrays import Ids
from reliability.column import Column
from reliability.errors import CutsetError
from reliability.formats.draft import LINKS_NUMBERED, Draft
from reliability.formats.facts.vocabulary import LINK_ID_NAMES, link_term, named
from reliability.formats.tables.grid import Grid, cleaned, text_column
from reliability.formats.tables.layout import Evidence, Layout, is_speed
from reliability.formats.tables.link_rows import find_link_rows
from reliability.topology import Note
from reliability.wording import listed, quoted

_UNSEEN = str.maketrans("\xa0\u2007\u202f", "   ", "\xad\u200b\u200e\u200f\u2060")


def draft_links(grid: Grid, layout: Layout) -> Draft:
    notes = _layout_notes(grid, layout)
    rows, ends = find_link_rows(grid, layout, notes)
    if not len(rows):
        message = "The table has a header but no row with both ends of a link."
        raise CutsetError("no_nodes", message, grid.locate(layout.start))
    ends = _without_lookalikes(ends, notes)
    codes, used = pd.factorize(ends.codes)
    draft = Draft(
        node_ids=[ends.values[code] for code in used.tolist()],
        tails=codes[0::2].astype(np.int32),
        heads=codes[1::2].astype(np.int32),
        locate_link=lambda link: grid.locate(int(rows[link])),
        notes=notes,
    )
    columns = _other_columns(grid, layout, rows, notes)
    _take_link_ids(draft, grid, rows, columns)
    for name, column in columns.items():
        cells = grid.columns[column][rows]
        if link_term(name):
            draft.link_attributes[name] = text_column(cells)
        elif any(map(str.strip, cells)):
            draft.unread.append(name)
    return draft


def _without_lookalikes(ends: Column[str], notes: list[Note]) -> Column[str]:
    """Join names that differ in nothing a reader can see; pasting makes them, and splits a site."""
    if all(map(str.isascii, ends.values)):
        return ends
    first: dict[str, int] = {}
    same = [
        first.setdefault(unicodedata.normalize("NFC", name.translate(_UNSEEN)).strip(" "), code)
        for code, name in enumerate(ends.values)
    ]
    if joined := [ends.values[kept] for code, kept in enumerate(same) if kept != code]:
        message = f"Joined spellings that differ only in invisible characters: {listed(joined)}."
        notes.append(Note("names_joined", "", message))
    return Column(np.array(same, dtype=np.int32)[ends.codes], ends.values)


def _layout_notes(grid: Grid, layout: Layout) -> list[Note]:
    where, header = grid.locate(layout.start), layout.header
    if header is None:
        columns = f"columns {layout.source + 1} and {layout.target + 1}"
        message = f"There is no header: {columns} were read as each link's ends."
        return [Note("no_header", where, message)]
    source, target = header[layout.source], header[layout.target]
    if (source.lower(), target.lower()) == ("source", "target"):
        return []
    message = f"Read the columns {quoted(source)} and {quoted(target)} as each link's ends"
    if layout.evidence is not Evidence.HEADINGS:
        message += ", since they share names"
    elif layout.rivals:
        rival = layout.rivals[0]
        message += (
            f", rather than {quoted(header[rival.source])} and {quoted(header[rival.target])}"
        )
    return [Note("ends_guessed", where, message + ".")]


def _other_columns(grid: Grid, layout: Layout, rows: Ids, notes: list[Note]) -> dict[str, int]:
    """A different name for each column but the ends."""
    header: Sequence[str] = layout.header or ()
    columns: dict[str, int] = {}
    for column in range(len(grid.columns)):
        if column in (layout.source, layout.target):
            continue
        name = header[column] if column < len(header) else ""
        if not header and column == layout.target + 1 and _holds_speeds(grid, column, rows):
            name = "capacity"
            message = f"Read column {column + 1} as the capacity. Add a header if it is not."
            notes.append(Note("capacity_guessed", grid.locate(int(rows[0])), message))
        columns[name if name and name not in columns else f"column {column + 1}"] = column
    return columns


def _holds_speeds(grid: Grid, column: int, rows: Ids) -> bool:
    """Most do: the few that do not are then errors, and not reasons to drop the column."""
    sample = [text for text in cleaned(grid.columns[column][rows[:1000]]) if text]
    return sum(map(is_speed, sample)) * 2 > len(sample)


def _take_link_ids(draft: Draft, grid: Grid, rows: Ids, columns: dict[str, int]) -> None:
    not_loop = (draft.tails != draft.heads).tolist()
    for name in named(columns, (*LINK_ID_NAMES, "name")):
        ids = cleaned(grid.columns[columns[name]][rows])
        distinct = set(compress(ids, not_loop))
        if len(distinct) == sum(not_loop) and "" not in distinct:
            draft.link_ids = ids
            del columns[name]
            return
    if named(columns, LINK_ID_NAMES):
        draft.notes.append(LINKS_NUMBERED)
