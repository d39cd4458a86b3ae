"""Runs whatever has fallen due. Safe to run twice or at once: each job locks what it changes."""

import logging
import threading

from django.db import connection
from django.utils import timezone

from portal import hooks

logger = logging.getLogger(__name__)


def sweep() -> bool:
    """Runs every app's `due.JOBS`, and says whether all succeeded. A failure doesn't stop the rest."""
    succeeded = True
    for job in hooks.gather("due", "JOBS"):
        try:
            job(timezone.now())
        except Exception:
            logger.exception("%s failed", job.__name__)
            succeeded = False
    return succeeded


def sweep_forever(stop: threading.Event) -> None:
    while not stop.wait(1):
        if not sweep():
            connection.close()
