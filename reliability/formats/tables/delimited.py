"""CSV, TSV and their like, split by pandas' compiled parser with every cell left as text."""

import io
import re

import numpy as np
import pandas as pd

from reliability.arrays import Ids
from reliability.errors import CutsetError
from reliability.formats.draft import Draft
from reliability.formats.source import Source
from reliability.formats.tables.dialect import SPACES, Dialect, Sniffed, sniff
from reliability.formats.tables.grid import Cells, Grid
from reliability.formats.tables.link_list import draft_links
from reliability.options import ReadOptions

# Short rows are padded to the longest, so one very long row could fill the memory.
_MOST_CELLS_PER_CHARACTER = 8


def read(source: Source, options: ReadOptions) -> Draft:
    text = source.text
    if "\r\r\n" in text[:10_000]:
        # A CSV writer's CRLF, translated once more by a file in text mode on Windows.
        text = text.replace("\r\r\n", "\n")
    sniffed = sniff(text)
    try:
        return _draft(text, sniffed)
    except CutsetError as error:
        # The first quoted cell may lie beyond the rows that were sampled.
        separator, quote = sniffed.dialect
        if error.code != "bad_row" or quote == "'" or separator + "'" not in text:
            raise
        try:
            return _draft(text, sniffed._replace(dialect=Dialect(separator, "'")))
        except CutsetError:
            raise error from None


def _draft(text: str, sniffed: Sniffed) -> Draft:
    columns = _split(text, sniffed.dialect, max(map(len, sniffed.rows)))
    grid = Grid(columns, _line_numbers(text, columns), "line")
    draft = draft_links(grid, sniffed.layout)
    draft.decimal_comma = sniffed.dialect.separator == ";"
    return draft


def _split(text: str, dialect: Dialect, width: int) -> list[Cells]:
    """One array for each column and one entry for each row, the empty ones included."""
    data, lines = text.encode(), text.count("\n") + text.count("\r") + 1
    while width * lines <= _MOST_CELLS_PER_CHARACTER * len(text) + 1_000_000 and width < 20_000:
        # pandas takes the width from the first row, so it gets one of the width we want.
        ruler = dialect.separator.join(map(str, range(width))).encode() + b"\n"
        try:
            frame = pd.read_csv(
                io.BytesIO(ruler + data),
                sep=r"\s+" if dialect.separator == SPACES else dialect.separator,
                quotechar=dialect.quote,
                header=None,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )
        except pd.errors.ParserError as error:
            if not (longer := re.search(r"saw (\d+)", str(error))):
                raise _unsplittable(str(error), dialect) from None
            width = max(int(longer[1]), 2 * width)
        else:
            return [frame[column].to_numpy()[1:] for column in frame.columns]
    raise CutsetError("bad_row", "Some rows have far more cells than the rest: this is no table.")


def _unsplittable(reason: str, dialect: Dialect) -> CutsetError:
    if unclosed := re.search(r"inside string starting at row (\d+)", reason):
        message = f"A cell opens with {dialect.quote} and is never closed. Close or remove it."
        return CutsetError("bad_row", message, f"line {unclosed[1]}")
    return CutsetError("bad_row", "The text cannot be split into rows and cells.")


def _line_numbers(text: str, columns: list[Cells]) -> Ids:
    """The line on which each row starts; a quoted cell may span several."""
    rows = len(columns[0])
    lines = np.arange(1, rows + 1, dtype=np.int32)
    if text.count("\n") + (not text.endswith("\n")) > rows:
        for cells in columns:
            if "\n" in "".join(cells.tolist()):
                breaks = [cell.count("\n") for cell in cells[:-1].tolist()]
                lines[1:] += np.cumsum(breaks, dtype=np.int32)
    return lines
