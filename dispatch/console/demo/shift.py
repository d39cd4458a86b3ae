"""The calls that the demo's consoles open on. They have units of their own, so the example crews stay free."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import uuid4

from django.contrib.auth.hashers import make_password
from django.db.models import QuerySet

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services.intake import Intake
from dispatch.units.demo import example_unit
from dispatch.units.models import Station, Unit
from portal.accounts import demo as accounts
from portal.accounts.models import Membership, User
from portal.core.formats import iso
from portal.region.models import Agency, Center, Region
from portal.region.services import store

# For each center: who dispatches there, and the console that its link switches to.
DISPATCHERS = {"lancaster": "dispatcher", "york": "york-dispatcher"}
OTHERS = {"lancaster": "york", "york": "lancaster"}
UNITS = {
    "lancaster": {
        "Medic 70-1": "ALS",
        "Ambulance 70-2": "BLS",
        "Ambulance 70-3": "BLS",
        "Ambulance 70-4": "BLS",
        "Ambulance 70-5": "BLS",
    },
    "york": {"MICU 70": "MICU", "Ambulance 71": "BLS", "Ambulance 72": "BLS", "Engine 73": "FIRE", "Truck 74": "FIRE"},
}
# How long after a call is received each status comes.
MINUTES = {"dispatched": 1, "responding": 3, "on_scene": 9, "transporting": 22}


@dataclass
class Call:
    minutes_ago: float
    facts: dict[str, str]
    # Each unit, and how far it has got.
    units: dict[str, str]
    hospital: str = ""


CALLS = {
    "lancaster": [
        Call(
            26,
            {"type": "Fall", "priority": "3", "address": "88 Demo Road"},
            {"Ambulance 70-5": "transporting"},
            "community-hospital",
        ),
        Call(
            12,
            {
                "type": "Chest pain",
                "priority": "1",
                "address": "210 Sample Avenue",
                "note": "Side door. Dog is shut away.",
            },
            {"Medic 70-1": "on_scene", "Ambulance 70-2": "on_scene"},
        ),
        Call(
            7.5,
            {"type": "Sick person", "priority": "2", "address": "5 Specimen Lane"},
            {"Ambulance 70-3": "dispatched"},
        ),
        Call(
            4,
            {"type": "Breathing problem", "priority": "1", "address": "17 Placeholder Pike"},
            {"Ambulance 70-4": "responding"},
        ),
    ],
    "york": [
        Call(
            14,
            {"type": "SFR", "address": "40 Example Street", "talkgroup": "North 3", "prompt": "talkgroup"},
            {"Engine 73": "on_scene", "Truck 74": "on_scene", "Ambulance 71": "on_scene"},
        ),
        Call(10, {"type": "CHEST", "priority": "1", "address": "301 Sample Avenue"}, {"MICU 70": "on_scene"}),
        Call(
            4,
            {"type": "ENTRAP", "priority": "1", "address": "Demo Road at Specimen Lane"},
            {"Ambulance 72": "responding"},
        ),
    ],
}


def other_console(center: Center) -> dict[str, str] | None:
    """What the demo's link to the other county's console signs in with."""
    if center.slug not in OTHERS or not Region.current().is_demo:
        return None
    slug = OTHERS[center.slug]
    return {"slug": slug, "username": DISPATCHERS[slug], "password": accounts.PASSWORD}


def begin(now: datetime) -> None:
    """Closes what is left of the last start's calls, and opens new ones."""
    for center in Center.objects.filter(slug__in=CALLS):
        _add_dispatcher(center)
        _add_units(center)
        earlier = Incident.objects.filter(center=center, number__contains="-S")
        events = [_event(each.number, now, "closed") for each in earlier.filter(is_open=True)]
        events += _releases(earlier, now)
        for serial, call in enumerate(CALLS[center.slug], start=earlier.count() + 1):
            events += _events(call, f"{now:%y}-S{serial:03}", now)
        Intake(None, center.slug).take(events)


def _releases(earlier: QuerySet[Incident], now: datetime) -> list[dict[str, str]]:
    """Their patients are handed over, so that no ED is left waiting for one."""
    carrying = Response.objects.filter(incident__in=earlier, status="transporting", is_active=True)
    return [_event(each.incident.number, now, "care_transferred", unit=each.unit_name) for each in carrying]


def _add_dispatcher(center: Center) -> None:
    name = DISPATCHERS[center.slug]
    if not User.objects.filter(username=name).exists():
        password = make_password(accounts.PASSWORD)
        person = User.objects.create(username=name, full_name=f"Demo {center.county} dispatcher", password=password)
        Membership.objects.create(user=person, center=center)


def _add_units(center: Center) -> None:
    if Station.objects.filter(center=center, name="Station 70").exists():
        return
    agency = Agency(name=f"{center.county} Township EMS", county=center.county)
    store(agency)
    station = Station.objects.create(name="Station 70", agency=agency, center=center)
    Unit.objects.bulk_create(example_unit(station, name, level) for name, level in UNITS[center.slug].items())


def _event(number: str, at: datetime, name: str, **details: str) -> dict[str, str]:
    return {"id": f"demo-{uuid4().hex}", "incident": number, "at": iso(at), "event": name, **details}


def _events(call: Call, number: str, now: datetime) -> list[dict[str, str]]:
    received_at = now - timedelta(minutes=call.minutes_ago)
    events = [_event(number, received_at, "received", box="1", **call.facts)]
    for unit, reached in call.units.items():
        for status, minutes in MINUTES.items():
            details = {"hospital": call.hospital} if status == "transporting" else {}
            events.append(_event(number, received_at + timedelta(minutes=minutes), status, unit=unit, **details))
            if status == reached:
                break
    return events
