"""Which part the painter draws next, and when it waits."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from portal.live.door import LONGEST_WAIT, door
from portal.screens.audiences import PartAudience

# All in seconds. No more parts are begun after this long, so that the watcher looks again soon.
TURN = 0.02
# A change that has waited this long no longer gives way to requests.
LATE_AFTER = 0.7


class Reason(IntEnum):
    """Why a part is due to be drawn, most pressing first."""

    CHANGED = 0
    NEWCOMER = 1
    REGION_EDITED = 2


@dataclass
class Due:
    reason: Reason
    since: float


class Schedule:
    def __init__(self) -> None:
        # In the order that they fell due.
        self.due: dict[PartAudience, Due] = {}
        self.giving_way_until = 0.0

    def add(self, audience: PartAudience, reason: Reason) -> None:
        if audience not in self.due or reason < self.due[audience].reason:
            self.due[audience] = Due(reason, time.monotonic())

    def turn(self) -> Iterator[PartAudience]:
        """Gives the parts to draw now. The quick go before the slow, so that most screens are told soonest."""
        begun_at = time.monotonic()
        ready = [audience for audience in self.due if audience.rested_at <= begun_at]
        if self._gives_way(ready, begun_at) or not ready:
            return
        for audience in sorted(ready, key=lambda audience: (self.due[audience].reason, audience.seconds_to_draw)):
            del self.due[audience]
            yield audience
            if time.monotonic() - begun_at > TURN:
                break
        # So that none waits for ever.
        if self.due.pop(ready[0], None):
            yield ready[0]

    def _gives_way(self, ready: list[PartAudience], now: float) -> bool:
        if not door.is_watcher_waiting:
            self.giving_way_until = now + LONGEST_WAIT
        # Drawings merge while they wait, and a CAD's events don't.
        is_pressing = not door.has_a_backlog and any(self._is_late(audience, now) for audience in ready)
        may_wait = now < self.giving_way_until and not is_pressing
        door.is_watcher_waiting = bool(ready) and door.is_busy and may_wait
        return door.is_watcher_waiting

    def _is_late(self, audience: PartAudience, now: float) -> bool:
        due = self.due[audience]
        return due.reason == Reason.CHANGED and now - due.since > LATE_AFTER

    def seconds_to_next(self) -> float | None:
        now = time.monotonic()
        if door.is_watcher_waiting:
            return self.giving_way_until - now
        return min((audience.rested_at - now for audience in self.due), default=None)
