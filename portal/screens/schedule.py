"""Which part the painter draws next."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from portal.screens.audiences import PartAudience

# All in seconds. No more parts are begun after this long, so that the watcher looks again soon.
TURN = 0.02
# So that no part waits for ever.
OLDEST_EVERY = 0.05
# Screens are told when a change has waited this long to be drawn.
LATE_AFTER = 3


class Reason(IntEnum):
    """Why a part is due to be drawn, most pressing first."""

    # A change that could send an ambulance elsewhere.
    URGENT = -1
    CHANGED = 0
    NEWCOMER = 1
    REGION_EDITED = 2


@dataclass
class Due:
    reason: Reason
    since: float

    @property
    def is_a_change(self) -> bool:
        return self.reason in (Reason.URGENT, Reason.CHANGED)


class Schedule:
    def __init__(self) -> None:
        # In the order that they fell due.
        self.due: dict[PartAudience, Due] = {}
        self.oldest_drawn_at = 0.0

    def add(self, audience: PartAudience, reason: Reason) -> None:
        if audience not in self.due or reason < self.due[audience].reason:
            self.due[audience] = Due(reason, time.monotonic())

    def has_urgent(self) -> bool:
        now = time.monotonic()
        return any(due.reason == Reason.URGENT and audience.rested_at <= now for audience, due in self.due.items())

    def turn(self) -> Iterator[PartAudience]:
        """Gives the parts to draw before the watcher looks again."""
        begun_at = time.monotonic()
        for audience in self._in_order(begun_at):
            due = self.due.pop(audience)
            yield audience
            # People are waiting for a change, and it is sent only after the next look.
            if due.is_a_change or time.monotonic() - begun_at > TURN:
                break

    def _in_order(self, now: float) -> list[PartAudience]:
        """Those that tell the most screens for their time go first. Now and then the oldest goes instead."""
        ready = [audience for audience in self.due if audience.rested_at <= now]
        if ready and now - max(self.due[ready[0]].since, self.oldest_drawn_at) > OLDEST_EVERY:
            self.oldest_drawn_at = now
            return ready[:1]
        return sorted(ready, key=lambda audience: (self.due[audience].reason, audience.seconds_for_each_screen))

    def late(self) -> list[PartAudience]:
        long_ago = time.monotonic() - LATE_AFTER
        return [audience for audience, due in self.due.items() if due.is_a_change and due.since < long_ago]

    def seconds_to_next(self) -> float | None:
        now = time.monotonic()
        return min((max(0, audience.rested_at - now) for audience in self.due), default=None)
