"""A large, busy region: ten counties, each with a center, 15 hospitals, 150 units and 60 open incidents."""

import itertools
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from bench.common import administrator, cookies
from dispatch.incidents.services.intake import Intake
from dispatch.units.models import CenterSetup, Station, Unit
from portal.accounts.models import Membership, User
from portal.accounts.services import create_token
from portal.region.models import Agency, Center, County, Hospital, Place

COUNTIES = 10
HOSPITALS = 15
AGENCIES = 15
UNITS = 150
INCIDENTS = 60
DISPATCHERS = 5
# How far each open incident has got, in turn.
STAGES = ["dispatched", "responding", "on_scene", "transporting"]

_numbers = itertools.count()


@dataclass
class Seat:
    """One person, and the page that they keep open."""

    kind: str
    path: str
    session: str


@dataclass
class Territory:
    center: Center
    hospitals: list[Hospital]
    units: list[Unit]
    consoles: list[Seat] = field(default_factory=list)
    # In the order of the units, and of the hospitals.
    crews: list[Seat] = field(default_factory=list)
    eds: list[Seat] = field(default_factory=list)
    boards: list[Seat] = field(default_factory=list)

    @property
    def seats(self) -> list[Seat]:
        return [*self.consoles, *self.crews, *self.eds, *self.boards]

    def event(self, incident: str, name: str, unit: Unit | None = None, **details: Any) -> dict[str, Any]:
        """Each comes a moment after the last, so that they keep their order."""
        number = next(_numbers)
        at = timezone.now() - timedelta(seconds=5) + timedelta(microseconds=number)
        event = {"id": f"e{number}", "center": self.center.slug, "incident": incident, "at": at.isoformat()}
        return event | {"event": name, "unit": unit.name if unit else None, **details}

    def received(self, incident: str) -> dict[str, Any]:
        number = next(_numbers)
        latitude, longitude = _position(self.center.county, number)
        details = {"type": "C2", "address": f"{incident} Example Street", "latitude": latitude, "longitude": longitude}
        return self.event(incident, "received", **details)

    def crews_told_of(self, hospital: Hospital) -> list[Seat]:
        """Those on a call that haven't set out for a hospital, and those on their way to this one."""
        on_calls = enumerate(self.crews[:INCIDENTS])
        return [seat for number, seat in on_calls if _destination(self, number) in (None, hospital)]


def _position(county: Any, number: int) -> tuple[float, float]:
    """Somewhere within a few miles of the county's middle."""
    return county.latitude + (number * 7 % 21 - 10) / 100, county.longitude + (number * 11 % 23 - 11) / 100


def _destination(territory: Territory, number: int) -> Hospital | None:
    if STAGES[number % len(STAGES)] != "transporting":
        return None
    return territory.hospitals[number // len(STAGES) % HOSPITALS]


def seat(kind: str, path: str, place: Place, *, manager: bool = False) -> Seat:
    number = next(_numbers)
    user = User.objects.create(username=f"{kind}{number}", full_name=f"Bench {kind} {number}")
    Membership.objects.create(user=user, is_manager=manager, **{place.KIND: place})
    return Seat(kind, path, cookies(user)["sessionid"])


def _hospitals(county: County) -> list[Hospital]:
    hospitals = []
    for number in range(HOSPITALS):
        hospital = Hospital(name=f"Hospital {county.slug} {number:02}", slug=f"{county.slug}-h{number}", county=county)
        hospital.latitude, hospital.longitude = _position(county, number)
        hospital.medical_command = True
        hospital.trauma_center = number == 1
        hospitals.append(hospital)
    return Hospital.objects.bulk_create(hospitals)


def _units(center: Center) -> list[Unit]:
    stations = []
    for number in range(AGENCIES):
        slug = f"{center.slug}-a{number}"
        agency = Agency.objects.create(name=f"Agency {slug}", slug=slug, county=center.county)
        station = Station(name=f"Station {number}", agency=agency, center=center)
        station.latitude, station.longitude = _position(center.county, number)
        station.save()
        stations.append(station)
    units = []
    for number in range(UNITS):
        station = stations[number % AGENCIES]
        name = f"Medic {center.slug}-{number}"
        units.append(Unit(name=name, center=center, agency=station.agency, station=station, level="BLS"))
    return Unit.objects.bulk_create(units)


def _seat_people(territory: Territory) -> None:
    center = territory.center
    for number in range(DISPATCHERS):
        territory.consoles.append(seat("console", f"/console/{center.slug}/", center, manager=number == 0))
    for unit in territory.units:
        assert unit.agency
        territory.crews.append(seat("crew", f"/crew/{unit.pk}/", unit.agency))
    for hospital in territory.hospitals:
        territory.eds.append(seat("ed", f"/inbound/{hospital.slug}/", hospital))
        territory.boards += [seat("board", "/", hospital), seat("board", "/", hospital, manager=True)]


def _open_incidents(territory: Territory) -> None:
    events = []
    for number, unit in enumerate(territory.units[:INCIDENTS]):
        incident = f"first-{number}"
        events.append(territory.received(incident))
        for name in STAGES[: number % len(STAGES) + 1]:
            hospital = _destination(territory, number) if name == "transporting" else None
            events.append(territory.event(incident, name, unit, hospital=hospital and hospital.slug))
    receipt = Intake(None).take(events)
    assert not receipt.errors, receipt.detail


def build() -> list[Territory]:
    territories = []
    for number in range(COUNTIES):
        slug = f"c{number}"
        county = County.objects.create(name=f"County {number}", slug=slug, latitude=40, longitude=-80 + number / 2)
        center = Center.objects.create(name=f"Center {number}", slug=slug, county=county)
        CenterSetup.of(center)
        territory = Territory(center, _hospitals(county), _units(center))
        with transaction.atomic():
            _seat_people(territory)
            _open_incidents(territory)
        territories.append(territory)
    if connection.vendor == "postgresql":
        # Autovacuum would do this in its own time, unless it is off.
        connection.cursor().execute("ANALYZE")
    return territories


def cad_token() -> str:
    return create_token(actor=None, person=administrator(), label="bench")
