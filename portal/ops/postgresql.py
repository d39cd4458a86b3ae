"""Notices connections to PostgreSQL that have been dropped without a word, as in a failover.

A query on one would wait for ever, and no time-out can tell that from a long report. So when one has waited a while, a
new connection asks the server whether it is working on it.
"""

import logging
import os
import socket
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any
from weakref import WeakSet

import psycopg

logger = logging.getLogger(__name__)

# Seconds.
LOOK_EVERY = 1
SUSPECT_AFTER = 6
# A busy server has more prepared queries than psycopg's 100, and PostgreSQL would plan them again and again.
MOST_PLANS = 500
AT_WORK = "SELECT pid FROM pg_stat_activity WHERE state = 'active' OR state_change > now() - interval '3 seconds'"

_connections: WeakSet["WatchedConnection"] = WeakSet()
_lock = threading.Lock()


class WatchedConnection(psycopg.Connection):
    waiting_since: float | None = None
    opened_with: tuple[tuple[Any, ...], dict[str, Any]]

    @classmethod
    def connect(cls, *args: Any, **kwargs: Any) -> Any:
        connection = super().connect(*args, **kwargs)
        connection.opened_with = args, kwargs
        connection.prepared_max = MOST_PLANS
        with _lock:
            _connections.add(connection)
            _start_watching()
        return connection

    def wait(self, *args: Any, **kwargs: Any) -> Any:
        self.waiting_since = time.monotonic()
        try:
            return super().wait(*args, **kwargs)
        finally:
            self.waiting_since = None

    @property
    def is_suspect(self) -> bool:
        since = self.waiting_since
        return since is not None and time.monotonic() - since > SUSPECT_AFTER

    def cut(self) -> None:
        """Whoever is waiting on this connection gets an error, and the pool replaces it."""
        with suppress(psycopg.Error, OSError), socket.socket(fileno=os.dup(self.fileno())) as same:
            same.shutdown(socket.SHUT_RDWR)


def _at_work(suspect: WatchedConnection) -> set[int] | None:
    """The server's processes that are busy. None behind a pooler, whose process IDs aren't the server's."""
    args, kwargs = suspect.opened_with
    with psycopg.connect(*args, **kwargs) as fresh:
        if fresh.execute("SELECT pg_backend_pid()").fetchone() != (fresh.info.backend_pid,):
            return None
        return {pid for (pid,) in fresh.execute(AT_WORK)}


def _look() -> None:
    with _lock:
        watched = [each for each in _connections if not each.closed]
    suspects = [each for each in watched if each.is_suspect]
    at_work = _at_work(suspects[0]) if suspects else None
    if at_work is None or not any(each.is_suspect and each.info.backend_pid not in at_work for each in suspects):
        return
    logger.warning("PostgreSQL dropped a connection without a word. Connecting again.")
    # The idle ones were surely dropped with it, and each would keep someone waiting as long again.
    for each in watched:
        if not each.closed and each.info.backend_pid not in at_work:
            each.cut()


def _watch_forever() -> None:
    while True:
        time.sleep(LOOK_EVERY)
        with suppress(psycopg.Error):
            _look()


@cache
def _start_watching() -> None:
    threading.Thread(target=_watch_forever, name="watch_connections", daemon=True).start()
