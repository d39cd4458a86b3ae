"""Which screens are drawn first, and how soon a drawing is sent."""

import threading
from unittest.mock import Mock

import pytest

from portal.core.turns import turns
from portal.live import watcher
from portal.live.hub import Client, Hub
from portal.screens import schedule as scheduling
from portal.screens.audiences import PartAudience
from portal.screens.schedule import Reason, Schedule
from portal.web.context import BANNERS_PART


def audience(screens, seconds):
    clients = {Client([]) for _ in range(screens)}
    return PartAudience(BANNERS_PART, "", (), clients, seconds_to_draw=seconds)


@pytest.fixture
def schedule(monkeypatch):
    """No time runs out, unless a test shortens it."""
    monkeypatch.setattr(scheduling, "TURN", 60)
    monkeypatch.setattr(scheduling, "OLDEST_EVERY", 60)
    return Schedule()


def test_the_part_that_tells_most_screens_for_its_time_goes_first_and_alone(schedule):
    one_phone = audience(screens=1, seconds=0.005)
    five_consoles = audience(screens=5, seconds=0.01)
    schedule.add(one_phone, Reason.CHANGED)
    schedule.add(five_consoles, Reason.CHANGED)
    assert list(schedule.turn()) == [five_consoles]
    assert list(schedule.turn()) == [one_phone]


def test_an_urgent_part_goes_before_a_quicker_one(schedule):
    quick = audience(screens=5, seconds=0.001)
    urgent = audience(screens=1, seconds=0.01)
    schedule.add(quick, Reason.CHANGED)
    schedule.add(urgent, Reason.URGENT)
    assert list(schedule.turn()) == [urgent]


def test_the_screens_of_an_urgent_part_are_told_when_it_is_late(schedule, monkeypatch):
    monkeypatch.setattr(scheduling, "LATE_AFTER", -1)
    urgent = audience(screens=1, seconds=0.01)
    schedule.add(urgent, Reason.URGENT)
    assert schedule.late() == [urgent]


def test_newcomers_are_drawn_several_to_a_turn(schedule):
    newcomers = [audience(screens=1, seconds=0.005) for _ in range(3)]
    for each in newcomers:
        schedule.add(each, Reason.NEWCOMER)
    assert list(schedule.turn()) == newcomers


def test_a_part_that_is_always_passed_over_gets_its_turn(schedule, monkeypatch):
    slow = audience(screens=1, seconds=1)
    schedule.add(slow, Reason.REGION_EDITED)
    schedule.add(audience(screens=5, seconds=0.01), Reason.CHANGED)
    monkeypatch.setattr(scheduling, "OLDEST_EVERY", -1)
    assert list(schedule.turn()) == [slow]


def test_the_watcher_keeps_its_turn_until_a_drawing_is_sent(db, monkeypatch):
    monkeypatch.setattr(watcher, "hub", Mock(confirmed_at=0, clients=[]))
    stop = threading.Event()
    tickets = []
    # One round that leaves something to send, the round that sends it, and a later one.
    pauses = [0, None, None]

    def take_turn(*_):
        tickets.append(turns.own.ticket)
        if len(pauses) == 1:
            stop.set()
        return pauses.pop(0)

    watcher.watch_forever(stop, take_turn)
    drawing, sending, later = tickets
    assert sending is drawing
    assert later is not drawing


def test_a_press_is_answered_once_all_that_it_changed_has_been_sent(db, monkeypatch):
    hub = Hub()
    monkeypatch.setattr(watcher, "hub", hub)
    hub.loop = Mock()
    stop = threading.Event()
    was_told = []
    pauses = [0, None]

    def take_turn(*_):
        was_told.append(hub.all_told.is_set())
        if len(pauses) == 1:
            stop.set()
        return pauses.pop(0)

    hub.all_told.set()
    hub.stir()
    watcher.watch_forever(stop, take_turn)
    assert was_told == [False, False]
    assert hub.all_told.is_set()
