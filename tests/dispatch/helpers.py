from datetime import timedelta
from uuid import uuid4

import time_machine
from django.db.models import Q
from django.utils import timezone

from dispatch.console.commands.line import CommandLine
from dispatch.console.state import ConsoleState
from dispatch.incidents.services.intake import Intake
from dispatch.patching.models import Trip
from dispatch.patching.services import patches
from dispatch.units.models import Unit
from portal.region.models import Center
from tests.helpers import LGH, hospital, member, person

EPHRATA = "ephrata-community-hospital"


def unit(name="Medic 6-1"):
    return Unit.objects.get(name=name)


def center(slug="lancaster"):
    return Center.objects.get(slug=slug)


def dispatcher(slug):
    return member(f"{slug}-{uuid4().hex[:6]}", center(slug))


def request(slug=LGH, name="Medic 6-1", by="admin", **fields):
    fields = {"kind": "notification", "patient_class": 2, "complaint": "Chest pain", "request_id": uuid4().hex} | fields
    return patches.request(actor=person(by), unit=unit(name), hospital=hospital(slug), **fields)[0]


def act(patch, action, by="admin", **options):
    return patches.act(actor=person(by), patch=patch, action=action, **options)


def step(patch, action, by="admin"):
    patches.act_on_trip(actor=person(by), trip=patch.trip, action=action)


def cad(minutes, event, unit=None, **fields):
    """A CAD event that many minutes from now."""
    moment = (timezone.now() + timedelta(minutes=minutes)).isoformat()
    return {
        "id": uuid4().hex,
        "center": "lancaster",
        "incident": "26-A1",
        "at": moment,
        "event": event,
        "unit": unit,
    } | fields


def send(*events):
    receipt = Intake(None).take(list(events))
    assert not receipt.errors
    return receipt


def typed(line, slug="lancaster", by="admin"):
    return CommandLine(person(by), center(slug), line).run()


def cards(slug=LGH):
    """What an ED's screen holds, oldest first: each trip's stage and complaint."""
    shown = Trip.objects.filter(Q(outcome="") | Q(unnoted=True), hospital__slug=slug).order_by("pk")
    return [(stage(trip), trip.complaint) for trip in shown]


def stage(trip):
    if trip.outcome:
        return "not coming"
    return "waiting" if trip.arrived_at else "coming"


def press(name, action, trip):
    patches.act_on_trip(actor=person(name), trip=trip, action=action)


def free_units():
    """Those that the console may recommend."""
    fleet = ConsoleState(center(), timezone.now()).fleet
    return [each.name for each in fleet.units if each.in_service and each.pk not in fleet.busy]


def run(*lines, minutes=1):
    """Types each line at Lancaster's console, that many minutes after the last."""
    for line in lines:
        wait(minutes)
        typed(line, by="dispatcher")


def wait(minutes):
    """For a test that has the `clock` fixture."""
    time_machine.traveller_stack[-1].shift(timedelta(minutes=minutes))
