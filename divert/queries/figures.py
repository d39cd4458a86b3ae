"""A period's diverts as arrays, and the figures drawn from them."""

from collections.abc import Callable
from copy import copy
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
    # Of the time that the hospitals were on the board.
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
        starts = start_ms / 1000
        ends = end_ms / 1000
        has_lapsed = (outcome == OPEN) & (ends <= now.timestamp())
        self.outcome = np.where(has_lapsed, EXPIRED, outcome)
        self.began_within = starts >= self.opens
        self.starts = np.clip(starts, self.opens, self.closes)
        self.ends = np.clip(ends, self.opens, self.closes)
        # For each hospital that was on the board in the period, the stretches when it wasn't.
        self.absences = self._absences(hospitals)
        self.hospitals = len(self.absences)

    def _absences(self, hospitals: QuerySet[Hospital]) -> dict[int, list[tuple[float, float]]]:
        diverted = set(np.unique(self.hospital))
        found = {}
        for pk, is_active, off_board in hospitals.order_by().values_list("pk", "is_active", "off_board"):
            # When one left before such times were kept isn't known, so it counts only in a period when it diverted.
            if not is_active and not off_board and pk not in diverted:
                continue
            gaps = [(max(start or 0, self.opens), min(end or self.closes, self.closes)) for start, end in off_board]
            gaps = [(start, end) for start, end in gaps if start < end and not self._diverted_within(pk, start, end)]
            if not self.elapsed or sum(end - start for start, end in gaps) < self.elapsed:
                found[pk] = gaps
        return found

    def _diverted_within(self, hospital_id: int, start: float, end: float) -> bool:
        """An entry from a paper log shows that it was on a board then, whatever ours says."""
        return bool(((self.hospital == hospital_id) & (self.starts < end - 1) & (self.ends > start + 1)).any())

    def of_types(self, type_ids: list[int]) -> "Spans":
        """The same hospitals and time, with only these types' diverts."""
        some = copy(self)
        chosen = np.isin(self.type, type_ids)
        some.hospital = self.hospital[chosen]
        some.type = self.type[chosen]
        some.renewals = self.renewals[chosen]
        some.outcome = self.outcome[chosen]
        some.began_within = self.began_within[chosen]
        some.starts = self.starts[chosen]
        some.ends = self.ends[chosen]
        # The copy may have brought these along, as they were worked out for every type.
        some.pair = self.pair[chosen]
        some.starts_by_type = without_overlap(some.pair, some.starts, some.ends)
        some.starts_by_hospital = without_overlap(some.hospital, some.starts, some.ends)
        return some

    def seconds_on_board(self, hospital_id: int) -> float:
        return self.elapsed - sum(end - start for start, end in self.absences.get(hospital_id, []))

    def on_board_between(self, edges: list[float]) -> Numbers:
        """The hospitals' time on the board between each edge and the next."""
        gaps = np.array([gap for each in self.absences.values() for gap in each]).reshape(-1, 2)
        passed = np.diff(np.clip(edges, self.opens, self.closes))
        return passed * self.hospitals - seconds_between(np.array(edges), gaps[:, 0], gaps[:, 1])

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
        found = self._group(self.pair, self.starts_by_type, lambda pair: self.seconds_on_board(pair // PAIR_BASE))
        return {divmod(key, PAIR_BASE): each for key, each in found.items()}

    def by_hospital(self) -> dict[int, Figures]:
        return self._group(self.hospital, self.starts_by_hospital, self.seconds_on_board)

    def by_type(self) -> dict[int, Figures]:
        return self._group(self.type, self.starts_by_type, self._all_on_board)

    def total(self) -> Figures:
        return self._group(np.zeros_like(self.type), self.starts_by_hospital, self._all_on_board).get(0, Figures())

    def seconds_between(self, edges: list[float]) -> Numbers:
        return seconds_between(np.array(edges), self.starts_by_hospital, self.ends)

    def _all_on_board(self, key: int) -> float:
        return sum(map(self.seconds_on_board, self.absences))

    def _group(self, keys: Numbers, starts: Numbers, out_of: Callable[[int], float]) -> dict[int, Figures]:
        """`out_of` gives the seconds that a group's share is of."""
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
                share=seconds / (out_of(int(name)) or 1),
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
