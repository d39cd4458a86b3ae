"""A prompt that is due, and the choice of the one that a unit has left unanswered."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from heapq import heappop, heappush

from dispatch.profiles.course import Event
from dispatch.profiles.schema import TimerStep


@dataclass
class Due:
    step: TimerStep
    unit: str
    due_at: datetime
    # The event that settled it, after it fell due.
    answer: Event | None = None

    def settle(self, event: Event | None) -> None:
        if event is None or event.at < self.due_at:
            return
        if self.answer is None or event.order < self.answer.order:
            self.answer = event


class RunPrompts:
    """A run's prompts in the order of their finding. Ask about its `no_answer` events in their order too."""

    def __init__(self) -> None:
        self.found: list[Due] = []
        # A heap of those not yet due, each with its place in `found`.
        self._coming: list[tuple[datetime, int]] = []
        # Heaps of the places of those that have fallen due, negated so that the last is on top.
        self._fallen: list[int] = []
        self._fallen_by_name: defaultdict[str, list[int]] = defaultdict(list)

    def add(self, due: Due) -> None:
        heappush(self._coming, (due.due_at, len(self.found)))
        self.found.append(due)

    def left_unanswered_by(self, silence: Event) -> Due | None:
        """The last prompt that was due and open at the time, and of the name that the event gives, if it gives one."""
        self._advance_to(silence.at)
        places = self._fallen
        if "prompt" in silence.data:
            places = self._fallen_by_name[silence.data["prompt"]]
        while places:
            due = self.found[-places[0]]
            if due.answer is None or due.answer.order >= silence.order:
                return due
            heappop(places)  # What was settled before this silence was settled before every later one.
        return None

    def _advance_to(self, moment: datetime) -> None:
        while self._coming and self._coming[0][0] <= moment:
            _, place = heappop(self._coming)
            heappush(self._fallen, -place)
            heappush(self._fallen_by_name[self.found[place].step.prompt], -place)
