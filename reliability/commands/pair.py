"""Commands about the cuts between two nodes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from reliability.commands.flags import (
    Command,
    method_flag,
    option_flags,
    output_flag,
    reading_flags,
)
from reliability.commands.reading import file_argument, read_file, tell_notes
from reliability.commands.terminal import print_table, tell, working
from reliability.options import COUNT_METHODS, CUT_METHODS, AnalysisOptions, ReadOptions

if TYPE_CHECKING:
    from reliability.cuts.count import PairCuts
    from reliability.reports.table import Table


def _pair_command(methods: tuple[str, ...], *options: str) -> Callable[[Command], click.Command]:
    def decorate(command: Command) -> click.Command:
        for add in (
            reading_flags,
            output_flag,
            method_flag(methods),
            option_flags(*options),
            click.argument("target"),
            click.argument("source"),
            file_argument,
        ):
            command = add(command)
        return click.command()(command)

    return decorate


@_pair_command(CUT_METHODS)
def cut(
    file: str,
    source: str,
    target: str,
    reading: ReadOptions,
    options: AnalysisOptions,
    method: str,
    output: str | None,
) -> None:
    """List the links of one minimum cut between two nodes.

    Of tied cuts, it is the one nearest SOURCE.
    """
    from reliability.cuts.cut import min_cut
    from reliability.reports.findings import cut_sentence
    from reliability.reports.links import cut_table

    topology, measure = read_file(file, reading), options.measure
    with working() as progress:
        found = min_cut(topology, source, target, measure=measure, method=method, progress=progress)
    tell_notes(topology, measure)
    names = topology.node_names(topology.find_pair(source, target))
    tell(cut_sentence(names[0], names[1], found.value, measure))
    print_table(cut_table(found), output)


@_pair_command(COUNT_METHODS, "budget")
def count(**values: Any) -> None:
    """Count the minimum cuts between two nodes."""
    from reliability.reports.counts import pair_count_table

    _answer(pair_count_table, **values)


@_pair_command(COUNT_METHODS, "samples", "seed", "budget")
def sample(**values: Any) -> None:
    """Draw minimum cuts between two nodes, uniformly."""
    from reliability.reports.counts import samples_table

    _answer(lambda cuts: samples_table(cuts.topology, [cuts.draw()]), **values)


@_pair_command(COUNT_METHODS, "budget")
def critical(**values: Any) -> None:
    """Show how many of two nodes' minimum cuts use each link."""
    from reliability.reports.counts import pair_links_table

    _answer(pair_links_table, **values)


def _answer(
    tabulate: Callable[[PairCuts], Table],
    file: str,
    source: str,
    target: str,
    reading: ReadOptions,
    options: AnalysisOptions,
    method: str,
    output: str | None,
) -> None:
    from reliability.cuts.count import PairCuts
    from reliability.reports.findings import count_sentence

    topology = read_file(file, reading)
    with working() as progress:
        cuts = PairCuts(topology, source, target, options, method, progress)
        table = tabulate(cuts)
    tell_notes(topology, options.measure)
    tell(count_sentence(*cuts.terminals.names(topology), cuts.family.tally, cuts.weights))
    print_table(table, output)
