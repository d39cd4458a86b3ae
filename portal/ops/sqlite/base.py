"""SQLite has one writer and no queue, so a run of transactions can keep a person's press out for seconds.

Here a writer holds a turnstile while it waits. Whoever has just committed can't begin again until that one is in.
"""

import fcntl
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.db.backends.sqlite3 import base

from portal.core.faults import Damaged
from portal.ops.sqlite.fingerprint import Fingerprint, fingerprint, has_another_files_log

TRY_EVERY = 0.002
# After this many seconds a writer does without, and SQLite's own time-out applies.
LONGEST_WAIT = 5
# Writers that leave their process's queue all poll the file, where the unlucky can wait until they fail.
LONGEST_IN_QUEUE = 60
# Characters. Longer queries are bulk writes, which seldom come twice.
LONGEST_REMEMBERED = 20_000


# A process's own writers wait here, asleep. A crowd that kept trying the file would slow the one that is writing.
_queue = threading.Lock()


@contextmanager
def _first_in_this_process() -> Iterator[None]:
    is_first = _queue.acquire(timeout=LONGEST_IN_QUEUE)
    try:
        yield
    finally:
        if is_first:
            _queue.release()


@contextmanager
def _first_of_all(path: str) -> Iterator[None]:
    deadline = time.monotonic() + LONGEST_WAIT
    with open(path, "a") as file:
        while time.monotonic() < deadline:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                time.sleep(TRY_EVERY)
        yield


@lru_cache(maxsize=2000)
def _with_question_marks(sql: str) -> str:
    return base.FORMAT_QMARK_REGEX.sub("?", sql).replace("%%", "%")


class _Cursor(base.SQLiteCursorWrapper):
    """Rewriting a long query's blanks for SQLite can take longer than running it."""

    def convert_query(self, query: str, *, param_names: list[str] | None = None) -> str:
        if param_names is None and len(query) < LONGEST_REMEMBERED:
            return _with_question_marks(query)
        return super().convert_query(query, param_names=param_names)


class DatabaseWrapper(base.DatabaseWrapper):
    _opened_file: Fingerprint | None = None

    @property
    def _file(self) -> Path:
        return Path(self.settings_dict["NAME"])

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        if has_another_files_log(self._file):
            raise Damaged("another file has been copied over it")
        opened = super().get_new_connection(conn_params)
        self._opened_file = fingerprint(self._file)
        return opened

    def create_cursor(self, name: str | None = None) -> Any:
        return self.connection.cursor(factory=_Cursor)

    def _start_transaction_under_autocommit(self) -> None:
        with _first_in_this_process(), _first_of_all(f"{self._file}-turn"):
            if fingerprint(self._file) != self._opened_file:
                raise Damaged("its file was replaced, overwritten or removed")
            super()._start_transaction_under_autocommit()  # type: ignore[misc]
