"""The dates that a report covers."""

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
    """A range of local dates, with both ends included."""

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

    @classmethod
    def month_of(cls, day: date, months: int = 1) -> "Period":
        """That day's whole month, and as many before it as make up `months`."""
        number = _month_number(day)
        return cls(_first_day(number + 1 - months), _first_day(number + 1) - DAY)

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
        day_after = self.end + DAY
        if self.start.day == 1 and day_after.day == 1:
            months = _month_number(day_after) - _month_number(self.start)
            start = _first_day(_month_number(self.start) - months)
        else:
            start = self.start - (day_after - self.start)
        return Period(start, self.start - DAY)

    @property
    def months(self) -> list[date]:
        """The first day of each month that it touches."""
        numbers = range(_month_number(self.start), _month_number(self.end) + 1)
        return [_first_day(number) for number in numbers]

    def __str__(self) -> str:
        return " to ".join(f"{day:%b} {day.day}, {day.year}" for day in (self.start, self.end))


def _month_number(day: date) -> int:
    """Numbers months from the year 0, so that they can be added and subtracted."""
    return day.year * 12 + day.month - 1


def _first_day(month_number: int) -> date:
    year, month = divmod(month_number, 12)
    return date(year, month + 1, 1)


def presets(today: date) -> dict[str, Period]:
    first = today.replace(day=1)
    this_month = _month_number(today)
    return {
        "Last 7 days": Period(today - 6 * DAY, today),
        "Last 30 days": Period(today - 29 * DAY, today),
        "This month": Period(first, today),
        "Last month": Period(_first_day(this_month - 1), first - DAY),
        "Last 12 months": Period(_first_day(this_month - 11), today),
        "This year": Period(first.replace(month=1), today),
        "Last year": Period(date(today.year - 1, 1, 1), date(today.year - 1, 12, 31)),
    }
