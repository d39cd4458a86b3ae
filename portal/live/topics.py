"""How a write tells screens that something changed."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime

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

_touched: ContextVar[set[str] | None] = ContextVar("touched", default=None)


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
    Topic.objects.bulk_create(
        [Topic(name=name, version=version) for name in names | {COUNTER}],
        update_conflicts=True,
        unique_fields=["name"],
        update_fields=["version"],
    )
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"NOTIFY {CHANNEL}")
    transaction.on_commit(hub.stir)
