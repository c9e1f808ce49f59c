"""Compiling the kernels ahead of their first use."""

from reliability.compiled import is_cached
from reliability.cuts.all_pairs import _sort_pairs
from reliability.examples import example_network
from reliability.reports.analysis import analyze


def is_compiled() -> bool:
    return is_cached(_sort_pairs)


def compile_kernels() -> None:
    """Compile or load every kernel that an analysis needs, by running a small one."""
    analyze(example_network())
