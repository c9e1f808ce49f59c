"""One minimum cut between two nodes."""

from dataclasses import dataclass, field

import numpy as np

from reliability.arrays import Ids
from reliability.flow.graph import Graph
from reliability.flow.maximum import Flows
from reliability.options import CUT_METHODS, check_choice
from reliability.progress import Progress, silent
from reliability.topology import Topology
from reliability.weights import Value, Weights, weigh

CutRow = tuple[str, str, str, Value]


@dataclass(frozen=True)
class Cut:
    """A set of links whose loss parts two nodes, and what it weighs under `measure`."""

    value: Value
    links: frozenset[str]
    measure: str
    method: str
    _rows: tuple[CutRow, ...] = field(repr=False, compare=False)

    @classmethod
    def of(cls, topology: Topology, weights: Weights, links: Ids, method: str) -> "Cut":
        links = np.sort(links)
        names = topology.link_names(links.tolist())
        rows = zip(
            names,
            topology.node_names(topology.tails[links].tolist()),
            topology.node_names(topology.heads[links].tolist()),
            map(weights.value, weights.units[links].tolist()),
            strict=True,
        )
        value = weights.value(int(weights.units[links].sum()))
        return cls(value, frozenset(names), weights.measure, method, tuple(rows))

    def rows(self) -> list[CutRow]:
        """Each link's name, source, target and weight, in file order."""
        return list(self._rows)


def min_cut(
    topology: Topology,
    source: object,
    target: object,
    *,
    measure: str = "links",
    method: str = "auto",
    progress: Progress = silent,
) -> Cut:
    """The lightest set of links whose loss parts `source` from `target`.

    Of tied cuts it is the one nearest the source. It costs one maximum flow.

    >>> from reliability.examples import example_network
    >>> cut = min_cut(example_network(), "Madrid", "Faro")
    >>> cut.value, cut.links
    (1, frozenset({'mad-opo'}))
    """
    check_choice("method", method, CUT_METHODS)
    start, sink = topology.find_pair(source, target)
    weights = weigh(topology, measure)
    flows = Flows(Graph.of(topology, weights))
    flows.maximize(start, sink, progress)
    return Cut.of(topology, weights, flows.links_leaving(flows.source_side(start)), "flow")
