"""The reports that are read off the cut tree's values: `tree` and `pairs`."""

from collections.abc import Iterator

import numpy as np

from reliability.arrays import Ids
from reliability.column import Column
from reliability.cuts.tree import CutTree
from reliability.reports.table import BLOCK_ROWS, Table


def tree_table(tree: CutTree) -> Table:
    return Table.of_columns(
        {
            "source": Column(tree.edges.tails, tree.topology.nodes),
            "target": Column(tree.edges.heads, tree.topology.nodes),
            "min_cut": tree.weights.values(tree.edges.weights),
        }
    )


def pairs_table(tree: CutTree) -> Table:
    """Every unordered pair, in file order. The rows are made as they are read."""
    nodes, line = tree.topology.nodes, tree.line

    def blocks() -> Iterator[list[Ids]]:
        for source in range(len(nodes) - 1):
            ranks = line.ranks_from(source)
            for first in range(source + 1, len(nodes), BLOCK_ROWS):
                targets = np.arange(first, min(first + BLOCK_ROWS, len(nodes)), dtype=np.int32)
                yield [np.full_like(targets, source), targets, ranks[targets]]

    values = [tree.weights.value(units) for units in line.levels.tolist()]
    return Table(("source", "target", "min_cut"), [nodes, nodes, values], blocks)
