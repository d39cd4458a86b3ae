"""The rules of procedures, read-outs and complaints."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time, timedelta

from dateutil.relativedelta import relativedelta
from django.utils import timezone

from dispatch.profiles.schema import Broadcasts, Procedure, Step
from portal.core.dates import localize


def _step_numbers(procedure: Procedure, ids: Collection[str]) -> str:
    return "; ".join(f"step {number}" for number, step in enumerate(procedure.steps, start=1) if step.id in ids)


def why_not_yet(procedure: Procedure, step: Step, done: Collection[str]) -> str:
    if missing := set(step.after) - set(done):
        return f"Do this first: {_step_numbers(procedure, missing)}."
    if ruled_out := set(step.unless) & set(done):
        return f"This doesn't apply after {_step_numbers(procedure, ruled_out)}."
    return ""


def why_still_open(procedure: Procedure, done: Collection[str]) -> str:
    ruled_out = {step.id for step in procedure.steps if set(step.unless) & set(done)}
    ways = [way for way in procedure.closes_with if ruled_out.isdisjoint(way)]
    left_to_do = [set(way) - set(done) for way in ways]
    if any(not steps for steps in left_to_do):
        return ""
    missing = ", or else ".join(dict.fromkeys(_step_numbers(procedure, steps) for steps in left_to_do))
    return f"It can't be closed until these are done: {missing}."


def deadlines(
    procedure: Procedure, opened_at: datetime, done: Mapping[str, datetime]
) -> Iterator[tuple[Step, datetime]]:
    """A step's time runs from when the steps before it are done."""
    for step in procedure.steps:
        if step.minutes is not None and not why_not_yet(procedure, step, done):
            ready_at = max([opened_at, *(done[before] for before in step.after)])
            yield step, ready_at + timedelta(minutes=step.minutes)


def may_be_one_subject(one: str, other: str) -> bool:
    """An alarm's subject is a unit, a place, a unit at a place, or blank. Two units at one place are two subjects."""
    if not one or not other:
        return True
    ones = one.lower().split(" at ")
    others = other.lower().split(" at ")
    return ones[0] in others or others[0] in ones


def on(day: date, clock: time) -> datetime:
    return localize(datetime.combine(day, clock), timezone.get_default_timezone())[0]


def next_time(clock: time, now: datetime) -> datetime:
    today = timezone.localdate(now)
    todays = on(today, clock)
    if todays > now:
        return todays
    return on(today + timedelta(days=1), clock)


def first_broadcast_day(rule: Broadcasts, called_in_at: datetime) -> date:
    today = timezone.localdate(called_in_at)
    return today if called_in_at <= on(today, rule.called_in_by) else today + timedelta(days=1)


def is_repeat(earlier: datetime, later: datetime) -> bool:
    """Infractions a year apart count as new."""
    return later < earlier + relativedelta(years=1)
