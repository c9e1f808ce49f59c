"""The DAG of Picard and Queyranne, "On the Structure of All Minimum Cuts in a Network"."""

from typing import NamedTuple

import numpy as np

from reliability.arrays import Flags, Ids
from reliability.flow.connectivity import label_strong_components, reach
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
    last = label[sink_side] = label_strong_components(flows.network, label, 1)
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
