"""The cut tree, from a built topology to the answer, on one thread."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import networks
from benchmarks.measure import Row, Run, check, faster, measure, within
from benchmarks.peers import as_igraph, graph_of, igraph_tree, lemon_tree, one_pass
from reliability import CutTree, Topology, cut_tree

CAIDA = {"20161101.as-rel.txt.bz2": (30, 451_544), "20250901.as-rel2.txt.bz2": (60, 1_101_831)}
"""The passes allowed, and the sum of the tree's weights by the code of Akiba et al."""

FAMILIES = {
    "weighted grid": (networks.grid, "capacity"),
    "weighted Delaunay": (networks.delaunay, "capacity"),
    "Barabási-Albert": (networks.barabasi_albert, "links"),
    "weighted Barabási-Albert": (networks.barabasi_albert, "capacity"),
}


def _ours(network: Topology, by: str) -> Run[CutTree]:
    return measure(partial(cut_tree, network, measure=by))


def _against(work: str, ours: Run[CutTree], peer: str, least: float | None) -> Row:
    theirs = {"LEMON": lemon_tree, "igraph": igraph_tree}[peer](ours.answer.graph)
    check(sorted(ours.answer.edges.weights.tolist()) == theirs.answer, work)
    return faster(work, ours, peer, theirs, least)


def _spot_check(tree: CutTree, work: str, edges: int) -> None:
    """Where no peer builds the tree: some edges are cuts of their weight, and igraph's flows."""
    graph, names = tree.graph, tree.topology.nodes
    peer, capacities = as_igraph(graph), graph.weights.tolist()
    for edge in np.random.default_rng(0).choice(len(names) - 1, edges):
        tail, head, units = (int(array[edge]) for array in tree.edges)
        check(tree.cut(names[tail], names[head]).value == tree.weights.value(units), work)
        check(peer.maxflow_value(tail, head, capacities) == units, work)


def rows() -> Iterator[Row]:
    world = networks.from_topohub("backbone/world")
    cut_tree(world)
    for peer, least in ("igraph", 300), ("LEMON", 40):
        yield _against("topohub backbone/world, 3,815 nodes", _ours(world, "links"), peer, least)
    europe = _ours(networks.from_corpus("large/gridkit-europe-links.csv.gz"), "links")
    yield _against("GridKit Europe, 9,729 nodes", europe, "LEMON", 200)
    for name, (make, by) in FAMILIES.items():
        yield _against(f"{name}, 10,000 nodes", _ours(make(10_000), by), "LEMON", 50)
        large, small = _ours(make(100_000), by), _ours(make(10_000), by)
        _spot_check(large.answer, name, 5)
        yield within(f"{name}, 100,000 nodes", large, "10,000 nodes:", small, 25)
    for name, (most, total) in CAIDA.items():
        ours = _ours(networks.from_corpus(f"caida/{name}"), "links")
        check(ours.answer.edges.weights.sum() == total, name)
        work = f"CAIDA {name[:4]}, {len(ours.answer.topology.nodes):,} nodes"
        yield within(work, ours, "a pass:", one_pass(ours.answer.graph), most, "passes")
    yield _against(
        "cylinder, 2,500 nodes", _ours(networks.cylinder(2_500), "capacity"), "LEMON", None
    )
    huge = networks.grid(1_000_000)
    ours, work = _ours(huge, "capacity"), "weighted grid, 1,000,000 nodes"
    _spot_check(ours.answer, work, 2)
    row = within(work, ours, "a pass:", one_pass(graph_of(huge, "capacity")), 400, "passes")
    yield row._replace(target=f"{row.target}, in 2 GB", met=row.met and ours.megabytes < 2000)
