"""Exact counts for all n(n - 1)/2 pairs from only n - 1 flows.

Take a class of nodes that no cut lighter than w parts, and its groups, which no cut of weight w
parts either. Among the cuts of weight w that split the class, those through one link are nested:
two that crossed would, by posimodularity, leave a lighter cut between their differences. So each
link puts the groups on a line, and the cuts through it between two groups are their distance on
that line. A count from each group to one fixed group gives its position on every link's line.
Every cut weighs w, so a pair's count is the weighted sum of its distances, over w.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from reliability.arrays import Flags, Floats, Ids, Longs
from reliability.column import Column
from reliability.compiled import inner_kernel
from reliability.cuts.counting.family import Family, Tally
from reliability.cuts.pair_counts import (
    APART,
    STAGE,
    LinkScores,
    PairCounts,
    contracted_levels,
    count_one,
    weakness,
)
from reliability.cuts.tree import CutTree
from reliability.flow.maximum import Flows
from reliability.progress import Progress


class _Positions(NamedTuple):
    """Group `g` is at `position[i]` on the line of `link[i]` for i in `first[g]:first[g + 1]`.

    On every other line it is at 0, with the fixed group.
    """

    first: Longs
    link: Ids
    position: Longs


class _AllPairs:
    def __init__(self, tree: CutTree, budget: int, progress: Progress) -> None:
        nodes = len(tree.topology.nodes)
        self._tree, self._budget, self._progress = tree, budget, progress
        self._scores = LinkScores(tree.topology.link_count)
        self._scratch = np.zeros(tree.topology.link_count, dtype=np.int64)
        self._tallies = {APART: 0}
        self._codes = np.zeros((nodes, nodes), dtype=np.int32)
        """Above the diagonal, by place in the tree's line: a value of `_tallies`."""
        self._done = 0.0

    def count(self) -> PairCounts:
        line = self._tree.line
        for level, flows, firsts in contracted_levels(
            self._tree, filter(None, line.levels.tolist())
        ):
            bounds = np.append(firsts, len(line.nodes))
            for groups in _classes(line.gaps[firsts[1:] - 1] == level):
                self._count_class(level, flows, groups, bounds[groups.start : groups.stop + 1])
        return self._weakest_first()

    def _count_class(self, level: int, flows: Flows, groups: range, bounds: Longs) -> None:
        sizes = np.diff(bounds)
        positions = self._positions(flows, groups, int(sizes.argmax())) if len(groups) > 2 else None
        rows = (
            self._rows_by_distance(level, positions, sizes)
            if positions
            else self._rows_by_flow(flows, groups, sizes)
        )
        for group, codes in enumerate(rows):
            first, after = bounds[group], bounds[group + 1]
            self._codes[first:after, after : bounds[-1]] = np.repeat(codes, sizes[group + 1 :])

    def _family(self, flows: Flows, source: int, sink: int) -> Family:
        return count_one(flows, source, sink, self._budget, self._progress, self._done)

    def _advance(self) -> None:
        """Each of the tree's edges is worth two of these."""
        self._done += 0.5 / len(self._codes)
        self._progress(STAGE, self._done)

    def _code(self, tally: Tally) -> int:
        return self._tallies.setdefault(tally, len(self._tallies))

    def _positions(self, flows: Flows, groups: range, fixed: int) -> _Positions | None:
        """None where a count is an estimate, or too large for the kernel's integers."""
        links, positions = [], []
        for group in groups:
            if group == groups[fixed]:
                links.append(np.empty(0, dtype=np.int32))
                continue
            family = self._family(flows, group, groups[fixed])
            if not family.tally.exact or family.tally.cuts * family.tally.units >= 2**61:
                return None
            through, dag = family.cuts_through(), family.dag
            distances = np.array([through[link] for link in dag.links.tolist()], dtype=np.int64)
            links.append(dag.links)
            positions.append(np.where(dag.along, distances, -distances))
            self._advance()
        first = np.cumsum([0, *map(len, links)], dtype=np.int64)
        return _Positions(first, np.concatenate(links), np.concatenate(positions))

    def _rows_by_distance(self, level: int, positions: _Positions, sizes: Longs) -> Iterator[Ids]:
        scores, units = self._scores, self._tree.weights.units
        for group in range(len(sizes) - 1):
            counts = np.empty(len(sizes) - group - 1, dtype=np.int64)
            _count_row(
                positions, sizes, units, level, self._scratch, counts, scores.pairs, scores.score
            )
            distinct, which = np.unique(counts, return_inverse=True)
            tallies = (Tally(level, n, n, n, True, APART.method) for n in distinct.tolist())
            yield np.array(list(map(self._code, tallies)), dtype=np.int32)[which]
            self._advance()

    def _rows_by_flow(self, flows: Flows, groups: range, sizes: Longs) -> Iterator[Ids]:
        codes = []
        for one, other in combinations(range(len(groups)), 2):
            family = self._family(flows, groups[one], groups[other])
            self._scores.add(family, int(sizes[one] * sizes[other]))
            codes.append(self._code(family.tally))
            if other == len(groups) - 1:
                yield np.array(codes, dtype=np.int32)
                codes.clear()
                self._advance()

    def _weakest_first(self) -> PairCounts:
        tallies = sorted(self._tallies, key=weakness)
        rank = np.empty(len(tallies), dtype=np.int32)
        rank[[self._tallies[tally] for tally in tallies]] = np.arange(len(tallies))
        nodes = len(self._codes)
        rows = np.empty((3, nodes * (nodes - 1) // 2), dtype=np.int32)
        starts = np.zeros(len(tallies) + 1, dtype=np.int64)
        _sort_pairs(self._codes, self._tree.line.place, rank, starts, rows)
        return PairCounts(rows[0], rows[1], Column(rows[2], tallies), self._scores)


def count_all_pairs(tree: CutTree, budget: int, progress: Progress) -> PairCounts:
    return _AllPairs(tree, budget, progress).count()


def _classes(at_level: Flags) -> Iterator[range]:
    """The runs of two or more groups whose gaps are all at the level."""
    changes = np.flatnonzero(np.diff(at_level, prepend=False, append=False)).tolist()
    return (range(first, last + 1) for first, last in zip(changes[::2], changes[1::2], strict=True))


@inner_kernel
def _count_row(
    positions: _Positions,
    sizes: Longs,
    units: Longs,
    level: int,
    here: Longs,
    counts: Longs,
    pairs: Longs,
    score: Floats,
) -> None:
    """Fill `counts` for one group and each later one, and add those pairs to the links' scores.

    `here` is all 0, before and after. The sums first take every other group to be at 0, then
    correct that on the lines where it is not, so a pair costs only the later group's lines.
    """
    first, link, position = positions
    group = len(sizes) - len(counts) - 1
    to_fixed, all_pairs, all_shares = 0, 0, 0.0
    for own in range(first[group], first[group + 1]):
        here[link[own]] = position[own]
        to_fixed += units[link[own]] * abs(position[own])
    for other in range(group + 1, len(sizes)):
        total = to_fixed
        for entry in range(first[other], first[other + 1]):
            origin = here[link[entry]]
            total += units[link[entry]] * (abs(position[entry] - origin) - abs(origin))
        count = counts[other - group - 1] = total // level
        weight = sizes[group] * sizes[other]
        share = weight / count
        all_pairs += weight
        all_shares += share
        for entry in range(first[other], first[other + 1]):
            origin = here[link[entry]]
            pairs[link[entry]] += weight * (int(position[entry] != origin) - int(origin != 0))
            score[link[entry]] += share * (abs(position[entry] - origin) - abs(origin))
    for own in range(first[group], first[group + 1]):
        here[link[own]] = 0
        pairs[link[own]] += all_pairs
        score[link[own]] += all_shares * abs(position[own])


@inner_kernel
def _sort_pairs(codes: Ids, place: Ids, rank: Ids, starts: Longs, rows: Ids) -> None:
    """A counting sort: fill `rows` with source, target and rank, by rank and then in file order."""
    for one in range(len(place)):
        for other in range(one + 1, len(place)):
            starts[rank[codes[one, other]] + 1] += 1
            codes[other, one] = codes[one, other]
    for each in range(1, len(starts)):
        starts[each] += starts[each - 1]
    for source in range(len(place)):
        for target in range(source + 1, len(place)):
            own = rank[codes[place[source], place[target]]]
            row = starts[own]
            starts[own] += 1
            rows[0, row], rows[1, row], rows[2, row] = source, target, own
