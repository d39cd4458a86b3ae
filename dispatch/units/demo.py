"""Invented agencies and units for the example region's centers."""

from datetime import datetime

from dispatch.units.models import CenterSetup, Station, Unit
from portal.region.models import Agency, Center, County, Hospital
from portal.region.services import store

# For each center: its profile, then each agency's word, station and units.
ROSTERS = {
    "lancaster": (
        "ehsf",
        [
            ("Example", "Station 6", {"Medic 6-1": "ALS", "Ambulance 6-2": "BLS", "MICU 6-3": "MICU"}),
            ("North", "Station 82", {"Medic 82-1": "ALS", "Ambulance 82-2": "BLS"}),
            ("River", "Station 56", {"MICU 56-1": "MICU", "QRS 56": "QRS"}),
        ],
    ),
    "berks": (
        "berks",
        [
            ("Example", "Squad 680", {"681": "ALS", "682": "BLS", "683": "BLS"}),
            ("East", "Squad 560", {"561": "ALS", "562": "BLS"}),
        ],
    ),
    "centre": (
        "centre",
        [
            ("Example", "Company 25", {"Medic 25": "ALS", "2501": "BLS"}),
            ("Valley", "Company 22", {"2201": "BLS", "QRS 22": "QRS"}),
        ],
    ),
    "york": (
        "york",
        [
            ("Example", "Station 1", {"MICU 1": "MICU", "Ambulance 1": "BLS", "Engine 1": "FIRE"}),
            (
                "South",
                "Station 46",
                {"Medic 46": "ALS", "Ambulance 46": "BLS", "Engine 46": "FIRE", "Hazmat 90": "FIRE"},
            ),
        ],
    ),
}


def _add_agency(center: Center, word: str) -> Agency:
    name = f"{center.county} {word} EMS"
    agency = Agency.objects.filter(name=name).first() or Agency(name=name, county=center.county)
    store(agency)
    return agency


def example_unit(station: Station, name: str, level: str) -> Unit:
    apparatus = name.split()[0].lower() if level == "FIRE" else ""
    return Unit(
        name=name, level=level, apparatus=apparatus, agency=station.agency, center=station.center, station=station
    )


def load(now: datetime) -> None:
    for center in Center.objects.select_related("county"):
        profile, agencies = ROSTERS.get(center.slug, ("ehsf", []))
        setup = CenterSetup.objects.create(center=center, profile=profile)
        if center.slug == "berks":
            setup.also_serves.add(County.objects.get(slug="montgomery"))
        sites = list(Hospital.objects.filter(county=center.county).values_list("latitude", "longitude"))
        for number, (word, station_name, units) in enumerate(agencies):
            agency = _add_agency(center, word)
            latitude, longitude = sites[number % len(sites)]
            station = Station.objects.create(
                name=station_name, agency=agency, center=center, latitude=latitude, longitude=longitude
            )
            Unit.objects.bulk_create(example_unit(station, name, level) for name, level in units.items())
