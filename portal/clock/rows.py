"""Keeps one failing row from holding up the rest of a job.

rows = DueRows("Remind hospitals of expiring diverts", due, now)
for divert in rows.ready[:100]:
    with rows.isolated(divert.pk), topics.atomic():
        remind(divert)
"""

import logging
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from functools import cached_property, wraps
from typing import Any, Generic, TypeVar

import psycopg
from django.db import InterfaceError, OperationalError
from django.db.models import Model, QuerySet
from django.utils import timezone

from portal.clock.models import Failure
from portal.core.prepared import has_rows

logger = logging.getLogger(__name__)

FIRST_WAIT = timedelta(seconds=5)
LONGEST_WAIT = timedelta(minutes=1)
# For one job in one sweep. It is well under any job's slice, so failing rows can't fill one.
MOST_RETRIES = 20
# Operational errors that are about one statement: a deadlock, a limit, a lock or a time-out.
POSTGRESQL_STATEMENT_ERRORS = ("40", "54", "55", "57014")
SQLITE_STATEMENT_ERRORS = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_TOOBIG)

Row = TypeVar("Row", bound=Model)
Job = Callable[[datetime], None]


class Round:
    """What the jobs of one sweep share, so that an idle sweep asks about failures only once."""

    def __init__(self) -> None:
        self.jobs_run: set[str] = set()
        self.has_failed_rows = False

    @cached_property
    def failing_jobs(self) -> set[str]:
        return set(Failure.objects.order_by().values_list("job", flat=True).distinct())

    def forget_retired_jobs(self) -> None:
        """An upgrade may remove or rename a job, whose failures nothing else would clear."""
        if retired := self.failing_jobs - self.jobs_run:
            Failure.objects.filter(job__in=retired).delete()


_round: ContextVar[Round | None] = ContextVar("round", default=None)


@contextmanager
def new_round() -> Iterator[Round]:
    current = Round()
    token = _round.set(current)
    try:
        yield current
    finally:
        _round.reset(token)


def if_any(due: Callable[[datetime], QuerySet[Any, Any]], *, ago: timedelta = timedelta()) -> Callable[[Job], Job]:
    """Skips a job unless this query finds something. Building its own queries each second would cost far more.

    The query is given the time that long `ago`. It is prepared, so it may only hand that to a filter.
    """
    is_due = has_rows(due)

    def decorate(job: Job) -> Job:
        @wraps(job)
        def guarded(now: datetime) -> None:
            if is_due(now - ago):
                job(now)

        return guarded

    return decorate


def is_database_lost(error: Exception) -> bool:
    """Whether any other row would have failed too: the database is unreachable, locked or full."""
    if not isinstance(error, OperationalError):
        return isinstance(error, InterfaceError)
    cause = error.__cause__
    if isinstance(cause, psycopg.Error) and cause.sqlstate:
        return not cause.sqlstate.startswith(POSTGRESQL_STATEMENT_ERRORS)
    return getattr(cause, "sqlite_errorcode", None) not in SQLITE_STATEMENT_ERRORS


def back_off(tries: int) -> timedelta:
    doublings = min(tries - 1, 20)
    return min(FIRST_WAIT * 2**doublings, LONGEST_WAIT)


class DueRows(Generic[Row]):
    """The rows that are due for one job. Making it forgets the failures of rows that no longer are."""

    def __init__(self, job: str, due: QuerySet[Row], now: datetime) -> None:
        """`job` is shown under Health and belongs to one kind of row. `due` isn't sliced."""
        self.job = job
        self._round = _round.get() or Round()
        self._round.jobs_run.add(job)
        self._retrying: set[int] = set()
        self._errors_logged: set[str] = set()
        # The due rows, without those that are waiting for their next try.
        self.ready = due
        if job in self._round.failing_jobs:
            self._forget_those_not_in(due)
            self._hold_back_failures(now)

    @contextmanager
    def isolated(self, pk: int) -> Iterator[None]:
        """Records an error instead of raising it. Put the row's transaction inside, so that it rolls back first."""
        try:
            yield
        except Exception as error:
            if is_database_lost(error):
                raise
            self._record(pk, error)
        else:
            if pk in self._retrying:
                self._failures().filter(record_id=pk).delete()

    def _failures(self) -> QuerySet[Failure]:
        return Failure.objects.filter(job=self.job)

    def _forget_those_not_in(self, due: QuerySet[Row]) -> None:
        over = self._failures().exclude(record_id__in=due.values("pk"))
        if over.exists():
            over.delete()

    def _hold_back_failures(self, now: datetime) -> None:
        longest_waiting = self._failures().filter(next_at__lte=now).order_by("next_at")
        self._retrying = set(longest_waiting.values_list("record_id", flat=True)[:MOST_RETRIES])
        waiting = self._failures().exclude(record_id__in=self._retrying)
        self.ready = self.ready.exclude(pk__in=waiting.values("record_id"))

    def _record(self, pk: int, error: Exception) -> None:
        self._round.has_failed_rows = True
        now = timezone.now()
        earlier = self._failures().filter(record_id=pk).first()
        tries = earlier.tries + 1 if earlier else 1
        failure = Failure(
            job=self.job,
            record_kind=str(self.ready.model._meta.verbose_name),
            record_id=pk,
            error=type(error).__name__,
            since=now,
            tries=tries,
            next_at=now + back_off(tries),
        )
        is_news = earlier is None or earlier.error != failure.error
        if is_news and failure.error not in self._errors_logged:
            self._errors_logged.add(failure.error)
            logger.error("%s: %s failed, and will be tried again", self.job, failure.record, exc_info=error)
        # One statement, since another worker may be recording the same row.
        Failure.objects.bulk_create(
            [failure],
            update_conflicts=True,
            unique_fields=["job", "record_id"],
            update_fields=["error", "tries", "next_at"],
        )
