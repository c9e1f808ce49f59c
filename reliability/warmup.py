"""Compiling the kernels ahead of their first use."""

from reliability.examples import example_network
from reliability.reports.analysis import analyze


def compile_kernels() -> None:
    """Compile or load every kernel that an analysis needs, by running a small one."""
    analyze(example_network())
    analyze(example_network(), pairs=[("Dublin", "Oslo")])
