"""Which part the painter draws next."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from portal.screens.audiences import PartAudience

# All in seconds. No more parts are begun after this long, so that the watcher looks again soon.
TURN = 0.02
# Screens are told when a change has waited this long to be drawn.
LATE_AFTER = 3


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

    def add(self, audience: PartAudience, reason: Reason) -> None:
        if audience not in self.due or reason < self.due[audience].reason:
            self.due[audience] = Due(reason, time.monotonic())

    def turn(self) -> Iterator[PartAudience]:
        """Gives the parts to draw now. The quick go before the slow, so that most screens are told soonest."""
        begun_at = time.monotonic()
        ready = [audience for audience in self.due if audience.rested_at <= begun_at]
        if not ready:
            return
        for audience in sorted(ready, key=lambda audience: (self.due[audience].reason, audience.seconds_to_draw)):
            del self.due[audience]
            yield audience
            if time.monotonic() - begun_at > TURN:
                break
        # So that none waits for ever.
        if self.due.pop(ready[0], None):
            yield ready[0]

    def late(self) -> list[PartAudience]:
        long_ago = time.monotonic() - LATE_AFTER
        return [audience for audience, due in self.due.items() if due.reason == Reason.CHANGED and due.since < long_ago]

    def seconds_to_next(self) -> float | None:
        now = time.monotonic()
        return min((audience.rested_at - now for audience in self.due), default=None)
