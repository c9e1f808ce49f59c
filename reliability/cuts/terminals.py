"""The two ends of a question: each one node, or a set of nodes that must stay together."""

from typing import NamedTuple

import numpy as np

from reliability.errors import CutsetError
from reliability.flow.graph import Graph
from reliability.topology import Topology

SEPARATOR = "; "


class Terminals(NamedTuple):
    sources: list[int]
    targets: list[int]

    @classmethod
    def find(cls, topology: Topology, source: object, target: object) -> "Terminals":
        """A list or a set names several nodes. A tuple is one name, as in a networkx grid."""
        sides = [
            sorted({topology.find_node(name) for name in side})
            if isinstance(side, list | set | frozenset)
            else [topology.find_node(side)]
            for side in (source, target)
        ]
        if not all(sides):
            raise CutsetError("bad_option", "Each side needs at least one node.")
        for node in sorted(set(sides[0]) & set(sides[1]))[:1]:
            topology.find_pair(*topology.node_names([node, node]))
        return cls(*sides)

    @property
    def ends(self) -> tuple[int, int]:
        """The nodes that stand for the two sides in the `merged` graph."""
        return self.sources[0], self.targets[0]

    def merged(self, graph: Graph) -> Graph:
        """The same nodes, with each side's links moved to its first node."""
        if len(self.sources) == len(self.targets) == 1:
            return graph
        group = np.arange(graph.node_count, dtype=np.int32)
        group[self.sources], group[self.targets] = self.ends
        return graph.contract(group, graph.node_count)

    def names(self, topology: Topology) -> tuple[str, str]:
        source, target = (SEPARATOR.join(topology.node_names(side)) for side in self)
        return source, target
