"""The dates that a report covers, and the form that chooses them."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from django.db.models import Q
from django.utils import timezone

from portal.core.errors import Refused

DAY = timedelta(days=1)
MOST_YEARS = 20


def midnight(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time())).astimezone(UTC)


@dataclass(frozen=True)
class Period:
    """Local dates, both included."""

    start: date
    end: date

    @classmethod
    def checked(cls, start: date, end: date) -> "Period":
        for name, day in (("start", start), ("end", end)):
            if not 1970 <= day.year <= 2200:
                raise Refused(f"The {name} date's year, {day.year}, is out of range.", name)
        if end < start:
            raise Refused("The end date is before the start date.", "end")
        if (end - start).days > MOST_YEARS * 366:
            raise Refused(f"That range is too long. A report covers {MOST_YEARS} years at most.", "start")
        return cls(start, end)

    @property
    def starts_at(self) -> datetime:
        return midnight(self.start)

    @property
    def ends_at(self) -> datetime:
        return midnight(self.end + DAY)

    def holds(self, field: str) -> Q:
        return Q(**{f"{field}__gte": self.starts_at, f"{field}__lt": self.ends_at})

    @property
    def previous(self) -> "Period":
        """The same number of whole months, or else of days, just before."""
        if self.start.day == (self.end + DAY).day == 1:
            months = 2 * _month(self.start) - _month(self.end + DAY)
            return Period(date(months // 12, months % 12 + 1, 1), self.start - DAY)
        return Period(self.start - (self.end + DAY - self.start), self.start - DAY)

    @property
    def months(self) -> list[date]:
        """The first day of each month that it touches."""
        return [date(n // 12, n % 12 + 1, 1) for n in range(_month(self.start), _month(self.end) + 1)]

    def __str__(self) -> str:
        return " to ".join(f"{day:%b} {day.day}, {day.year}" for day in (self.start, self.end))


def _month(day: date) -> int:
    return day.year * 12 + day.month - 1


def presets(today: date) -> dict[str, Period]:
    first = today.replace(day=1)
    return {
        "Last 7 days": Period(today - 6 * DAY, today),
        "Last 30 days": Period(today - 29 * DAY, today),
        "This month": Period(first, today),
        "Last month": Period((first - DAY).replace(day=1), first - DAY),
        "Last 12 months": Period((first.replace(year=first.year - 1) + 31 * DAY).replace(day=1), today),
        "This year": Period(first.replace(month=1), today),
        "Last year": Period(date(today.year - 1, 1, 1), date(today.year - 1, 12, 31)),
    }
