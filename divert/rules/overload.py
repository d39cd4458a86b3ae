"""When an area is overloaded. The live board and a trial on past data use the same rule."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta


@dataclass(frozen=True)
class Policy:
    hospitals: int
    # None: until one of them comes off divert.
    lasts: timedelta | None = None
    # Whether it ends the running ED diverts, and bars new ones.
    ends_diverts: bool = False

    def holds_until(self, now: datetime, ends: Collection[datetime]) -> datetime | None:
        """Given when each hospital's ED divert ends, the end of an overload that begins now, if one does."""
        on_divert = [end for end in ends if end > now]
        if len(on_divert) < self.hospitals:
            return None
        return now + self.lasts if self.lasts else min(on_divert)


def replay(
    policy: Policy, diverts: Iterable[tuple[int, datetime, datetime]], exempt: Collection[int] = ()
) -> Iterator[tuple[datetime, datetime]]:
    """The overloads that past ED diverts (hospital, start, end) would have caused."""
    ends: dict[int, datetime] = {}
    began = None
    until = None
    in_order = sorted(diverts, key=lambda divert: divert[1])
    # A last divert that never starts settles whatever still holds.
    for hospital, start, end in [*in_order, (0, None, None)]:
        # Settle what happens before this divert starts: an overload that runs out may begin again.
        while began and until and (start is None or until < start or (policy.ends_diverts and until == start)):
            again = policy.holds_until(until, ends.values())
            if policy.lasts or not again:
                yield began, until
                began = until if again else None
            until = again
        if start and end:
            ends[hospital] = max(end, ends.get(hospital, end))
            if not began:
                until = policy.holds_until(start, ends.values())
                began = start if until else None
            if began and policy.ends_diverts:
                ends = {each: ends[each] for each in ends.keys() & exempt}
