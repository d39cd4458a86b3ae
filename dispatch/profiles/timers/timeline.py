"""Events, arranged so that the next one of a kind is found without a scan."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from operator import attrgetter

from dispatch.profiles.course import Event

order = attrgetter("order")


def earliest(events: Iterable[Event | None]) -> Event | None:
    return min(filter(None, events), key=order, default=None)


@dataclass
class Series:
    """Events of one kind, in order."""

    events: list[Event] = field(default_factory=list)

    def first(self, after: Event | None = None) -> Event | None:
        return self._get(self._place_after(after) if after else 0)

    def first_since(self, moment: datetime, other_than: Event | None = None) -> Event | None:
        place = bisect_left(self.events, moment, key=attrgetter("at"))
        if self._get(place) is other_than:
            place += 1
        return self._get(place)

    def between(self, start: Event, stop: Event | None) -> list[Event]:
        """Gives the events after the start and before the stop, if there is one."""
        end = bisect_left(self.events, stop.order, key=order) if stop else None
        return self.events[self._place_after(start) : end]

    def _place_after(self, event: Event) -> int:
        return bisect_right(self.events, event.order, key=order)

    def _get(self, place: int) -> Event | None:
        return self.events[place] if place < len(self.events) else None


class EventIndex:
    """A run's own events, or those that all the runs of an episode share."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._named: defaultdict[str, Series] = defaultdict(Series)
        self._replies: defaultdict[str, Series] = defaultdict(Series)
        self._confirmations: dict[int, Series] = {}
        self._before_lulls: dict[tuple[str, timedelta], Series] = {}
        for event in sorted(events, key=order):
            self._named[event.name].events.append(event)
            # Whatever a prompt's button records, it names the prompt.
            if "prompt" in event.data:
                self._replies[event.data["prompt"]].events.append(event)

    def named(self, name: str) -> Series:
        return self._named[name]

    def replies_to(self, prompt: str) -> Series:
        return self._replies[prompt]

    def confirmations(self, members: int) -> Series:
        """The confirmations of a crew that has at least that many members."""
        if members not in self._confirmations:
            events = self.named("crew_confirmed").events
            enough = [event for event in events if event.data.get("members", 0) >= members]
            self._confirmations[members] = Series(enough)
        return self._confirmations[members]

    def before_lulls(self, name: str, lull: timedelta) -> Series:
        """The events of that name which no other follows within that time."""
        if (name, lull) not in self._before_lulls:
            events = self.named(name).events
            found = [event for event, following in pairwise(events) if following.at - event.at > lull]
            self._before_lulls[name, lull] = Series(found + events[-1:])
        return self._before_lulls[name, lull]
