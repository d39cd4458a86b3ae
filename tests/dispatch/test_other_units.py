"""A police car or a tow truck that a CAD reports isn't ours to prompt for."""

from datetime import timedelta

import pytest

from dispatch.profiles import loading
from dispatch.profiles.course import Event
from dispatch.profiles.timers import prompts
from tests.helpers import at

START = at("2026-06-10T16:00:00Z")


def event(minute, name, unit, **data):
    return Event(f"{minute} {name} {unit}", name, START + timedelta(minutes=minute), unit, data)


def due_minutes(profile, events, prompt):
    found = prompts(loading.named(profile), events, START + timedelta(minutes=25))
    return [(due.due_at - START) / timedelta(minutes=1) for due in found if due.step.prompt == prompt]


@pytest.mark.parametrize("profile", ["berks", "centre", "ehsf", "multnomah", "york"])
def test_it_gets_no_prompts(profile):
    events = [
        event(0, "dispatched", "Car 4", level="OTHER"),
        event(30, "on_scene", "Car 4", from_crew=True),
        event(90, "available", "Car 4"),
    ]
    assert prompts(loading.named(profile), events, START + timedelta(hours=5)) == []


def test_it_does_not_make_a_fire_call_medical():
    events = [
        event(0, "dispatched", "Car 4", level="OTHER"),
        event(0, "dispatched", "Engine 1", level="FIRE"),
        event(6, "no_answer", "Engine 1"),
    ]
    assert due_minutes("york", events, "next_due") == [6]


def test_the_first_dispatch_is_of_our_own_units():
    events = [
        event(0, "dispatched", "Car 4", level="OTHER"),
        event(3, "dispatched", "Medic 1", level="ALS"),
        event(3, "dispatched", "Engine 1", level="FIRE"),
        event(4, "responding", "Medic 1"),
        event(9, "no_answer", "Engine 1"),
    ]
    assert due_minutes("york", events, "next_due") == []


def test_it_does_not_start_the_incidents_own_timers():
    events = [
        event(0, "dispatched", "Car 4", level="OTHER"),
        event(10, "dispatched", "Engine 1", level="FIRE", working_fire=True),
    ]
    assert due_minutes("york", events, "time_check") == [30]
