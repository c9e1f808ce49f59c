"""Counts for many pairs at once, and how much each link matters to them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats, Ids, Longs
from reliability.column import Column
from reliability.cuts.counting.family import Family, Tally
from reliability.cuts.tree import CutTree
from reliability.flow.graph import Graph
from reliability.flow.maximum import Flows
from reliability.progress import Progress, portion

STAGE = "Counting minimum cuts"

APART = Tally(units=0, cuts=1, lower=1, upper=1, exact=True, method="general")


class LinkScores:
    """By link: the `pairs` with it in some minimum cut, and its summed share of their cuts."""

    def __init__(self, link_count: int) -> None:
        self.pairs: Longs = np.zeros(link_count, dtype=np.int64)
        self.score: Floats = np.zeros(link_count, dtype=np.float64)
        self.estimated = np.zeros(link_count, dtype=np.bool_)

    def add(self, family: Family, pairs: int) -> None:
        """Add a number of pairs that all have the cuts of `family`."""
        links, cuts = family.cuts_through()
        shares = np.array([pairs * each / family.tally.cuts for each in cuts.values])
        self.pairs[links] += pairs
        self.score[links] += shares[cuts.codes]
        self.estimated[links] |= not family.tally.exact


@dataclass(frozen=True, eq=False)
class PairCounts:
    """A row for each pair, weakest first: by minimum cut, then by most cuts."""

    sources: Ids
    targets: Ids
    tallies: Column[Tally]
    scores: LinkScores


def weakness(tally: Tally) -> tuple[int, int]:
    return tally.units, -tally.cuts


def contracted_levels(tree: CutTree, levels: Iterable[int]) -> Iterator[tuple[int, Graph, Ids]]:
    """For each level, heaviest first: the graph in which nodes more than that apart are merged.

    No cut of that weight parts such nodes, so the pairs at that level keep all their minimum cuts.
    The merged nodes are ranges of `tree.line`, and their first places come with the graph.
    """
    line = tree.line
    graph = tree.graph.contract(line.place, tree.graph.node_count)
    firsts = np.arange(graph.node_count, dtype=np.int32)
    for level in sorted(levels, reverse=True):
        begins = np.concatenate([[True], line.gaps[firsts[1:] - 1] <= level])
        firsts = firsts[begins]
        graph = graph.contract(np.cumsum(begins, dtype=np.int32) - 1, len(firsts))
        yield level, graph, firsts


def count_pairs(
    tree: CutTree, sources: Ids, targets: Ids, budget: int, progress: Progress
) -> PairCounts:
    """Count the given pairs. Those that merge into the same two nodes are counted once."""
    line, scores = tree.line, LinkScores(tree.topology.link_count)
    units = line.levels[line.ranks(sources, targets)]
    by_level = defaultdict(list)
    for row in np.flatnonzero(units).tolist():
        by_level[int(units[row])].append(row)
    tallies, done = [APART] * len(sources), 0
    for level, graph, firsts in contracted_levels(tree, by_level):
        rows, flows = by_level[level], Flows(graph)
        places = line.place[np.stack([sources[rows], targets[rows]], axis=1)]
        merged = np.searchsorted(firsts, places, side="right") - 1
        alike = defaultdict(list)
        for row, ends in zip(rows, merged.tolist(), strict=True):
            alike[tuple(ends)].append(row)
        for (source, sink), same in alike.items():
            family = count_one(flows, source, sink, budget, progress, done / len(sources))
            scores.add(family, len(same))
            for row in same:
                tallies[row] = family.tally
            done += len(same)
    return _weakest_first(sources, targets, tallies, scores)


def count_one_way_pairs(
    graph: Graph, link_count: int, sources: Ids, targets: Ids, budget: int, progress: Progress
) -> PairCounts:
    """Count pairs of a directed graph, which has no cut tree: a flow each."""
    flows, scores = Flows(graph), LinkScores(link_count)
    tallies: list[Tally] = []
    for source, sink in zip(sources.tolist(), targets.tolist(), strict=True):
        family = count_one(flows, source, sink, budget, progress, len(tallies) / len(sources))
        scores.add(family, 1)
        tallies.append(family.tally)
    return _weakest_first(sources, targets, tallies, scores)


def count_one(
    flows: Flows, source: int, sink: int, budget: int, progress: Progress, done: float
) -> Family:
    """Count one pair of many, of which the share `done` are behind."""
    progress(STAGE, done)
    return Family(flows, source, sink, budget, portion(progress, done, done))


def _weakest_first(
    sources: Ids, targets: Ids, tallies: list[Tally], scores: LinkScores
) -> PairCounts:
    order = sorted(range(len(tallies)), key=lambda row: weakness(tallies[row]))
    column = Column.of(tallies[row] for row in order)
    return PairCounts(sources[order], targets[order], column, scores)
