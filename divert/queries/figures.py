"""A period's diverts as arrays, and the figures drawn from them."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import Aggregate, Case, FloatField, Func, QuerySet, TextField, When

from divert.models import Divert
from divert.queries import history
from divert.rules.spans import Numbers, seconds_between, without_overlap
from portal.core.periods import Period
from portal.region.models import Hospital

OPEN, EXPIRED, ENDED, UNKNOWN = range(4)
# A hospital's ID times this, plus a type's ID, is one number for the pair.
PAIR_BASE = 2**24


class Epoch(Func):
    """Seconds since 1970. Building datetimes would take most of a large report's time."""

    template = "date_part('epoch', %(expressions)s)"
    output_field = FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="(julianday(%(expressions)s) - 2440587.5) * 86400")


class Listed(Aggregate):
    """A column, rounded to whole numbers, as one text. That is read twice as fast as the same in rows."""

    template = "string_agg((%(expressions)s)::bigint::text, ',')"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="group_concat(CAST(round(%(expressions)s) AS INTEGER))")


@dataclass
class Figures:
    count: int = 0
    renewals: int = 0
    expired: int = 0
    ended: int = 0
    seconds: float = 0
    median: timedelta = timedelta()
    longest: timedelta = timedelta()
    # Of the time that has passed, for the hospitals counted.
    share: float = 0

    @property
    def time(self) -> timedelta:
        return timedelta(seconds=self.seconds)

    @property
    def hours(self) -> float:
        return self.seconds / 3600

    @property
    def percent(self) -> float:
        return self.share * 100


class Spans:
    def __init__(self, period: Period, hospitals: QuerySet[Hospital], now: datetime, type: str = "") -> None:
        self.period = period
        self.opens = period.starts_at.timestamp()
        # Time that hasn't passed yet is neither on divert nor off it.
        self.closes = max(self.opens, min(period.ends_at, now).timestamp())
        rows = _fetch(history.during(period, hospitals, type).filter(is_void=False))
        self.hospital, self.type, start_ms, end_ms, self.renewals, outcome = rows
        # A closed hospital counts only in a period when it diverted.
        on_board = hospitals.filter(is_active=True).values_list("pk", flat=True)
        self.hospitals = len({*on_board, *np.unique(self.hospital)})
        starts = start_ms / 1000
        ends = end_ms / 1000
        has_lapsed = (outcome == OPEN) & (ends <= now.timestamp())
        self.outcome = np.where(has_lapsed, EXPIRED, outcome)
        self.began_within = starts >= self.opens
        self.starts = np.clip(starts, self.opens, self.closes)
        self.ends = np.clip(ends, self.opens, self.closes)

    @property
    def elapsed(self) -> float:
        return self.closes - self.opens

    @cached_property
    def pair(self) -> Numbers:
        return self.hospital * PAIR_BASE + self.type

    @cached_property
    def starts_by_type(self) -> Numbers:
        """Starts that count a hospital's time on each type once."""
        return without_overlap(self.pair, self.starts, self.ends)

    @cached_property
    def starts_by_hospital(self) -> Numbers:
        """Starts that count a hospital's time once, whatever the types."""
        return without_overlap(self.hospital, self.starts, self.ends)

    def by_hospital_and_type(self) -> dict[tuple[int, int], Figures]:
        return {divmod(key, PAIR_BASE): each for key, each in self._group(self.pair, self.starts_by_type).items()}

    def by_hospital(self) -> dict[int, Figures]:
        return self._group(self.hospital, self.starts_by_hospital)

    def by_type(self) -> dict[int, Figures]:
        return self._group(self.type, self.starts_by_type, self.hospitals)

    def total(self) -> Figures:
        return self._group(np.zeros_like(self.type), self.starts_by_hospital, self.hospitals).get(0, Figures())

    def seconds_between(self, edges: list[float]) -> Numbers:
        return seconds_between(np.array(edges), self.starts_by_hospital, self.ends)

    def _group(self, keys: Numbers, starts: Numbers, hospitals: int = 1) -> dict[int, Figures]:
        order = np.argsort(keys, kind="stable")
        names, firsts = np.unique(keys[order], return_index=True)
        figures = {}
        for name, rows in zip(names, np.split(order, firsts[1:]), strict=False):
            lengths = np.sort(self.ends[rows] - self.starts[rows])
            outcomes = self.outcome[rows]
            seconds = float((self.ends[rows] - starts[rows]).sum())
            figures[int(name)] = Figures(
                count=len(rows),
                renewals=int(self.renewals[rows].sum()),
                expired=int((outcomes == EXPIRED).sum()),
                ended=int((outcomes == ENDED).sum()),
                seconds=seconds,
                median=timedelta(seconds=(lengths[len(rows) // 2] + lengths[(len(rows) - 1) // 2]) / 2),
                longest=timedelta(seconds=lengths[-1]),
                share=seconds / (self.elapsed * hospitals or 1),
            )
        return figures


def _fetch(diverts: QuerySet[Divert]) -> list[Numbers]:
    outcome = Case(
        When(outcome="", then=OPEN),
        When(outcome="expired", then=EXPIRED),
        When(outcome__in=["ended", "replaced", "overruled", "suspended"], then=ENDED),
        default=UNKNOWN,
    )
    columns = ["hospital", "type", Epoch("started_at") * 1000, Epoch("ends_at") * 1000, "renewals", outcome]
    # The aggregates of one query are fed the same rows in the same order, so the columns line up.
    texts = diverts.aggregate(**{f"column{place}": Listed(column) for place, column in enumerate(columns)})
    return [np.fromstring(text or "", np.int64, sep=",").astype(np.float64) for text in texts.values()]
