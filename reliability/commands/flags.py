"""Command-line flags, derived from the fields of the options."""

from collections.abc import Callable
from dataclasses import Field, fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from reliability.errors import CutsetError
from reliability.options import AnalysisOptions, Pairs, ReadOptions, parse_pairs

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

output_flag = click.option(
    "--output",
    type=click.Choice(["csv", "json", "table"]),
    help="The form of the answer. [default: table on a terminal, else csv]",
)


def method_flag(methods: tuple[str, ...]) -> Decorator:
    return click.option(
        "--method",
        type=click.Choice(methods),
        default="auto",
        show_default=True,
        help="The algorithm. One that is named runs or refuses; it never falls back.",
    )


def _flag(spec: Field[Any]) -> Decorator:
    settings: dict[str, Any] = {"help": spec.metadata["help"], "default": spec.default}
    if isinstance(spec.default, bool):
        settings["is_flag"] = True
    else:
        settings["metavar"] = spec.metadata["metavar"] or None
        settings["multiple"] = isinstance(spec.default, tuple)
        settings["show_default"] = spec.default not in (None, ())
        if spec.metadata["choices"]:
            settings["type"] = click.Choice(spec.metadata["choices"])
    return click.option("--" + spec.name.replace("_", "-"), spec.name, **settings)


def _gather(
    options: type[ReadOptions | AnalysisOptions], names: list[str], keyword: str
) -> Decorator:
    """Add a flag for each of `names`, and pass them all on as one options object."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathered(**values: Any) -> Any:
            given = {
                spec.name: values.pop(spec.name) for spec in fields(options) if spec.name in values
            }
            return command(**values, **{keyword: options(**given)})

        flagged: Command = gathered
        for spec in reversed(fields(options)):
            if spec.name in names:
                flagged = _flag(spec)(flagged)
        return flagged

    return decorate


reading_flags = _gather(ReadOptions, [spec.name for spec in fields(ReadOptions)], "reading")
"""Passes `reading: ReadOptions`."""


def option_flags(*names: str) -> Decorator:
    """Passes `options: AnalysisOptions`, with flags for the measure and for `names`."""
    return _gather(AnalysisOptions, ["measure", *names], "options")


def analysis_flags(command: Command) -> Command:
    """Passes `options: AnalysisOptions`, with a flag for everything that an analysis takes."""
    names = [spec.name for spec in fields(AnalysisOptions) if spec.name != "pairs"]
    inner = option_flags(*names)(command)

    @click.option(
        "--pair", nargs=2, multiple=True, metavar="A B", help="A pair to count. Repeatable."
    )
    @click.option(
        "--pairs", metavar="all|FILE", help="Count every pair, or those in a CSV file of lines A,B."
    )
    @wraps(inner)
    def with_pairs(pair: tuple[tuple[str, str], ...], pairs: str | None, **values: Any) -> Any:
        listed = _listed_pairs(pairs)
        if listed == "all" and pair:
            raise CutsetError("bad_option", "Give either --pair or --pairs all, not both.")
        return inner(
            pairs=listed if listed == "all" else (*pair, *(listed or ())) or None, **values
        )

    return with_pairs


def _listed_pairs(pairs: str | None) -> Pairs:
    if pairs is None or pairs == "all":
        return "all" if pairs else None
    from reliability.formats.decoding import decode

    try:
        data = Path(pairs).read_bytes()
    except OSError as error:
        message = f"{error.strerror}. --pairs takes a file of lines A,B, or the word all."
        raise CutsetError("unreadable_file", message, pairs) from None
    listed = parse_pairs(decode(data)[0], pairs)
    if listed is None:
        raise CutsetError("bad_pairs", "It names no pair. Write lines such as Porto,Madrid.", pairs)
    return listed
