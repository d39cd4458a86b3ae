from datetime import timedelta
from uuid import uuid4

import time_machine
from django.db.models import Q
from django.utils import timezone

from dispatch.console.commands.line import CommandLine
from dispatch.console.state import ConsoleState
from dispatch.incidents.services import actions
from dispatch.incidents.services.intake import Intake
from dispatch.patching.models import Trip
from dispatch.patching.services import patches
from dispatch.units.models import CenterSetup, Station, Unit
from portal.clock.sweep import sweep
from portal.region.models import Center
from tests.helpers import LGH, acting, hospital, member, person, staff

EPHRATA = "ephrata-community-hospital"


def unit(name="Medic 6-1"):
    return Unit.objects.get(name=name)


def center(slug="lancaster"):
    return Center.objects.get(slug=slug)


def dispatcher(slug):
    return member(f"{slug}-{uuid4().hex[:6]}", center(slug))


def request(slug=LGH, name="Medic 6-1", by=None, **fields):
    """The unit's crew asks for a patch, or its dispatcher does if it has no agency."""
    fields = {"kind": "notification", "patient_class": 2, "complaint": "Chest pain", "request_id": uuid4().hex} | fields
    asking = unit(name)
    actor = acting(by, asking.agency or asking.center)
    patch, _ = patches.request(actor=actor, unit=asking, hospital=hospital(slug), **fields)
    return patch


def act(patch, action, by=None, **options):
    """The dispatcher of the patch's center acts on it."""
    return patches.act(actor=acting(by, patch.center), patch=patch, action=action, **options)


def step(patch, action, by=None):
    """The ED acknowledges a trip. Its other steps are the crew's, or the center's for a unit on no roster."""
    trip = patch.trip
    place = trip.agency or trip.center
    if action == "acknowledge":
        place = trip.hospital
    patches.act_on_trip(actor=acting(by, place), trip=trip, action=action)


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


def typed(line, slug="lancaster", by=None):
    """The center's dispatcher types a line at its console."""
    place = center(slug)
    return CommandLine(acting(by, place), place, line).run()


def open_call(slug):
    """Opens an incident in box 1, of no listed type, which needs one BLS unit."""
    place = center(slug)
    actions.open_incident(actor=staff(place), center=place, type="Unlisted", address="1 Demo Road", box="1")


def incident_card(slug="lancaster"):
    """The first incident on a center's console."""
    return ConsoleState(center(slug), timezone.now()).cards()[0]


def recommended(slug="lancaster"):
    return [each.name for each, _ in incident_card(slug).recommendation.units]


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


def console_state(slug="lancaster"):
    return ConsoleState(center(slug), timezone.now())


def card_of(address, slug="lancaster"):
    return next(card for card in console_state(slug).cards() if card.incident.address == address)


def previewed(line, slug="lancaster", **selected):
    place = center(slug)
    return CommandLine(acting(None, place), place, line, selected).preview()


def due_prompts(slug="lancaster"):
    """Their names a second from now, since entries made at one instant are stored a moment apart."""
    wait(1 / 60)
    sweep()
    state = console_state(slug)
    return [card.prompt.name for card in state.prompt_cards() if card.prompt.due_at <= state.now]


def add_units(slug, station, **levels):
    """Adds a station's units, with a dash in a name given as an underscore. A fire unit's level is its apparatus."""
    place = center(slug)
    agency = Unit.objects.filter(center=place).first().agency
    home, _ = Station.objects.get_or_create(center=place, name=station, defaults={"agency": agency})
    for name, level in levels.items():
        fields = {"level": level} if level.isupper() else {"level": "FIRE", "apparatus": level}
        Unit.objects.create(name=name.replace("_", "-"), center=place, station=home, agency=agency, **fields)
    return home


def use_profile(name, slug="lancaster"):
    CenterSetup.objects.filter(center=center(slug)).update(profile=name)
