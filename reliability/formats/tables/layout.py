"""Where a table's header and end columns are, judged from its first rows."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from reliability.errors import CutsetError
from reliability.formats.facts.numbers import BadValue, with_decimal_point
from reliability.formats.facts.speeds import parse_speed
from reliability.formats.tables.cable_export import find_cable_columns
from reliability.formats.tables.headings import Ends, find_ends, is_heading, is_other_heading
from reliability.formats.tables.stacked_header import stacked_header
from reliability.wording import listed

Rows = Sequence[Sequence[str]]
"""Trimmed cells. Rows may differ in length, and may be empty."""

COMMENT_MARKS = ("#", "//", "% ")

MOST_ROWS_ABOVE_HEADER = 50
_MOST_TITLES_WITHOUT_HEADER = 3
_WIDEST_BARE_LIST = 4
_NUMERIC = re.compile(r"[-+]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?")
_MEASURED = re.compile(r"-[0-9.,]+|[0-9]+[.,][0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}.*|[0-9]+:[0-9:]+")
_SENTENCE = re.compile(r"(?:\S+\s+){5}|.*\s[a-z]+[.!?:]$|.*[{}]|.*\s=|=$")


class Evidence(IntEnum):
    """Why rows are taken for links, weakest first."""

    NAMES = 1
    """Two columns of plain names."""
    SHARED_NAMES = 2
    """Some name is in both columns."""
    HEADINGS = 3


class Layout(NamedTuple):
    evidence: Evidence
    start: int
    """The row of the header if there is one, else of the first link."""
    header: Sequence[str] | None
    source: int
    target: int
    rivals: Sequence[Ends] = ()
    header_rows: int = 1
    """How many rows the header takes; `start` is the last of them."""
    chosen: bool = False
    """Options named both ends, so they are no guess."""
    capacity: int | None = None
    """The column that an option names as the capacity."""


def is_comment(row: Sequence[str]) -> bool:
    return bool(row) and row[0].startswith(COMMENT_MARKS)


def is_speed(text: str) -> bool:
    try:
        parse_speed(with_decimal_point(text, decimal_comma=False))
    except BadValue:
        return False
    return True


def find_layout(rows: Rows) -> Layout | None:
    """None where the rows do not look like links."""
    return _by_headings(rows) or _by_content(rows)


def no_links(rows: Rows) -> CutsetError:
    """The error for rows that have no layout, as specific as they allow."""
    full = [[cell for cell in row if cell] for row in rows if sum(map(bool, row)) > 1]
    tabular = len(full) > 1 and len(full) * 2 > sum(map(any, rows))
    widest = max(map(len, full), default=0)
    first = next((row for row in full if len(row) * 2 > widest), [])
    if tabular and not any(map(_SENTENCE.match, first)):
        return CutsetError(
            "no_end_columns",
            f"No two columns hold the ends of links. The columns are {listed(first)}. "
            "Name the two end columns with --source-column and --target-column.",
        )
    return CutsetError(
        "unknown_format",
        "This text is not a topology. Give a table of links with the columns source and target, "
        "or a file in one of the formats that --input-format lists.",
    )


def heads_columns(rows: Rows) -> bool:
    """Whether the first row is a header, where no end columns are known to judge it by."""
    return any(map(is_heading, rows[0])) or _is_header(rows, 0)


def _by_headings(rows: Rows) -> Layout | None:
    for at, row in enumerate(rows[:MOST_ROWS_ABOVE_HEADER]):
        if cables := find_cable_columns(row):
            return Layout(Evidence.HEADINGS, at, row, *cables.devices)
        if at + 1 < len(rows) and (header := stacked_header(row, rows[at + 1])):
            return _headed(at + 1, header, find_ends(header))._replace(header_rows=2)
        if (pairs := find_ends(row)) and not _names_nodes(rows, at, pairs[0]):
            return _headed(at, row, pairs)
    return None


def _headed(at: int, header: Sequence[str], pairs: list[Ends]) -> Layout:
    best = pairs[0]
    taken = {best.source, best.target}
    rivals = [pair for pair in pairs if not taken & {pair.source, pair.target}]
    return Layout(Evidence.HEADINGS, at, header, best.source, best.target, rivals)


def _names_nodes(rows: Rows, at: int, ends: Ends) -> bool:
    """Whether `node1,node2` is a link like the rows around it, and no header."""
    row = rows[at]
    if _has_own_heading(row, rows):
        return False
    if not ends.lettered and not any(_pairs(rows[:at], ends.source, ends.target)):
        return False
    own = (row[ends.source], row[ends.target])
    others = [pair for pair in _pairs(rows, ends.source, ends.target) if pair != own]
    shapes = {_shape(name) for pair in others for name in pair}
    return any(_shape(name) in shapes for name in own)


def _has_own_heading(row: Sequence[str], rows: Rows, first_column: int = 0) -> bool:
    """A word such as `link` is a heading only if its column does not go on repeating it."""
    return any(
        is_other_heading(cell)
        and not any(other != row and cell in other[column : column + 1] for other in rows)
        for column, cell in enumerate(row)
        if column >= first_column
    )


def _shape(name: str) -> str:
    return re.sub(r"[0-9]+|(?<=[\W_])[A-Za-z]$|(?<=[a-z])[A-Z]$", "0", name)


def _pairs(rows: Rows, source: int, target: int) -> list[tuple[str, str]]:
    wide = (row for row in rows if len(row) > max(source, target) and not is_comment(row))
    return [(row[source], row[target]) for row in wide if row[source] and row[target]]


def _by_content(rows: Rows) -> Layout | None:
    filled = [at for at, row in enumerate(rows) if any(row) and not is_comment(row)]
    full = [at for at in filled if sum(map(bool, rows[at])) > 1]
    if not full or filled.index(full[0]) > _MOST_TITLES_WITHOUT_HEADER:
        return None
    start = full[0]
    body = [rows[at] for at in filled if at >= start]
    source = min(next(column for column, cell in enumerate(row) if cell) for row in body)
    header = body.pop(0) if _is_header(body, source) else None
    source, target = _end_columns(body, source)
    pairs = _pairs(body, source, target)
    if not pairs or len(pairs) < 0.75 * len(body):
        return None
    evidence = _evidence(pairs)
    if evidence is None:
        return None
    # Any two columns of any table hold names, so names alone count only in a bare, narrow list.
    narrow = all(sum(map(bool, row)) <= _WIDEST_BARE_LIST for row in body)
    if evidence is Evidence.NAMES and (start != filled[0] or not narrow):
        return None
    if header is not None:
        if evidence is Evidence.NAMES or len(header) <= target:
            return None
        if is_other_heading(header[source]) or is_other_heading(header[target]):
            return None
    return Layout(evidence, start, header, source, target)


def _end_columns(rows: Rows, first: int) -> tuple[int, int]:
    """The first two, unless shared names show `node,port,node` or `id,node,node`."""
    candidates = [(first, first + 1), (first, first + 2)]
    if len({row[first] for row in rows}) == len(rows):
        candidates.append((first + 1, first + 2))
    for ends in candidates:
        pairs = _pairs(rows, *ends)
        shared = {pair[0] for pair in pairs} & {pair[1] for pair in pairs}
        # A third column of numbers may be capacities that happen to equal a node's number.
        if shared and (ends == candidates[0] or not all(map(_NUMERIC.fullmatch, shared))):
            return ends
    return candidates[0]


def _is_header(rows: Rows, source: int) -> bool:
    """Whether the first row, whose words are not known to name ends, still heads the rest."""
    first, names = rows[0], rows[0][source : source + 2]
    below = {name for pair in _pairs(rows[1:], source, source + 1) for name in pair}
    if _has_own_heading(first, rows, source + 2):
        return True
    if below.intersection(names):
        return False
    if any(map(is_heading, names)):
        return True
    if below and all(len(name) == 1 and name.isalpha() for name in names):
        return min(map(len, below)) > 1 or all(map(str.isdigit, below))
    for column, cell in enumerate(first):
        under = [row[column] for row in rows[1:20] if len(row) > column and row[column]]
        if cell and under and not is_speed(cell) and all(map(_NUMERIC.fullmatch, under)):
            return True
    return False


def _evidence(pairs: list[tuple[str, str]]) -> Evidence | None:
    sources, targets = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
    names = sources | targets
    if sum(bool(_SENTENCE.match(name)) for name in names) * 4 > len(names):
        return None
    if any(all(map(_MEASURED.fullmatch, column)) for column in (sources, targets)):
        return None
    if sources & targets:
        return Evidence.SHARED_NAMES
    if all(map(_NUMERIC.fullmatch, sources)) != all(map(_NUMERIC.fullmatch, targets)):
        return None
    repeated = len(names) < 2 * len(pairs)
    phrases = any(re.search(r"\s[a-z]|[.!?]$", name) for name in names)
    return Evidence.NAMES if repeated or not phrases else None
