"""Runs whatever has fallen due. Safe to run twice or at once: each job locks what it changes."""

import logging
import threading
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import connection
from django.utils import timezone

from portal.clock.models import Pulse
from portal.clock.rows import is_database_lost, new_round
from portal.core.extensions import ExtensionPoint
from portal.core.turns import turns

logger = logging.getLogger(__name__)

# Each is given the time, and does whatever of its own has fallen due.
JOBS = ExtensionPoint[Callable[[datetime], None]]()

STALLED_AFTER = timedelta(seconds=30)
# Not every second, which would be a write to disk.
BEAT_EVERY = timedelta(seconds=5)
# Lets a starting server catch up before it answers a health check.
swept = threading.Event()


def sweep() -> bool:
    """Runs every job, and says whether all succeeded, with all the rows that they tried."""
    with new_round() as this_round:
        if not _run_jobs():
            return False
    this_round.forget_retired_jobs()
    # A failing row is reported apart, and doesn't make the sweep look stalled.
    _beat(timezone.now())
    return not this_round.has_failed_rows


def _run_jobs() -> bool:
    succeeded = True
    for job in JOBS:
        turns.let_others_in()
        try:
            job(timezone.now())
        except Exception as error:
            logger.exception("%s failed", job.__name__)
            succeeded = False
            if is_database_lost(error):
                break  # With no database, each job would only wait for its own time-out.
    return succeeded


def _beat(now: datetime) -> None:
    last = Pulse.objects.first()
    if last and abs(now - last.at) < BEAT_EVERY:
        return
    pulse = Pulse(pk=1, at=now, since=now)
    if last and now - last.at < STALLED_AFTER:
        pulse.since = last.since
    changed = ["at", "since"]
    if last and last.at - now > STALLED_AFTER:
        pulse.since = pulse.stepped_at = now
        pulse.stepped_by = round((last.at - now).total_seconds())
        changed += ["stepped_at", "stepped_by"]
        logger.warning(
            "The clock has gone back by %d seconds. Running diverts will last that much longer.", pulse.stepped_by
        )
    Pulse.objects.bulk_create([pulse], update_conflicts=True, unique_fields=["id"], update_fields=changed)


def sweep_forever(stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            with turns.take(can_wait=True):
                succeeded = sweep()
        except Exception:
            logger.exception("The sweep failed")
            succeeded = False
        if not succeeded:
            connection.close()
        swept.set()
        stop.wait(1 - timezone.now().microsecond / 1e6)
