"""The DAG of Picard and Queyranne, "On the Structure of All Minimum Cuts in a Network"."""

from typing import NamedTuple

import numpy as np

from reliability.arrays import Flags, Ids
from reliability.compiled import kernel
from reliability.flow.connectivity import label_strong_components, reach, strong_scratch
from reliability.flow.maximum import Flows

NO_LINK = -1


class Dag(NamedTuple):
    """The strong components of the residual network, from the source's, 0, to the `sink`'s.

    Edges lead to higher numbers. The source side of a minimum cut is a set that holds node 0, not
    `sink`, and the tail of every edge whose head it holds. The cut is the links that leave it.
    """

    sink: int
    tails: Ids
    heads: Ids
    links: Ids
    """A full link; or NO_LINK for an unused one-way link, which only keeps two nodes in order."""
    along: Flags
    """Whether the edge runs the way its link is written."""


def cut_dag(flows: Flows, source: int, sink: int) -> Dag:
    """The DAG of the maximum flow that `flows` holds."""
    graph = flows.graph
    label = np.full(graph.node_count, -1, dtype=np.int32)
    sink_side = reach(flows.network, sink, False)
    label[sink_side | flows.source_side(source)] = 0
    between, scratch = np.flatnonzero(label).astype(np.int32), strong_scratch(graph.node_count)
    last = label[sink_side] = label_strong_components(flows.network, between, label, 1, scratch)
    from_label, to_label = label[graph.tails], label[graph.heads]
    edges = np.flatnonzero(from_label != to_label)
    from_label, to_label, links = from_label[edges], to_label[edges], graph.links[edges]
    along = from_label < to_label
    tails, heads = np.minimum(from_label, to_label), np.maximum(from_label, to_label)
    if not graph.directed:
        return Dag(last, tails, heads, links, along)
    matters = along | ((tails != 0) & (heads != last))
    links = np.where(along, links, np.int32(NO_LINK))
    return Dag(last, tails[matters], heads[matters], links[matters], along[matters])


@kernel
def find_chains(tails: Ids, heads: Ids, node_count: int) -> tuple[Ids, Ids]:
    """The edges in runs through nodes with one edge in and one out, and where each run begins."""
    arriving, leaving = np.zeros(node_count, dtype=np.int32), np.zeros(node_count, dtype=np.int32)
    onward = np.empty(node_count, dtype=np.int32)
    for edge in range(len(tails)):
        leaving[tails[edge]] += 1
        arriving[heads[edge]] += 1
        onward[tails[edge]] = edge
    edges, bounds = np.empty(len(tails), dtype=np.int32), np.zeros(len(tails) + 1, dtype=np.int32)
    placed = chains = 0
    for first in range(len(tails)):
        edge = -1 if arriving[tails[first]] == leaving[tails[first]] == 1 else first
        chains += edge >= 0
        while edge >= 0:
            edges[placed] = edge
            placed += 1
            bounds[chains] = placed
            edge = onward[heads[edge]] if arriving[heads[edge]] == leaving[heads[edge]] == 1 else -1
    return edges, bounds[: chains + 1]
