"""What an incident's type and events set off under its SOP: a pure function of the profile and the events."""

from collections.abc import Iterator
from dataclasses import dataclass

from dispatch.profiles import circumstances
from dispatch.profiles.course import Course, Event
from dispatch.profiles.schema import Profile, TimerStep, Trigger
from dispatch.profiles.timers.due import Due

# The prompt of every trigger that suggests a mass casualty.
MASS_CASUALTY = "mass_casualty"


@dataclass(frozen=True)
class Firing:
    trigger: Trigger
    cause: Event
    # The incident has already set off this alarm, for another unit or before its type changed.
    is_further: bool = False


def fired(profile: Profile, course: Course) -> list[Firing]:
    """The triggers that hold now. One that a change of type has made untrue is left out."""
    causes: dict[str, Event] = {}
    for event, facts in course.revisions:
        call = circumstances.of_call(profile, facts)
        causes = {each.code: causes.get(each.code, event) for each in profile.triggers if call.call_for(each)}
    found = []
    for trigger in profile.triggers:
        cause = causes.get(trigger.code)
        if cause and trigger.on:
            cause = course.firsts.get(trigger.on)
        if cause:
            found.append(Firing(trigger, cause))
    return found


def alarms(profile: Profile, course: Course) -> list[Firing]:
    """Each time that an alarm which holds now was declared. A CAD may put a second unit's MAYDAY on the same call."""
    found = []
    for firing in fired(profile, course):
        if firing.trigger.alarm:
            first, *further = [firing.cause] if firing.trigger.on else _declarations(profile, course, firing.trigger)
            found.append(Firing(firing.trigger, first))
            found += [Firing(firing.trigger, event, is_further=True) for event in further]
    return found


def _declarations(profile: Profile, course: Course, trigger: Trigger) -> Iterator[Event]:
    """The events that made the trigger hold, and those that gave the type again for another unit."""
    units: set[str] = set()
    revised = {event.key: facts for event, facts in course.revisions}
    holds = False
    for event in course.events:
        if event.key in revised:
            holds = circumstances.of_call(profile, revised[event.key]).call_for(trigger)
        gives_type = event.name in ("received", "updated") and "type" in event.data
        is_for_another_unit = gives_type and bool(event.unit) and event.unit.lower() not in units
        if not holds:
            units.clear()
        elif not units or is_for_another_unit:
            units.add(event.unit.lower())
            yield event


def reminders(profile: Profile, course: Course) -> list[Due]:
    found = []
    for firing in fired(profile, course):
        trigger = firing.trigger
        if trigger.reminder:
            name = MASS_CASUALTY if trigger.mass_casualty else trigger.code
            step = TimerStep(minutes=0, prompt=name, text=trigger.reminder, procedure=trigger.procedure)
            found.append(Due(step, "", firing.cause.at, answer=answer_to(name, course)))
    return found


def answer_to(prompt: str, course: Course) -> Event | None:
    """What settled a prompt that an incident has only once. It may have been done before it was asked for."""
    return course.replies.get(prompt) or course.episodes[0].closed
