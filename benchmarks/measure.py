"""Time and peak memory of one piece of work, and the row that reports them."""

import ctypes
import gc
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")

_ENOUGH_SECONDS = 2.0
_MOST_RUNS = 15


class Run(NamedTuple, Generic[T]):
    answer: T
    seconds: float
    megabytes: float


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    figure: str
    target: str
    met: bool | None
    """None where there is no target."""


def measure(work: Callable[[], T]) -> Run[T]:
    """The best time of as many runs as fit in two seconds, and the first run's added memory."""
    before = _reset_peak()
    started = time.perf_counter()
    answer = work()
    times = [time.perf_counter() - started]
    megabytes = _resident("VmHWM") - before
    while sum(times) < _ENOUGH_SECONDS and len(times) < _MOST_RUNS:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return Run(answer, min(times), megabytes)


def _reset_peak() -> float:
    """Give freed memory back first, or the work would reuse it unseen."""
    gc.collect()
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    return _resident("VmRSS")


def _resident(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) / 1024


def check(agreed: bool, work: str) -> None:
    if not agreed:
        raise SystemExit(f"{work}: the answers differ, so the times mean nothing")


def figure(number: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{number:,.0f}" if number >= 99.95 else f"{float(f'{number:.3g}'):g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"


def cost(run: Run[T], name: str = "") -> str:
    return f"{name} {duration(run.seconds)}, {run.megabytes:,.0f} MB".strip()


def faster(work: str, ours: Run[T], name: str, peer: Run[object], least: float | None) -> Row:
    ratio = peer.seconds / ours.seconds
    target, met = (f"{least:g}x", ratio >= least) if least else ("", None)
    return Row(work, cost(ours), cost(peer, name), f"{figure(ratio)}x as fast", target, met)


def within(
    work: str, ours: Run[T], name: str, peer: Run[object], most: float | None, unit: str = "times"
) -> Row:
    ratio = ours.seconds / peer.seconds
    target, met = (f"at most {most:g}", ratio <= most) if most else ("", None)
    return Row(work, cost(ours), cost(peer, name), f"{figure(ratio)} {unit}", target, met)
