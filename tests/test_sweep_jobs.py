"""Every job that works through rows goes on past one that fails."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import pytest
from django.utils import timezone

from dispatch import live
from dispatch.console import shift
from dispatch.console.models import ScriptedEvent
from dispatch.incidents.services import erasing, passing_on, record
from dispatch.incidents.services.intake import Intake
from dispatch.patching import notifications
from dispatch.patching.models import Trip
from dispatch.patching.services import delays, trips, upkeep, verdicts
from dispatch.profiles import loading
from dispatch.prompts import services as prompts
from dispatch.prompts.models import Prompt
from dispatch.sop.models import Complaint
from dispatch.sop.services import complaints, logbook
from dispatch.units.models import CenterSetup
from divert import alerts
from divert.models import Area, Display, Measure
from divert.services import displays, overload, reporting, status
from portal.alerts import delivery
from portal.alerts.models import Channel, Following, Message
from portal.clock.models import Failure, Pulse
from portal.region.models import Center, Region
from tests.dispatch.helpers import cad, center, request, send, typed
from tests.divert.helpers import add_feed, declare, report_numbers
from tests.helpers import LGH, hospital, member, person

pytestmark = pytest.mark.usefixtures("region", "clock")
DAY = timedelta(days=1)


@dataclass
class Case:
    """A job with two rows due, and a function that it calls once for each."""

    job: Any
    owner: Any
    function: str


def two_diverts():
    declare("ed")
    declare("ed", "york-hospital")


def two_prompts(**fields):
    for slug in ("lancaster", "york"):
        prompts.new(loading.named("york"), timezone.now(), center=center(slug), key="test", **fields).save()


def two_trips():
    for patch in (request(), request("york-hospital", name="Medic 6-1")):
        Trip.objects.filter(pk=patch.trip_id).update(unit=None)


def expiries(clock):
    two_diverts()
    clock.shift(DAY)
    return Case(status.record_expiries, alerts, "announce")


def reminders(clock):
    two_diverts()
    clock.shift(timedelta(minutes=119))
    return Case(status.send_reminders, alerts, "remind")


def overloads(clock):
    second = Area.objects.create(name="Second", policy="all")
    second.hospitals.add(hospital())
    for area in (Area.objects.get(name="York area"), second):
        overload.declare(actor=person("admin"), area=area, minutes=30, reason="Storm")
    clock.shift(DAY)
    return Case(overload.record_ends, alerts, "announce_overload")


def dark_displays(clock):
    for name in ("North", "South"):
        Display.objects.create(name=name, center=center(), seen_at=timezone.now() - DAY)
    Pulse.objects.create(at=timezone.now(), since=timezone.now() - DAY)
    return Case(displays.notice_dark, displays, "tell")


def outbox(clock):
    Message.objects.all().delete()
    for lane in ("first", "second"):
        Message.objects.create(lane=lane, user=member(lane), kind="test", title="Test", next_at=timezone.now())
    return Case(delivery.hand_out, delivery, "start")


def incident_prompts(clock):
    send(cad(0, "dispatched", "U1", incident="1"), cad(0, "dispatched", "U2", incident="2"))
    clock.shift(timedelta(minutes=30))
    return Case(record.raise_prompts, record, "rebuild")


def other_prompts(clock):
    two_prompts()
    return Case(prompts.raise_others, live, "show")


def escalations(clock):
    two_prompts(is_raised=True)
    clock.shift(DAY)
    return Case(prompts.escalate, prompts, "tell")


def complaint_steps(clock):
    for _ in range(2):
        Complaint.objects.create(center=center(), occurred_at=timezone.now(), due_at=timezone.now())
    return Case(complaints.prompt_reviewers, complaints, "_tell_reviewers")


def read_outs(clock):
    reading = next(name for name, profile in loading.installed().items() if profile.out_of_service_readouts)
    Prompt.objects.filter(name="read_out").delete()
    CenterSetup.objects.update(profile="ehsf")
    CenterSetup.objects.filter(center__in=Center.objects.filter(slug__in=["lancaster", "york"])).update(profile=reading)
    return Case(logbook.schedule_read_outs, logbook, "_read_out")


def forgotten_trips(clock):
    two_trips()
    clock.shift(DAY)
    return Case(upkeep.close_forgotten, trips, "finish")


def trips_not_coming(clock):
    two_trips()
    Trip.objects.update(outcome=Trip.Outcome.UNFINISHED, unnoted=True, ended_at=timezone.now() - DAY)
    return Case(upkeep.close_forgotten, live, "show")


def new_verdicts(clock):
    for _ in range(2):
        request()
    device = Channel.objects.create(user=person("crew"), kind=Channel.PUSH)
    Following.objects.create(channel=device, topic="unit/0", until=timezone.now() + DAY)
    declare()
    return Case(verdicts.tell_crews, notifications, "verdict_changed")


def scripted_events(clock):
    for number in ("1", "2"):
        ScriptedEvent.objects.create(due_at=timezone.now(), event=cad(0, "received", incident=number))
    return Case(shift.send_due, Intake, "take")


def overdue_numbers(clock):
    Measure.objects.filter(code="waiting").update(due_minutes=60)
    for slug in (LGH, "york-hospital"):
        report_numbers(slug, waiting=1)
    clock.shift(DAY)
    return Case(reporting.remind_overdue, reporting, "tell")


def quiet_feeds(clock):
    for _ in range(2):
        add_feed(heard_at=timezone.now() - DAY, tell_at=timezone.now())
    return Case(reporting.notice_quiet_feeds, reporting, "tell")


def offload_delays(clock):
    Region.objects.update(delay_ambulances=1)
    two_trips()
    Trip.objects.update(arrived_at=timezone.now() - DAY, is_left_behind=False, outcome="")
    return Case(delays.follow_waits, delays, "publish")


def old_callers(clock):
    for number in ("1", "2"):
        send(cad(0, "received", incident=number), cad(0, "closed", incident=number))
    clock.shift(365 * DAY)
    return Case(erasing.erase_old_callers, erasing, "_erase")


def handed_news(clock):
    for number in ("26-A1", "26-A2"):
        send(cad(0, "received", incident=number))
        typed(f"HAND york #{number}")
        typed(f"NOTE side door #{number}")
    return Case(passing_on.keep_in_step, passing_on, "_pass_on")


CASES = [
    handed_news,
    old_callers,
    overdue_numbers,
    quiet_feeds,
    offload_delays,
    expiries,
    reminders,
    overloads,
    dark_displays,
    outbox,
    incident_prompts,
    other_prompts,
    escalations,
    complaint_steps,
    read_outs,
    forgotten_trips,
    trips_not_coming,
    new_verdicts,
    scripted_events,
]


@pytest.fixture(params=CASES)
def case(request, clock):
    return request.param(clock)


@pytest.fixture
def calls(case, monkeypatch):
    """The calls of the case's function, of which the first fails."""
    made = []
    function = getattr(case.owner, case.function)

    def fail_once(*args, **kwargs):
        made.append(args)
        if len(made) == 1:
            raise KeyError
        return function(*args, **kwargs)

    monkeypatch.setattr(case.owner, case.function, fail_once)
    return made


def test_the_second_row_is_done_and_the_first_waits(case, calls):
    case.job(timezone.now())
    case.job(timezone.now())
    assert len(calls) == 2
    assert Failure.objects.get().error == "KeyError"


def test_the_first_row_is_done_on_its_next_try(case, calls, clock):
    case.job(timezone.now())
    clock.shift(5)
    case.job(timezone.now())
    assert len(calls) == 3
    assert not Failure.objects.exists()
