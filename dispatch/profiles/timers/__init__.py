"""Which prompts an incident's SOP calls for: one pure function of profile, events and time.

It runs over the whole history at every event, so nothing here scans the events once for each prompt or each unit.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime

from dispatch.profiles.course import Course, Episode, Event, Run
from dispatch.profiles.schema import Profile
from dispatch.profiles.timers.conditions import Conditions
from dispatch.profiles.timers.due import Due
from dispatch.profiles.timers.timeline import EventIndex, Series, order
from dispatch.profiles.timers.timers import RunTimers, first_dispatches

__all__ = ["Due", "prompts"]

# The level of a police car or a tow truck that a CAD tells us about.
NOT_OURS = "OTHER"


def prompts(profile: Profile, events: Iterable[Event] | Course, now: datetime) -> list[Due]:
    """Those that have fallen due by `now`, and those that will if nothing else happens."""
    course = events if isinstance(events, Course) else Course(events)
    # Two timers may call for the same thing at once.
    unique: dict[tuple[datetime, str, str], Due] = {}
    for episode in course.episodes:
        for due in _of_episode(profile, course, episode, now):
            unique[due.due_at, due.unit, due.step.prompt] = due
    return sorted(unique.values(), key=lambda due: (due.due_at, due.unit))


def _of_episode(profile: Profile, course: Course, episode: Episode, now: datetime) -> Iterator[Due]:
    runs = [run for run in episode.runs if run.detail("level") != NOT_OURS]
    conditions = Conditions(profile, course.facts, runs)
    shared = EventIndex(episode.shared)
    sent_by_level = first_dispatches(runs)
    for run in [*runs, _whole_incident(runs)]:
        same_level = sent_by_level.get(run.detail("level"), Series())
        timers = RunTimers(conditions.timers_for(run), episode, run, shared, same_level, now)
        yield from timers.prompts(acknowledge_messages=profile.acknowledge_messages)


def _whole_incident(runs: list[Run]) -> Run:
    """The incident's own timers see it as a run with no unit, which has every unit's dispatches."""
    dispatches = [event for run in runs for event in run.events if event.name == "dispatched"]
    return Run("", sorted(dispatches, key=order))
