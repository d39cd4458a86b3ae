"""A whole call gives the same record however the signal behaves."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from dispatch.incidents.models import IncidentEvent, Response
from dispatch.patching.models import Trip
from tests.browser.phones import (
    STEPS,
    dispatch,
    open_phone,
    until_sent,
)
from tests.helpers import LGH, person
from tests.servers import wait_for


def run_call(phone, before=lambda name: None, after=lambda name: None):
    """Gives the times between which each step was taken."""
    spans = {}
    for name, step in STEPS.items():
        before(name)
        begun_at = timezone.now()
        step(phone)
        # The press is stored a moment after the tap.
        phone.wait_for_timeout(150)
        spans[name] = (begun_at, timezone.now())
        after(name)
    return spans


def assert_on_record(spans):
    wait_for(lambda: Response.objects.get().available)
    [trip] = Trip.objects.all()
    assert (trip.hospital.slug, trip.patient_class, trip.complaint) == (LGH, 1, "Crushing pain")
    assert trip.outcome == "transferred"
    assert trip.incident_number == "26-A1"
    assert trip.patches.get().submissions.count() == 1
    statuses = [name for name in STEPS if name != "report"]
    pressed = IncidentEvent.objects.filter(actor=person("crew")).order_by("at")
    assert [event.name for event in pressed] == statuses
    times = {name: getattr(Response.objects.get(), name) for name in statuses}
    assert (trip.started_at, trip.arrived_at, trip.ended_at) == (
        times["transporting"],
        times["at_hospital"],
        times["care_transferred"],
    )
    for name, at in times.items():
        earliest, latest = spans[name]
        # The phone's idea of the server's time is behind by however long its page took to load.
        assert earliest - timedelta(seconds=5) <= at <= latest, name


@pytest.mark.parametrize("cut_at", STEPS)
def test_a_call_is_the_same_on_record_wherever_the_signal_is_lost(window, signal, cut_at):
    dispatch()
    phone = open_phone(window, signal)

    def cut(name):
        if name == cut_at:
            until_sent(phone)
            signal.cut()

    spans = run_call(phone, before=cut)
    expect(phone.locator("#outbox")).to_contain_text("Not sent yet")
    phone.reload()
    expect(phone.locator("#outbox")).to_contain_text("Not sent yet")
    signal.restore()
    assert_on_record(spans)


def test_a_call_is_the_same_on_record_when_every_reply_is_lost(window, signal):
    dispatch()
    phone = open_phone(window, signal)

    def lose_reply(name):
        signal.loses_next_answer = True

    def recover(name):
        wait_for(lambda: not signal.loses_next_answer)
        expect(phone.locator("#outbox")).to_contain_text("Not sent yet")
        signal.restore()
        until_sent(phone)

    assert_on_record(run_call(phone, lose_reply, recover))
    assert signal.answers_lost == len(STEPS)
