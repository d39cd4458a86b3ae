"""Which prompts an incident's SOP calls for: one pure function of profile, events and time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from typing import Any

from dispatch.sop.course import LEAVING, MOVING, Course, Event, Run, Spell
from dispatch.sop.schema import Condition, Profile, Rung, Timer

# What stops a timer without its having to say so, by the event that starts it.
STOPPED_BY = {"on_scene": LEAVING, "available": ["at_station"]}
# These hold for a timer that starts after them, too.
STANDING = ("hold", "waived")
# Units toned within this long of the first are part of the first dispatch.
FIRST_DISPATCH = timedelta(minutes=1)
ACKNOWLEDGE = Rung(minutes=0, prompt="acknowledge", text="Acknowledge its message.")


@dataclass
class Due:
    step: Rung
    unit: str
    due_at: datetime
    # The event that settled it, after it fell due.
    answer: Event | None = None

    def settle(self, event: Event | None) -> None:
        if event and event.at >= self.due_at and (self.answer is None or event.order < self.answer.order):
            self.answer = event


def prompts(profile: Profile, events: Iterable[Event] | Course, now: datetime) -> list[Due]:
    """Those that have fallen due by `now`, and those that will if nothing else happens."""
    course = events if isinstance(events, Course) else Course(events)
    found: list[Due] = []
    for spell in course.spells:
        whole = Run(
            "", sorted((e for run in spell.runs for e in run.events if e.name == "dispatched"), key=lambda e: e.order)
        )
        for run in [*spell.runs, whole]:
            found += _Timers(profile, course, spell, run, now).prompts()
    # Two timers may call for the same thing at once.
    unique = {(due.due_at, due.unit, due.step.prompt): due for due in found}
    return sorted(unique.values(), key=lambda due: (due.due_at, due.unit))


def _holds(condition: Condition, facts: dict[str, Any]) -> bool:
    lists = all(
        facts[key] in wanted
        for key in ("level", "priority", "method", "apparatus")
        if (wanted := getattr(condition, key))
    )
    return lists and all(
        getattr(condition, key) in (None, facts[key]) for key in ("severe_weather", "with_first_medical")
    )


class _Timers:
    """The timers of one unit's run, or of the whole incident."""

    def __init__(self, profile: Profile, course: Course, spell: Spell, run: Run, now: datetime) -> None:
        self.profile, self.course, self.spell, self.run, self.now = profile, course, spell, run, now
        self.events = sorted([*run.events, *spell.shared], key=lambda event: event.order)
        facts, per = self._facts(), "unit" if run.unit else "incident"
        self.timers = [
            timer
            for timer in profile.timers
            if timer.per == per
            and (not timer.when or any(_holds(each, facts) for each in timer.when))
            and not any(_holds(each, facts) for each in timer.unless)
        ]

    def _facts(self) -> dict[str, Any]:
        run, incident = self.run, self.course.facts
        type = self.profile.type(incident.get("type", ""))
        sent = [(event.at, other) for other in self.spell.runs if (event := other.first("dispatched"))]
        first = [other for at, other in sent if at - min(at for at, _ in sent) <= FIRST_DISPATCH]
        medical = type.category == "medical" if type else any(other.said("level") != "FIRE" for other in first)
        return {
            "level": run.said("level", "BLS"),
            "priority": run.said("priority") or incident.get("priority", "emergency"),
            "method": run.said("method", "radio"),
            "apparatus": run.said("apparatus", "").lower(),
            "severe_weather": bool(run.said("severe_weather", incident.get("severe_weather"))),
            "with_first_medical": medical and any(other is run for other in first),
        }

    def _stop(self, timer: Timer, start: Event) -> Event | None:
        names = [*timer.stops, *STOPPED_BY.get(start.name, MOVING)]
        stops = [
            event
            for event in self.events
            if event.name in names
            and (event.name != "crew_confirmed" or event.data.get("members", 0) >= timer.enough_members)
            and (start.name == "dispatched" or event.name in STANDING or event.order > start.order)
        ]
        # A unit can still be on its way back when the incident is closed.
        returning = any(event.name == "available" and event.order <= start.order for event in self.run.events)
        closed = None if returning and start.name in ("available", "no_answer") else self.spell.closed
        ends = [*stops, closed, self.spell.reopened, self.run.next_run]
        return min(filter(None, ends), key=lambda event: event.order, default=None)

    def _is_needed(self, timer: Timer, start: Event, due_at: datetime) -> bool:
        by = due_at if timer.needs_within is None else start.at + timedelta(minutes=timer.needs_within)
        return not timer.needs or any(event.name == timer.needs and event.at <= by for event in self.events)

    def _climb(self, timer: Timer, start: Event, stop: Event | None) -> Iterator[Due]:
        for step in timer.steps:
            for turn in count(1):
                due = Due(step, self.run.unit, start.at + turn * timedelta(minutes=step.minutes))
                # At the deadline itself, a unit is still in time.
                if stop and stop.at <= due.due_at:
                    break
                if self._is_needed(timer, start, due.due_at):
                    due.settle(stop)
                    yield due
                if not timer.repeats or due.due_at > self.now or turn > 200:
                    break

    def _stretches(self, timer: Timer) -> Iterator[tuple[Event, Event | None]]:
        """Each start of a timer, with what stopped or restarted it."""
        after = None
        for start in (event for event in self.events if event.name == timer.starts):
            if after and start.order < after.order:
                continue
            after = self._stop(timer, start)
            for again in (e for e in self.events if e.name == timer.restarts and e.order > start.order):
                if after is None or again.order < after.order:
                    yield start, again
                    start = again
            yield start, after
            if after is None or timer.starts == "dispatched":
                return

    def _answer(self, due: Due) -> None:
        name = due.step.prompt
        for event in self.events:
            said = event.name in ("answered", "no_answer") and event.data.get("prompt") == name
            if said or (event.name == "dispatched" and name in ("repage", "radio_dispatch") and event.unit):
                due.settle(event)
        if name == "next_due":
            for other in self.spell.runs:
                if other is not self.run and other.said("level") == self.run.said("level"):
                    due.settle(other.first("dispatched"))

    def prompts(self) -> list[Due]:
        timers = [timer for timer in self.timers if not timer.answering]
        found = [due for timer in timers for stretch in self._stretches(timer) for due in self._climb(timer, *stretch)]
        for due in found:
            self._answer(due)
        for event in self.run.events:
            if event.name == "no_answer":
                found += self._follow(event, found)
            elif event.data.get("from_crew") and self.profile.acknowledge_messages:
                found.append(due := Due(ACKNOWLEDGE, self.run.unit, event.at))
                for later in self.events:
                    due.settle(later if later.name == "acknowledged" else self.spell.closed)
        return found

    def _follow(self, silence: Event, earlier: list[Due]) -> list[Due]:
        """What comes next when a check gets no answer."""
        asked = [
            due for due in earlier if due.due_at <= silence.at and (not due.answer or due.answer.order >= silence.order)
        ]
        asked = [due for due in asked if silence.data.get("prompt", due.step.prompt) == due.step.prompt]
        if not asked:
            return []
        asked[-1].settle(silence)
        timers = [timer for timer in self.timers if timer.answering == asked[-1].step.prompt]
        found = [due for timer in timers for due in self._climb(timer, silence, self._stop(timer, silence))]
        for due in found:
            self._answer(due)
        return found
