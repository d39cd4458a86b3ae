"""Caps and cool-offs. The live board and a trial on past data use the same rule."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

# For a cap, diverts closer together than this are one.
A_BREAK = timedelta(minutes=15)

Span = tuple[datetime, datetime]
# A hospital's ID, a start and an end.
PastDivert = tuple[int, datetime, datetime]


@dataclass(frozen=True)
class Limits:
    """`earlier` is always one hospital's finished diverts of one type, in the order that they started."""

    most: timedelta | None = None
    cool_off: timedelta | None = None

    @classmethod
    def of_minutes(cls, most: int | None, cool_off: int | None) -> "Limits":
        return cls(timedelta(minutes=most) if most else None, timedelta(minutes=cool_off) if cool_off else None)

    def __bool__(self) -> bool:
        return bool(self.most or self.cool_off)

    @property
    def looks_back(self) -> timedelta:
        """A divert that ended longer ago than this has no bearing on a new one."""
        return max((self.most or timedelta()) + A_BREAK, self.cool_off or timedelta())

    def latest_end(self, start: datetime, earlier: Sequence[Span]) -> datetime | None:
        if not self.most:
            return None
        unbroken_since = start
        for began, ended in reversed(earlier):
            if unbroken_since - ended < A_BREAK:
                unbroken_since = min(unbroken_since, began)
        return unbroken_since + self.most

    def earliest_start(self, now: datetime, earlier: Sequence[Span]) -> datetime:
        if not earlier:
            return now
        last_end = max(ended for _, ended in earlier)
        start = max(now, last_end + self.cool_off) if self.cool_off else now
        latest_end = self.latest_end(start, earlier)
        if latest_end and latest_end <= start:
            return last_end + A_BREAK
        return start


def apply(limits: Limits, diverts: Iterable[PastDivert]) -> list[PastDivert]:
    """What would have been left of past diverts. One that is refused isn't tried again later."""
    allowed = []
    earlier: defaultdict[int, list[Span]] = defaultdict(list)
    for hospital, start, end in sorted(diverts, key=lambda divert: divert[1]):
        recent = [span for span in earlier[hospital] if span[1] > start - limits.looks_back]
        if limits.earliest_start(start, recent) > start:
            continue
        end = min(end, limits.latest_end(start, recent) or end)
        earlier[hospital] = [*recent, (start, end)]
        allowed.append((hospital, start, end))
    return allowed
