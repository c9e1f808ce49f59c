"""The embedding, and counting by dual paths."""

from collections.abc import Iterator
from functools import partial
from math import comb

import networkx as nx
import numpy as np

from benchmarks import networks
from benchmarks.measure import Row, Run, check, faster, measure, within
from benchmarks.peers import graph_of, one_pass
from reliability import Topology
from reliability.cuts.count import PairCuts
from reliability.flow.maximum import Flows
from reliability.options import AnalysisOptions
from reliability.planar.embedding import embed


def _embedding(name: str, network: Topology) -> Row:
    graph = graph_of(network, "links")
    peer = nx.Graph(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    ours, theirs = measure(partial(embed, graph)), measure(partial(nx.check_planarity, peer))
    faces = 2 - graph.node_count + len(graph.tails)
    check(theirs.answer[0] and ours.answer is not None and ours.answer.face_count == faces, name)
    return faster(f"embedding {name}", ours, "networkx", theirs, 50)


def _full_grid(side: int) -> Topology:
    """Flow runs right and down, from corner to corner, and each link weighs what it carries."""
    at = np.arange(side * side).reshape(side, side)
    right, down = np.ones((side, side - 1), dtype=int), np.ones((side - 1, side), dtype=int)
    down[:, 0] += np.arange(side - 1, 0, -1) - 1
    right[0] += np.arange(side - 1, 0, -1) - 1
    down[:, -1] += np.arange(side - 1)
    right[-1] += np.arange(side - 1)
    ends = networks.pairs((at[:, :-1], at[:, 1:]), (at[:-1], at[1:]))
    return networks.from_links(ends, np.concatenate([right.ravel(), down.ravel()]))


def _full_tube(side: int) -> Topology:
    """Each node sends one unit to each of two nodes of the next ring. Its ends share no face."""
    at = np.arange(side * side).reshape(side, side) + 1
    inner = networks.pairs((at[:-1], at[1:]), (at[:-1], np.roll(at[1:], 1, axis=1)))
    ties = networks.pairs((np.zeros(side, dtype=int), at[0]), (at[-1], np.full(side, at.size + 1)))
    return networks.from_links(np.concatenate([inner, ties]), [1] * len(inner) + [2] * len(ties))


def _tube_cuts(side: int) -> int:
    """A cut is a closed walk around the tube: 2 * side steps up or down, among side + 2 levels.

    The walks are counted by reflection. The tube's twist lets a walk begin on only half the levels.
    """
    levels = side + 2
    period = 2 * (levels + 1)

    def walks(rise: int) -> int:
        return sum(
            comb(2 * side, up)
            for up in range(2 * side + 1)
            if (2 * up - 2 * side - rise) % period == 0
        )

    return sum(walks(0) - walks(2 * level) for level in range(1, levels + 1)) // 2


def _counting(name: str, network: Topology, cuts: int) -> Row:
    graph, last = graph_of(network, "capacity"), len(network.nodes) - 1
    options = AnalysisOptions(measure="capacity", samples=100)

    def count_and_draw() -> PairCuts:
        pair = PairCuts(network, 0, last, options)
        for draw in pair.draw().draws:
            check(graph.weights[draw].sum() == pair.family.tally.units, name)
        return pair

    ours, flow = measure(count_and_draw), measure(lambda: Flows(graph).maximize(0, last))
    tally = ours.answer.family.tally
    check((tally.cuts, tally.method) == (cuts, "planar"), name)
    beyond = Run(None, ours.seconds - flow.seconds, ours.megabytes)
    work = f"count and 100 samples beyond the flow, {name}"
    return within(work, beyond, "a pass:", one_pass(graph), 100, "passes")


def rows() -> Iterator[Row]:
    embed(graph_of(networks.grid(9), "links"))
    yield _embedding("a grid of 90,000 nodes", networks.grid(90_000))
    yield _embedding("a Delaunay graph of 90,000 nodes", networks.delaunay(90_000))
    small, large = (
        measure(partial(embed, graph_of(networks.grid(nodes), "links"))) for nodes in (10**5, 10**6)
    )
    yield within("embedding a grid of 1,000,000 nodes", large, "100,000:", small, None)
    PairCuts(_full_tube(5), 0, 26, AnalysisOptions(measure="capacity"), "planar").draw()
    yield _counting("300 x 300 grid", _full_grid(300), comb(600, 300) - 2)
    yield _counting("300 x 300 tube", _full_tube(300), _tube_cuts(300))
