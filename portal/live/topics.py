"""How a write tells screens that something changed."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet

from portal.core.prepared import first, prepared
from portal.core.turns import turns
from portal.live.hub import hub
from portal.live.models import Topic

# Names, lists and layout: every live page reloads its content.
REGION = "region"
# Their streams end at each edit to the region, whose settings can ask more of their sign-in.
ADMINISTRATORS = "person/administrators"
COUNTER = "*"
CHANNEL = "divertboard"
# SQLite limits the values in one statement.
MOST_AT_ONCE = 400
_SALT = secrets.token_hex(8)

_touched: ContextVar[set[str] | None] = ContextVar("touched", default=None)


def this_process() -> str:
    """Marks a process's own notifications, of which it needn't be told."""
    return f"{_SALT}-{os.getpid()}"


def person(user_id: int) -> str:
    """Touching this ends that person's streams, so that their access is checked again."""
    return f"person/{user_id}"


def version_at(moment: datetime) -> int:
    return int(moment.timestamp() * 1_000_000)


@prepared
def _counter() -> QuerySet[Topic, int]:
    return Topic.objects.filter(name=COUNTER).values_list("version", flat=True)


@prepared
def _locked_counter() -> QuerySet[Topic]:
    return Topic.objects.select_for_update().filter(name=COUNTER)


def latest_version() -> int:
    return first(_counter()) or 0


@prepared
def changed_after(version: int) -> QuerySet[Topic, tuple[str, int]]:
    return Topic.objects.filter(version__gt=version).values_list("name", "version")


@contextmanager
def atomic() -> Iterator[None]:
    """A transaction that bumps its topics last, so the shared counter is the last lock that it takes."""
    if not connection.in_atomic_block:
        turns.let_others_in()
    with transaction.atomic():
        if _touched.get() is not None:
            yield
            return
        names: set[str] = set()
        token = _touched.set(names)
        try:
            yield
        finally:
            _touched.reset(token)
        if names:
            _bump(names)


def touch(*names: str) -> None:
    touched = _touched.get()
    if touched is not None:
        touched.update(names)
    else:
        with transaction.atomic():
            _bump(set(names))


def _bump(names: set[str]) -> None:
    # The lock makes versions commit in order. Following the clock keeps them rising across a restore.
    latest = first(_locked_counter()) or Topic.objects.select_for_update().get_or_create(name=COUNTER)[0]
    version = max(latest.version + 1, time.time_ns() // 1000)
    for bumped in _in_batches(sorted(names | {COUNTER})):
        _write_version(bumped, version)
    transaction.on_commit(hub.stir)


def _in_batches(names: list[str]) -> Iterator[list[str]]:
    return (names[start : start + MOST_AT_ONCE] for start in range(0, len(names), MOST_AT_ONCE))


def _write_version(bumped: list[str], version: int) -> None:
    """In plain SQL, since every write ends with this, and holds up all others until it commits."""
    rows = ", ".join(["(%s, %s)"] * len(bumped))
    upsert = f"INSERT INTO live_topic (name, version) VALUES {rows} ON CONFLICT (name) DO UPDATE SET version = %s"
    if connection.vendor == "postgresql":
        upsert += f"; NOTIFY {CHANNEL}, '{this_process()}'"
    values: list[Any] = [value for name in bumped for value in (name, version)]
    with connection.cursor() as cursor:
        cursor.execute(upsert, [*values, version])
