"""Work shared among the cores, for kernels that release the GIL."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

from reliability.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 8
_TICK_SECONDS = 0.1


def thread_count() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_THREADS)


def in_order(
    work: Callable[[Item, Progress], Result],
    items: Sequence[Item],
    tick: Callable[[], None],
    *,
    alone: bool = False,
) -> Generator[Result, None, None]:
    """The results in the items' order, so that nothing depends on the number of threads.

    `tick` is called on this thread while it waits. If that raises, or the results are no longer
    wanted, the `Progress` that each piece of work was given raises too. Work that is mostly
    Python only slows other threads down, and should be run `alone`.
    """
    threads = min(thread_count(), len(items))
    if alone or threads <= 1:
        for item in items:
            tick()
            yield work(item, lambda _stage, _done: tick())
        return
    stopped = Event()

    def watch(_stage: str, _done: float) -> None:
        if stopped.is_set():
            raise CancelledError

    running: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for left, item in enumerate(items, 1 - len(items)):
            running.append(pool.submit(work, item, watch))
            while len(running) > (2 * threads if left else 0):
                tick()
                if wait([running[0]], _TICK_SECONDS).done:
                    yield running.popleft().result()
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
