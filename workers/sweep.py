"""Finds the jobs that a lost message or a dead worker left behind."""

import logging
import threading
import time

import sqlalchemy as sa

from workers.service import Service
from workers.store.claims import revoke_lapsed, take_unannounced
from workers.store.database import reason_of

log = logging.getLogger(__name__)

SWEEP_SECONDS = 2


def sweep(service: Service) -> None:
    """One pass. Any number of processes may sweep at once."""
    for job_id, status in revoke_lapsed(service.engine).items():
        log.warning("job %s: its worker fell silent, and it is now %s", job_id, status)
    for job_id in take_unannounced(service.engine):
        if not service.queue.announce(job_id):
            break


def start_sweeping(service: Service) -> None:
    """Sweep for as long as this process lives."""
    threading.Thread(target=_keep_sweeping, args=[service], name="sweep", daemon=True).start()


def _keep_sweeping(service: Service) -> None:
    while True:
        try:
            sweep(service)
        except sa.exc.OperationalError as error:
            log.warning("no sweep, as the database failed (%s)", reason_of(error))
        except Exception:
            log.exception("the sweep failed")
        time.sleep(SWEEP_SECONDS)
