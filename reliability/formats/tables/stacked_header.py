"""A header spread over two rows, as merged cells leave it."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from reliability.formats.facts.speeds import speed_unit
from reliability.formats.facts.vocabulary import KM_PER, link_term
from reliability.formats.tables.headings import (
    NODE_WORDS,
    SIDE_WORDS,
    find_ends,
    heading_words,
    is_heading,
)


def stacked_header(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """The two rows as one header, or None if the lower is not part of one.

    Either the upper names each side once above its Device, Port and so on, or the lower gives
    the units of the columns above it.
    """
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    own = [below for above, below in pairs if below and below != above]
    if own and all(map(_is_unit, own)) and find_ends(upper):
        return [f"{a} ({b.strip('()[]')})" if b in own else a for a, b in pairs]
    sides = [column for column, cell in enumerate(upper) if _is_side(cell)]
    if len(sides) < 2 or len(own) < 2 or sum(map(_is_subheading, own)) * 2 <= len(own):
        return None
    # Names such as "Router" and "Switch" are a link; subheadings come once for each side.
    if len(set(own)) == len(own) and not any(b and not a for a, b in pairs[sides[0] : sides[1]]):
        return None
    header, side = [], ""
    for above, below in pairs:
        side = above if _is_side(above) else "" if above else side
        if not below or below == above:
            header.append(above)
        elif side and not _is_of_link(below):
            header.append(f"{' '.join(_side_words(side))} {below}")
        else:
            header.append(f"{above} {below}" if above and _is_unit(below) else below)
    return header if find_ends(header) else None


def _side_words(cell: str) -> list[str]:
    return [word for word in cell.split() if word.lower() not in NODE_WORDS] or [cell]


def _is_side(cell: str) -> bool:
    words = set(heading_words(cell))
    return bool(words & SIDE_WORDS) and words <= SIDE_WORDS | NODE_WORDS


def _is_subheading(cell: str) -> bool:
    words = heading_words(cell)
    return bool(words) and all(is_heading(word) or word in ("rack", "slot") for word in words)


def _is_of_link(heading: str) -> bool:
    return bool(link_term(heading)) and not re.search("(?i)port|interface", heading)


def _is_unit(cell: str) -> bool:
    unit = cell.strip("()[]").lower()
    return unit == "%" or (len(unit) > 1 and (unit in KM_PER or bool(speed_unit(unit))))
