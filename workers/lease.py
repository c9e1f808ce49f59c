"""Keeps a claim alive while its job runs, and tells the job when to stop."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

import sqlalchemy as sa

from workers.store.claims import Claim
from workers.store.database import reason_of

log = logging.getLogger(__name__)

RENEW_SECONDS = 0.5
# Celery's pool uses SIGUSR1, for its soft time limit.
_INTERRUPT = signal.SIGUSR2


class Interrupted(BaseException):
    """The job is no longer this worker's to run. No `except Exception` on the way may catch it."""


class Lease:
    """Renews a claim from a thread, which keeps running while a kernel has released the GIL.

    Each renewal also carries the newest progress and learns of a cancel. So `report` never waits
    for the database, and costs the same however often it is called.
    """

    def __init__(self, claim: Claim, stopping: Callable[[], bool]) -> None:
        self._claim = claim
        self._stopping = stopping
        self._latest = ("", 0.0)
        self._lost = self._interruptible = False
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._keep_renewing, name="lease", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def report(self, stage: str, done: float) -> None:
        """The job's `Progress`."""
        if self._lost or self._stopping():
            raise Interrupted
        self._latest = (stage, done)

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """Around work that reports no progress and holds nothing: a signal stops it anywhere."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def interrupt(*_: object) -> None:
            if self._interruptible:
                self._interruptible = False
                raise Interrupted

        # Never put back: the signal may come late, and by default it would end the process.
        signal.signal(_INTERRUPT, interrupt)
        self._interruptible = True
        try:
            yield
        finally:
            self._interruptible = False

    def _keep_renewing(self) -> None:
        while not self._lost and not self._ended.wait(RENEW_SECONDS):
            stage, done = self._latest
            try:
                if self._stopping():
                    # The work may be in a step too long to notice before it is killed.
                    self._claim.release()
                self._lost = not self._claim.renew(stage, round(float(done), 4))
            except sa.exc.SQLAlchemyError as error:
                log.warning("job %s: lease not renewed (%s)", self._claim.job.id, reason_of(error))
        if self._lost and self._interruptible:
            os.kill(os.getpid(), _INTERRUPT)
