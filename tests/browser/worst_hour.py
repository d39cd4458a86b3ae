"""A console with 40 incidents, 12 due prompts and 5 patches, under York's SOP."""

from dispatch.incidents.models import RunCard
from dispatch.units.models import CenterSetup, Station, Unit
from tests.dispatch.helpers import cad, center, request, send, unit

WAITING = 28
SILENT = 12
PATCHES = 5
TYPES = ["FALL", "SICK", "BACK", "PSYCH"]


def add_units(station_name, names, level="BLS"):
    agency = unit().agency
    station = Station.objects.create(name=station_name, agency=agency, center=center())
    Unit.objects.bulk_create(
        Unit(name=name, level=level, agency=agency, center=center(), station=station) for name in names
    )
    return station


def begin():
    CenterSetup.objects.filter(center=center()).update(profile="york")
    spare = add_units("Station 200", [f"Ambulance {200 + number}" for number in range(WAITING + SILENT)])
    add_units("Station 300", [f"Ambulance {300 + number}" for number in range(SILENT)])
    add_units("Station 400", [f"Medic {400 + number}" for number in range(PATCHES)], "ALS")
    add_units("Station 9", ["Engine 9"], "FIRE")
    RunCard.objects.create(center=center(), box="9", stations=[spare.pk])
    events = []
    for number in range(SILENT + WAITING):
        facts = {"incident": f"26-{number + 1:04}", "type": TYPES[number % 4], "box": "9", "priority": "2"}
        events.append(cad(-20 + number / 10, "received", address=f"{number + 1} Example Street", **facts))
        if number < SILENT:
            events.append(cad(-6 + number / 100, "dispatched", f"Ambulance {300 + number}", incident=facts["incident"]))
    send(*events)
    for number in range(PATCHES):
        request(name=f"Medic {400 + number}", patient_class=2)
