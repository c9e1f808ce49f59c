"""The oracle, `pairs.csv`, and the whole default analysis."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from benchmarks import networks
from benchmarks.measure import Row, Run, check, cost, duration, faster, figure, measure, within
from reliability import CutTree, Topology, analyze, cut_tree, min_cut
from reliability.reports.pairs import pairs_table


def _default_analysis(network: Topology, by: str = "links", pairs: str | None = None) -> Run[int]:
    """With every stored report written out."""

    def work() -> int:
        tables = analyze(network, measure=by, pairs="all" if pairs else None).tables.values()
        return sum(len(chunk) for table in tables for chunk in table.csv_chunks())

    return measure(work)


def _oracle(tree: CutTree) -> Iterator[Row]:
    random, names = np.random.default_rng(0), tree.topology.nodes
    sources = random.integers(0, len(names), 10_000_000)
    targets = (sources + random.integers(1, len(names), len(sources))) % len(names)
    bulk = measure(partial(tree.values_at, sources, targets))
    for source, target, value in zip(sources[:20], targets, bulk.answer, strict=False):
        check(min_cut(tree.topology, names[source], names[target]).value == value, "the oracle")
    rate = len(sources) / bulk.seconds / 1e6
    result = f"{figure(rate)} million a second"
    yield Row(
        "values of 10 million pairs, CAIDA 2025", cost(bulk), "", result, "10 million", rate >= 10
    )


def _one_cut(nodes: int) -> Run[object]:
    tree = cut_tree(networks.grid(nodes))
    ends = list(pairwise(np.random.default_rng(0).permutation(len(tree.topology.nodes))[:1001]))
    tree.cut(*ends[0])
    return measure(lambda: [tree.cut(*pair) for pair in ends])


def _pairs_csv(tree: CutTree) -> Row:
    frame = tree.pairs()
    ours = measure(lambda: sum(map(len, pairs_table(tree).csv_chunks())))
    written = io.BytesIO()
    peer = measure(
        lambda: written.seek(0) or frame.to_csv(written, index=False, lineterminator="\r\n")
    )
    check(written.getvalue() == b"".join(pairs_table(tree).csv_chunks()), "pairs.csv")
    return faster(f"pairs.csv, {len(frame):,} rows", ours, "pandas", peer, 1)


def rows() -> Iterator[Row]:
    world = networks.from_topohub("backbone/world")
    _default_analysis(world)
    read = measure(partial(networks.from_corpus, "caida/20250901.as-rel2.txt.bz2"))
    tree = measure(partial(cut_tree, read.answer))
    yield from _oracle(tree.answer)
    yield within(
        "links of 1,000 cuts, grid of 100,000",
        _one_cut(100_000),
        "of 1,000:",
        _one_cut(1_000),
        None,
    )
    yield _pairs_csv(cut_tree(world))
    both = Run(None, read.seconds + tree.seconds, max(read.megabytes, tree.megabytes))
    yield within(
        "default analysis, CAIDA 2025",
        _default_analysis(read.answer),
        "reading and tree:",
        both,
        10,
    )
    for name, make, by in (
        ("weighted grid", networks.grid, "capacity"),
        ("Barabási-Albert", networks.barabasi_albert, "links"),
        ("chain", networks.chain, "links"),
        ("ring", networks.ring, "links"),
    ):
        small, large = (_default_analysis(make(nodes), by) for nodes in (10_000, 100_000))
        yield within(f"default analysis, {name} of 100,000", large, "of 10,000:", small, None)
    everything = _default_analysis(world, pairs="all")
    size = f"{everything.answer / 2**20:,.0f} MB of CSV in {duration(everything.seconds)}"
    yield Row("analysis of backbone/world with all pairs", cost(everything), "", size, "", None)
