"""Exact counts for all n(n - 1)/2 pairs from only n - 1 flows."""

from collections.abc import Iterator
from contextlib import closing
from functools import cache
from itertools import chain

import numpy as np

from reliability.arrays import Flags, Ids, Longs
from reliability.column import Column
from reliability.compiled import inner_kernel
from reliability.cuts.counting.family import Tally
from reliability.cuts.link_lines import AT_ZERO, Lines, Positions, count_rows, lines_of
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
from reliability.flow.graph import Graph
from reliability.flow.maximum import Flows
from reliability.progress import Progress
from reliability.threads import in_order

_BATCH = 32
_FEWEST_EDGES_FOR_THREADS = 8_000
_PAIRS_A_SLICE = 4_000_000


class _AllPairs:
    def __init__(self, tree: CutTree, budget: int, progress: Progress) -> None:
        nodes = len(tree.topology.nodes)
        self._tree, self._budget, self._progress = tree, budget, progress
        self._scores = LinkScores(tree.topology.link_count)
        self._tallies = {APART: 0}
        self._codes = np.zeros((nodes, nodes), dtype=np.int32)
        """Above the diagonal, by place in the tree's line: a value of `_tallies`."""
        self._done = 0.0

    def count(self) -> PairCounts:
        line = self._tree.line
        for level, graph, firsts in contracted_levels(
            self._tree, filter(None, line.levels.tolist())
        ):
            bounds = np.append(firsts, len(line.nodes))
            for groups in _classes(line.gaps[firsts[1:] - 1] == level):
                self._count_class(level, graph, groups, bounds[groups.start : groups.stop + 1])
        return self._weakest_first()

    def _count_class(self, level: int, graph: Graph, groups: range, bounds: Longs) -> None:
        sizes = np.diff(bounds)
        positions = self._positions(graph, groups, int(sizes.argmax())) if len(groups) > 2 else None
        rows = (
            self._rows_by_distance(level, positions, sizes)
            if positions
            else self._rows_by_flow(Flows(graph), groups, sizes)
        )
        for group, codes in enumerate(rows):
            first, after = bounds[group], bounds[group + 1]
            self._codes[first:after, after : bounds[-1]] = np.repeat(codes, sizes[group + 1 :])
            self._advance(1 if positions else 2)

    def _advance(self, halves: int = 0) -> None:
        """Each edge of the tree is two halves: its positions, and its row."""
        self._done += halves / (2 * len(self._codes))
        self._progress(STAGE, min(self._done, 1))

    def _code(self, tally: Tally) -> int:
        return self._tallies.setdefault(tally, len(self._tallies))

    def _positions(self, graph: Graph, groups: range, fixed: int) -> Positions | None:
        def place(batch: range, watch: Progress) -> list[Lines | None]:
            flows, sink = Flows(graph), groups[fixed]
            return [
                lines_of(count_one(flows, group, sink, self._budget, watch, 0))
                if group != sink
                else AT_ZERO
                for group in batch
            ]

        placed: list[Lines] = []
        small = len(graph.tails) < _FEWEST_EDGES_FOR_THREADS
        with closing(in_order(place, _batches(groups), self._advance, alone=small)) as batches:
            for lines in chain.from_iterable(batches):
                if lines is None:
                    return None
                self._advance(bool(placed))
                placed.append(lines)
        return Positions.of(placed)

    def _rows_by_distance(self, level: int, positions: Positions, sizes: Longs) -> Iterator[Ids]:
        def count(batch: range, _: Progress) -> tuple[list[Longs], Longs, LinkScores]:
            rows, scores = count_rows(positions, sizes, self._tree.weights.units, level, batch)
            distinct = np.unique(np.concatenate(rows))
            return [np.searchsorted(distinct, row) for row in rows], distinct, scores

        code_of = cache(lambda cuts: self._code(Tally(level, cuts, cuts, cuts, True, APART.method)))
        for rows, distinct, scores in in_order(
            count, _batches(range(len(sizes) - 1)), self._advance
        ):
            self._scores.pairs += scores.pairs
            self._scores.score += scores.score
            codes = np.array(list(map(code_of, distinct.tolist())), dtype=np.int32)
            yield from (codes[row] for row in rows)

    def _rows_by_flow(self, flows: Flows, groups: range, sizes: Longs) -> Iterator[Ids]:
        for one in range(len(groups) - 1):
            codes = []
            for other in range(one + 1, len(groups)):
                ends = groups[one], groups[other]
                family = count_one(flows, *ends, self._budget, self._progress, min(self._done, 1))
                self._scores.add(family, int(sizes[one] * sizes[other]))
                codes.append(self._code(family.tally))
            yield np.array(codes, dtype=np.int32)

    def _weakest_first(self) -> PairCounts:
        tallies = sorted(self._tallies, key=weakness)
        rank = np.empty(len(tallies), dtype=np.int32)
        rank[[self._tallies[tally] for tally in tallies]] = np.arange(len(tallies))
        nodes = len(self._codes)
        rows = np.empty((3, nodes * (nodes - 1) // 2), dtype=np.int32)
        starts = np.zeros(len(tallies), dtype=np.int64)
        step = max(1, _PAIRS_A_SLICE // nodes)
        for placing in False, True:
            for first in range(0, nodes, step):
                self._advance()
                stop = min(first + step, nodes)
                _sort_pairs(
                    self._codes, self._tree.line.place, rank, starts, rows, first, stop, placing
                )
            starts = np.cumsum(starts) - starts
        return PairCounts(rows[0], rows[1], Column(rows[2], tallies), self._scores)


def count_all_pairs(tree: CutTree, budget: int, progress: Progress) -> PairCounts:
    return _AllPairs(tree, budget, progress).count()


def _batches(groups: range) -> list[range]:
    return [groups[first : first + _BATCH] for first in range(0, len(groups), _BATCH)]


def _classes(at_level: Flags) -> Iterator[range]:
    """The runs of two or more groups whose gaps are all at the level."""
    changes = np.flatnonzero(np.diff(at_level, prepend=False, append=False)).tolist()
    return (range(first, last + 1) for first, last in zip(changes[::2], changes[1::2], strict=True))


@inner_kernel
def _sort_pairs(
    codes: Ids,
    place: Ids,
    rank: Ids,
    starts: Longs,
    rows: Ids,
    first: int,
    stop: int,
    placing: bool,
) -> None:
    """A slice of a counting sort, by rank and then in file order.

    The first round counts each rank's pairs and mirrors `codes`, so that the second reads it by
    rows as it fills `rows` with source, target and rank.
    """
    for source in range(first, stop):
        for target in range(source + 1, len(place)):
            if placing:
                own = rank[codes[place[source], place[target]]]
                row = starts[own]
                rows[0, row], rows[1, row], rows[2, row] = source, target, own
            else:
                own = rank[codes[source, target]]
                codes[target, source] = codes[source, target]
            starts[own] += 1
