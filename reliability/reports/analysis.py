"""The whole analysis. The command line, a job and the Python API all run this."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from reliability.arrays import Ids
from reliability.column import Column
from reliability.cuts.all_pairs import count_all_pairs
from reliability.cuts.count import PairSamples
from reliability.cuts.counting.family import Family
from reliability.cuts.pair_counts import PairCounts, count_one_way_pairs, count_pairs
from reliability.cuts.terminals import Terminals
from reliability.cuts.tree import CutTree, cut_tree
from reliability.errors import CutsetError
from reliability.flow.graph import Graph
from reliability.flow.maximum import Flows
from reliability.options import AnalysisOptions
from reliability.progress import Progress, portion, silent
from reliability.reports.catalog import REPORTS, writes_pairs
from reliability.reports.counts import (
    counts_table,
    critical_links_table,
    samples_table,
)
from reliability.reports.findings import network_findings, pair_findings
from reliability.reports.links import links_table, notes_table
from reliability.reports.pairs import pairs_table, tree_table
from reliability.reports.summary import NO_TREE, summarize, summary_table
from reliability.reports.table import Table
from reliability.reports.weak_points import weak_points_table
from reliability.topology import Note, Topology
from reliability.weights import absence_notes, weigh

if TYPE_CHECKING:
    import pandas as pd

MOST_NODES_FOR_ALL_BY_DEFAULT = 200
MOST_NODES_FOR_ALL = 20_000
WEAKEST_EDGES_COUNTED = 1_000
WEAKEST_PAIRS_SAMPLED = 20


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Mapping[str, "pd.DataFrame"]):
    """A mapping from each report's name to its DataFrame, made when it is asked for."""

    topology: Topology
    options: AnalysisOptions
    tree: CutTree | None
    tables: dict[str, Table]
    """Every report but `pairs`, which is read off the tree."""
    findings: list[str]
    notes: list[Note]

    __eq__ = object.__eq__

    def __repr__(self) -> str:
        return f"<Analysis: {', '.join(self)}>"

    def __iter__(self) -> Iterator[str]:
        return (name for name in REPORTS if name in self)

    def __contains__(self, name: object) -> bool:
        return name in self.tables or (name == "pairs" and self.tree is not None)

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.table(name).to_pandas()

    def table(self, name: str) -> Table:
        return pairs_table(self.tree) if name == "pairs" and self.tree else self.tables[name]

    def write(self, folder: str | PathLike[str], progress: Progress = silent) -> list[Path]:
        """Write the CSV files. Each appears whole or not at all."""
        wanted = writes_pairs(len(self.topology.nodes), self.options)
        paths = [Path(folder, f"{name}.csv") for name in self if name != "pairs" or wanted]
        Path(folder).mkdir(parents=True, exist_ok=True)
        for done, path in enumerate(paths):
            partial = path.with_name(f".{path.name}.partial")
            try:
                with partial.open("wb") as file:
                    for chunk in self.table(path.stem).csv_chunks():
                        progress(f"Writing {path.name}", done / len(paths))
                        file.write(chunk)
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
        return paths


def analyze(
    topology: Topology,
    *,
    pairs: Literal["all"] | Iterable[tuple[object, object]] | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Analysis:
    """Make every report. The options are the fields of `AnalysisOptions`.

    >>> from reliability.examples import example_network
    >>> analysis = analyze(example_network(), pairs=[("Dublin", "Paris")])
    >>> analysis["counts"].cut_count.tolist()
    [2]
    >>> analysis.findings[1]
    'Losing 1 link (Madrid - Porto) cuts off 3 sites: Porto, Lisbon, Faro.'
    """
    chosen: Any = pairs if pairs is None or isinstance(pairs, str) else tuple(pairs)
    if "sink" in options:
        sinks = options["sink"]
        options["sink"] = (sinks,) if isinstance(sinks, str) else tuple(sinks)
    return run_analysis(topology, AnalysisOptions(pairs=chosen, **options), progress)


def run_analysis(
    topology: Topology, options: AnalysisOptions, progress: Progress = silent
) -> Analysis:
    named = _named_pairs(topology, options)
    weights = weigh(topology, options.measure)
    graph = Graph.of(topology, weights)
    notes = [*topology.notes, *absence_notes(topology, weights)]
    tables, tree, fenced = {}, None, []
    if options.isolate is not None:
        # Imported only here: most analyses never need these kernels or the solver.
        from reliability.reports.isolation import report_isolation

        tables["isolation"], finding = report_isolation(topology, options, portion(progress, 0, 0))
        fenced.append(finding)
    if topology.directed:
        notes.append(NO_TREE)
    else:
        tree = cut_tree(topology, measure=options.measure, progress=portion(progress, 0, 0.3))
        tables["tree"] = tree_table(tree)
        tables["weak-points"] = weak_points_table(tree, portion(progress, 0.3, 0.4))
    counts = _count(topology, graph, tree, named, options, portion(progress, 0.4, 0.85))
    samples = _sample(
        topology, graph, counts, named is not None, options, portion(progress, 0.85, 0.95)
    )
    progress("Summing up", 0.95)
    summary = summarize(topology, weights, tree, portion(progress, 0.95, 1))
    sources, targets = (Column(ends, topology.nodes) for ends in (counts.sources, counts.targets))
    tables |= {
        "summary": summary_table(summary),
        "critical-links": critical_links_table(topology, counts.scores),
        "counts": counts_table(weights, sources, targets, counts.tallies),
        "samples": samples_table(topology, samples),
        "links": links_table(topology),
        "notes": notes_table(notes),
    }
    findings = [
        *network_findings(summary, tree),
        *fenced,
        *pair_findings(topology, weights, counts, named is not None),
    ]
    ordered = {name: tables[name] for name in REPORTS if name in tables}
    return Analysis(topology, options, tree, ordered, findings, notes)


def _named_pairs(topology: Topology, options: AnalysisOptions) -> Ids | None:
    """A row of sources over a row of targets. Checked first, so that a typo costs no wait."""
    if options.pairs == "all" and len(topology.nodes) > MOST_NODES_FOR_ALL:
        raise CutsetError(
            "too_many_pairs",
            f"Every pair can be counted for up to {MOST_NODES_FOR_ALL:,} nodes, and this network "
            f"has {len(topology.nodes):,}. Name the pairs that matter.",
            "pairs",
        )
    if not options.pairs or options.pairs == "all":
        return None
    found = dict.fromkeys(topology.find_pair(*pair) for pair in options.pairs)
    return np.array(list(found), dtype=np.int32).T


def _count(
    topology: Topology,
    graph: Graph,
    tree: CutTree | None,
    named: Ids | None,
    options: AnalysisOptions,
    progress: Progress,
) -> PairCounts:
    if tree is None:
        if named is None:
            nodes = graph.node_count if options.pairs == "all" else 0
            named = np.array(np.nonzero(~np.eye(nodes, dtype=np.bool_)), dtype=np.int32)
        links = topology.link_count
        return count_one_way_pairs(graph, links, named[0], named[1], options.budget, progress)
    if named is None:
        if options.pairs == "all" or graph.node_count <= MOST_NODES_FOR_ALL_BY_DEFAULT:
            return count_all_pairs(tree, options.budget, progress)
        tails, heads, units = tree.edges
        weakest = np.argsort(units, kind="stable")[(units == 0).sum() :][:WEAKEST_EDGES_COUNTED]
        named = np.stack([tails[weakest], heads[weakest]])
    return count_pairs(tree, named[0], named[1], options.budget, progress)


def _sample(
    topology: Topology,
    graph: Graph,
    counts: PairCounts,
    every_pair: bool,
    options: AnalysisOptions,
    progress: Progress,
) -> list[PairSamples]:
    if not options.samples:
        return []
    connected = np.array([tally.units > 0 for tally in counts.tallies.values], dtype=np.bool_)
    rows = np.flatnonzero(connected[counts.tallies.codes])
    rows = rows if every_pair else rows[:WEAKEST_PAIRS_SAMPLED]
    flows, samples = Flows(graph), []
    for done, row in enumerate(rows):
        waiting = portion(progress, done / len(rows), done / len(rows))
        pair = Terminals([int(counts.sources[row])], [int(counts.targets[row])])
        family = Family(flows, *pair.ends, options.budget, waiting)
        samples.append(PairSamples.of(family, topology, pair, options))
    return samples
