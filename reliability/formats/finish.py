"""The rules that hold for every format, from a `Draft` to a `Topology`."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from reliability.column import Column
from reliability.errors import CutsetError
from reliability.formats.draft import Draft
from reliability.formats.facts.capacity import read_capacities
from reliability.formats.facts.cells import LinkCells
from reliability.formats.facts.geography import read_coordinates, read_lengths
from reliability.formats.facts.numbers import BadValue, with_decimal_point
from reliability.formats.facts.speeds import Speed, parse_speed
from reliability.formats.facts.unavailability import parse_unavailability, read_unavailabilities
from reliability.options import ReadOptions
from reliability.topology import Note, Topology
from reliability.wording import counted, listed, quoted

T = TypeVar("T")


class Assumptions(NamedTuple):
    """The reading options, parsed before the file so that a bad one is not blamed on it."""

    directed: bool = False
    capacity: Speed | None = None
    unavailability: Decimal | None = None

    @classmethod
    def of(cls, options: ReadOptions) -> Self:
        return cls(
            bool(options.directed),
            _option(options.default_capacity, parse_speed, "default_capacity"),
            _option(options.link_unavailability, parse_unavailability, "link_unavailability"),
        )


def _option(value: str | None, parse: Callable[[str], T], name: str) -> T | None:
    if value is None or not (text := str(value).strip()):
        return None
    try:
        return parse(with_decimal_point(text, decimal_comma=False))
    except BadValue as problem:
        raise CutsetError("bad_option", f"{quoted(text)} {problem}.", name) from None


def finish(draft: Draft, assumed: Assumptions) -> Topology:
    if not draft.node_ids:
        raise CutsetError("no_nodes", "There are no nodes and no links.")
    cells = LinkCells(draft)
    facts: dict[str, Column[Any]] = {
        "capacity": read_capacities(cells, assumed.capacity),
        "unavailability": read_unavailabilities(cells, assumed.unavailability),
        **read_lengths(cells),
    }
    node_facts = read_coordinates(draft)
    return Topology.build(
        node_ids=draft.node_ids,
        tails=draft.tails,
        heads=draft.heads,
        labels=draft.labels,
        link_ids=draft.link_ids,
        link_facts={name: column for name, column in facts.items() if not column.missing.all()},
        node_facts=node_facts,
        assumed_unavailability=assumed.unavailability,
        directed=assumed.directed,
        notes=[
            *draft.notes,
            *_unused_notes(cells.unused(), has_capacity=not facts["capacity"].missing.all()),
            *_direction_notes(draft, assumed.directed),
        ],
    )


def _unused_notes(unused: list[str], *, has_capacity: bool) -> Iterator[Note]:
    if not unused:
        return
    message = f"Link attributes that were not used: {listed(unused)}."
    if not has_capacity and any(name.lower() in ("weight", "value") for name in unused):
        message += ' A weight may be a cost or a distance: if it is a capacity, call it "capacity".'
    yield Note("attributes_ignored", "", message)


def _direction_notes(draft: Draft, directed: bool) -> Iterator[Note]:
    if directed:
        if draft.directed is False:
            message = "The graph says it is undirected, but each link was read as one-way, "
            yield Note("direction_imposed", "", message + "from its source to its target.")
        return
    if draft.directed:
        message = "The graph says it is directed, but each link was read as two-way. "
        yield Note("direction_ignored", "", message + "Use --directed for one-way links.")
    # Links with ids of their own are known to be different links.
    doubtful = draft.mirrors != "never" and draft.link_ids is None
    if doubtful and (mirrored := _count_mirrored(draft)) * 2 >= len(draft.tails) > 0:
        message = (
            f"{counted(mirrored, 'link')} of {len(draft.tails):,} also appear with their ends "
            "swapped, and all were kept. If each is listed from both ends, the cuts come out "
            "too large: list it once."
        )
        yield Note("mirrored_kept", "", message)


def _count_mirrored(draft: Draft) -> int:
    proper = draft.tails != draft.heads
    tails, heads = draft.tails[proper].astype(np.int64), draft.heads[proper].astype(np.int64)
    forward, backward = np.sort(tails << 32 | heads), np.sort(heads << 32 | tails)
    nearest = np.minimum(np.searchsorted(forward, backward), len(forward) - 1)
    return int(np.count_nonzero(forward[nearest] == backward))
