"""All the minimum cuts of one pair."""

from array import array
from random import Random
from typing import NamedTuple

import numpy as np

from reliability.arrays import Ids
from reliability.column import Column
from reliability.cuts.counting.dag import cut_dag
from reliability.cuts.counting.decompose import decompose
from reliability.cuts.counting.parts import Compound, Draws, Part
from reliability.cuts.counting.tangle import Tangle
from reliability.flow.maximum import Flows
from reliability.progress import Progress, silent


class Tally(NamedTuple):
    """The minimum cuts of a pair: what each weighs, and how many there are."""

    units: int
    cuts: int
    lower: int
    upper: int
    exact: bool
    method: str

    @property
    def kind(self) -> str:
        return "exact" if self.exact else "estimate"


class Family:
    """One flow and one set of tables, which then give the count, the shares and any draws."""

    def __init__(
        self, flows: Flows, source: int, sink: int, budget: int, progress: Progress = silent
    ) -> None:
        units = flows.maximize(source, sink, progress)
        self.dag = cut_dag(flows, source, sink)
        self._whole = whole = decompose(self.dag)
        self._progress = progress
        exact = _count(whole, budget, progress)
        self.tally = Tally(units, whole.count, whole.lower, whole.upper, exact, "general")

    def cuts_through(self) -> tuple[Ids, Column[int]]:
        """The links that are in a minimum cut, and in how many each is."""
        links: list[int] = []
        sizes, counts = [], []
        waiting = [(self._whole, 1)]
        while waiting:
            part, around = waiting.pop()
            own, inner = part.ways_around()
            if part.links:
                links += part.links
                sizes.append(len(part.links))
                counts.append(_times(around, own))
            waiting += zip(part.parts, (_times(around, ways) for ways in inner), strict=True)
        codes = np.repeat(np.arange(len(sizes), dtype=np.int32), np.array(sizes, dtype=np.int64))
        return np.frombuffer(array("i", links), dtype=np.int32), Column(codes, counts)

    def draw(self, count: int, random: Random) -> Draws:
        """Independent draws, each as its links in file order. Uniform if the tally is exact."""
        draws: Draws = [[] for _ in range(count)]
        waiting = [(self._whole, draws)]
        while waiting:
            self._progress("Drawing samples", 0.0)
            part, own = waiting.pop()
            waiting += part.deal(own, random)
        for draw in draws:
            draw.sort()
        return draws


def _times(one: int, other: int) -> int:
    """The product, without a new copy of a huge number where one factor is 1."""
    return one if other == 1 else other if one == 1 else one * other


def _count(whole: Part, budget: int, progress: Progress) -> bool:
    """Give every part its count. Return whether all are exact."""
    parts = [whole]
    for part in parts:
        parts += part.parts
    tangles = sorted(
        (part for part in parts if isinstance(part, Tangle)), key=lambda tangle: len(tangle.edges)
    )
    compounds = [part for part in reversed(parts) if isinstance(part, Compound)]
    for compound in compounds:
        compound.settle()
    if not tangles:
        return True
    # No tangle lies inside another. The small ones go first and pass on what they do not spend.
    for solved, tangle in enumerate(tangles):
        share = budget // (len(tangles) - solved)
        budget -= tangle.solve(share, lambda: progress("Counting minimum cuts", 0.0))
    for compound in compounds:
        compound.settle()
    return all(tangle.exact for tangle in tangles)
