"""When a run's timers start and stop, what they call for, and what answers that."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from dispatch.profiles.course import LEAVING, MOVING, Episode, Event, Run
from dispatch.profiles.schema import Timer, TimerStep
from dispatch.profiles.timers.due import Due, RunPrompts
from dispatch.profiles.timers.timeline import EventIndex, Series, earliest, order

# What stops a timer without its having to say so, by the event that starts it.
STOPPED_BY = {"on_scene": LEAVING, "available": ["at_station"]}
# These hold for a timer that starts after them, too.
STANDING = ("hold", "waived")
# The prompts that paging the unit again answers.
ANSWERED_BY_PAGING = ("repage", "radio_dispatch")
MOST_TURNS = 201
ACKNOWLEDGE = TimerStep(minutes=0, prompt="acknowledge", text="Acknowledge its message.")


@dataclass
class Stretch:
    """A stretch runs from a timer's start or restart to whatever stopped or restarted it."""

    start: Event
    end: Event | None


def first_dispatches(runs: list[Run]) -> dict[str | None, Series]:
    """Each run's first dispatch, by its level."""
    by_level: defaultdict[str | None, list[Event]] = defaultdict(list)
    for run in runs:
        if dispatch := run.first("dispatched"):
            by_level[run.detail("level")].append(dispatch)
    return {level: Series(sorted(dispatches, key=order)) for level, dispatches in by_level.items()}


class RunTimers:
    """The timers of one unit's run, or of the whole incident."""

    def __init__(
        self, timers: list[Timer], episode: Episode, run: Run, shared: EventIndex, same_level: Series, now: datetime
    ) -> None:
        """`same_level` has the first dispatch of every run at this one's level."""
        self.timers = timers
        self.episode = episode
        self.run = run
        self.own = EventIndex(run.events)
        self.indexes = [self.own, shared]
        self.same_level = same_level
        self.now = now

    def prompts(self, *, acknowledge_messages: bool) -> list[Due]:
        prompts = RunPrompts()
        for due in self._timed():
            prompts.add(due)
        for event in self.run.events:
            if event.name == "no_answer":
                self._follow_silence(event, prompts)
            elif acknowledge_messages and event.data.get("from_crew"):
                prompts.add(self._acknowledgement(event))
        return prompts.found

    def _timed(self) -> Iterator[Due]:
        for timer in self.timers:
            if not timer.answering:
                for stretch in self._stretches(timer):
                    yield from self._steps_due(timer, stretch)

    def _follow_silence(self, silence: Event, prompts: RunPrompts) -> None:
        """Adds what comes next when a check gets no answer."""
        check = prompts.left_unanswered_by(silence)
        if check is None:
            return
        check.settle(silence)
        for timer in self.timers:
            if timer.answering == check.step.prompt:
                for due in self._steps_due(timer, Stretch(silence, self._stop(timer, silence))):
                    prompts.add(due)

    def _acknowledgement(self, message: Event) -> Due:
        due = Due(ACKNOWLEDGE, self.run.unit, message.at)
        for index in self.indexes:
            due.settle(index.named("acknowledged").first_since(message.at))
        due.settle(self.episode.closed)
        return due

    def _first(self, name: str, after: Event | None = None) -> Event | None:
        return earliest(index.named(name).first(after) for index in self.indexes)

    def _stretches(self, timer: Timer) -> Iterator[Stretch]:
        starts = [event for index in self.indexes for event in index.named(timer.starts).events]
        stop = None
        for start in sorted(starts, key=order):
            if stop and start.order < stop.order:
                continue  # It is already running.
            stop = self._stop(timer, start)
            yield from self._split_at_restarts(timer, start, stop)
            if stop is None or timer.starts == "dispatched":
                return

    def _split_at_restarts(self, timer: Timer, start: Event, stop: Event | None) -> Iterator[Stretch]:
        if timer.restarts is None:
            yield Stretch(start, stop)
            return
        # Nothing falls due between close restarts, so roll calls of every unit needn't be walked for each one.
        shortest = timedelta(minutes=min(step.minutes for step in timer.steps))
        restarts = [
            restart
            for index in self.indexes
            for restart in index.before_lulls(timer.restarts, shortest).between(start, stop)
        ]
        for beginning in [start, *sorted(restarts, key=order)]:
            yield Stretch(beginning, earliest([stop, self._first(timer.restarts, after=beginning)]))

    def _stop(self, timer: Timer, start: Event) -> Event | None:
        ends = []
        for name in [*timer.stops, *STOPPED_BY.get(start.name, MOVING)]:
            earlier_ones_count = start.name == "dispatched" or name in STANDING
            for index in self.indexes:
                series = index.confirmations(timer.enough_members) if name == "crew_confirmed" else index.named(name)
                ends.append(series.first(after=None if earlier_ones_count else start))
        if not self._outlasts_closing(start):
            ends.append(self.episode.closed)
        return earliest([*ends, self.episode.reopened, self.run.next_run])

    def _outlasts_closing(self, start: Event) -> bool:
        """A unit can still be on its way back when the incident is closed."""
        released = self.own.named("available").first()
        is_returning = released is not None and released.order <= start.order
        return is_returning and start.name in ("available", "no_answer")

    def _steps_due(self, timer: Timer, stretch: Stretch) -> Iterator[Due]:
        for step in timer.steps:
            for due_at in self._deadlines(timer, step, stretch):
                if self._is_needed(timer, stretch.start, due_at):
                    due = Due(step, self.run.unit, due_at)
                    due.settle(stretch.end)
                    due.settle(self._answer(due))
                    yield due

    def _deadlines(self, timer: Timer, step: TimerStep, stretch: Stretch) -> Iterator[datetime]:
        turns = MOST_TURNS if timer.repeats else 1
        for turn in range(1, turns + 1):
            due_at = stretch.start.at + turn * timedelta(minutes=step.minutes)
            # At the deadline itself, a unit is still in time.
            if stretch.end and stretch.end.at <= due_at:
                return
            yield due_at
            if due_at > self.now:
                return

    def _is_needed(self, timer: Timer, start: Event, due_at: datetime) -> bool:
        if not timer.needs:
            return True
        needed_by = due_at
        if timer.needs_within is not None:
            needed_by = start.at + timedelta(minutes=timer.needs_within)
        needed = self._first(timer.needs)
        return needed is not None and needed.at <= needed_by

    def _answer(self, due: Due) -> Event | None:
        """The first event that replies to the prompt, or does what it asks. What stops its timer settles it too."""
        name = due.step.prompt
        answers = [index.replies_to(name).first_since(due.due_at) for index in self.indexes]
        dispatches = self.own.named("dispatched")
        if name in ANSWERED_BY_PAGING:
            answers.append(dispatches.first_since(due.due_at))
        if name == "next_due":
            own_dispatch = dispatches.first() if self.run.unit else None
            answers.append(self.same_level.first_since(due.due_at, other_than=own_dispatch))
        return earliest(answers)
