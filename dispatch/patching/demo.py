"""The example region's channel plans, from its counties' manuals, and invented trips."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.units.models import CenterSetup, Unit
from portal.region.models import Center, Hospital

# Primary, secondary and overflow MED channels, the dispatch channel, and the tone in hertz.
MED = {
    "adams": ([5], [1, 3, 8], [6, 7], 9, 162.2),
    "cumberland": ([7], [1, 3, 8], [5, 6], 10, 131.8),
    "dauphin": ([2], [3, 5, 6], [1, 7], 9, 203.5),
    "franklin": ([2], [3, 6, 8], [1, 7], 10, 156.7),
    "lancaster": ([6], [1, 5, 7], [3, 8], 9, 173.8),
    "lebanon": ([3], [1, 2, 7], [5, 6], 10, 179.9),
    "perry": ([1], [3, 5, 6], [2, 7], 9, 141.3),
    "york": ([3], [6, 2, 5], [1], 10, 186.2),
}
OTHERS: dict[str, list[dict[str, Any]]] = {
    "berks": [
        {"name": "220", "use": "primary", "skip_for_medevac": True},
        {"name": "340", "use": "secondary"},
        {"name": "160", "use": "life"},
        {"name": "295", "use": "never"},
    ],
    "centre": [
        {"name": "HOSP 1", "kind": "notification"},
        {"name": "HOSP 2", "kind": "command"},
        {"name": "HOSP 3", "use": "chosen", "note": "Stadium events"},
    ],
}


def _med_plan(slug: str) -> Iterator[dict[str, Any]]:
    primary, secondary, overflow, dispatch, tone = MED[slug]
    for use, numbers in (("primary", primary), ("secondary", secondary), ("overflow", overflow)):
        for position, number in enumerate(numbers, start=1):
            base = 463 + 0.025 * (number - 1)
            note = f"Base {base:.3f}, mobile {base + 5:.3f} MHz, tone {tone} Hz"
            yield {"name": f"MED {number}", "use": use, "position": position, "note": note}
    yield {"name": "MED 4", "use": "never", "note": "Guard channel, regional tone 210.7 Hz"}
    yield {"name": f"MED {dispatch}", "use": "never", "note": "Dispatch"}
    for hospital in Hospital.objects.filter(county__slug="york") if slug == "york" else []:
        for level, priority in (("ALS", "high"), ("BLS", "low")):
            name = f"{hospital.name.split()[0]} {level}"
            yield {"name": name, "use": "direct", "hospital": hospital, "priority": priority}


def load(now: datetime) -> None:
    for center in Center.objects.all():
        plan = OTHERS.get(center.slug) or _med_plan(center.slug)
        RadioChannel.objects.bulk_create(RadioChannel(center=center, **line) for line in plan)
    CenterSetup.objects.filter(center__slug__in=MED).update(hail_on="MED 4")
    CenterSetup.objects.filter(center__slug="york").update(hail_on="MED 10")


def invent_history(now: datetime) -> None:
    dice, trips = random.Random("trips"), []
    for unit in Unit.objects.filter(level__in=["ALS", "BLS", "MICU"]).select_related("center"):
        hospitals = list(Hospital.objects.filter(county=unit.center.county_id))
        for _ in range(60):
            start = now - timedelta(minutes=dice.randrange(300, 120 * 24 * 60))
            arrival = start + timedelta(minutes=dice.randrange(5, 25))
            trip = Trip(unit=unit, unit_name=unit.name, agency_id=unit.agency_id, center=unit.center, is_erased=True)
            trip.hospital, trip.started_at, trip.arrived_at = dice.choice(hospitals), start, arrival
            trip.outcome, trip.ended_at = "transferred", arrival + timedelta(minutes=dice.lognormvariate(2.8, 0.6))
            trips.append(trip)
    Patch.objects.bulk_create(
        Patch(
            trip=trip,
            center=trip.center,
            hospital=trip.hospital,
            kind=dice.choices(["notification", "command"], [4, 1])[0],
            requested_at=trip.started_at,
            assigned_at=trip.started_at + timedelta(seconds=dice.randrange(5, 70)),
            alerts=dice.choices([1, 2], [9, 1])[0],
            cleared_at=trip.started_at + timedelta(minutes=4),
        )
        for trip in Trip.objects.bulk_create(trips)
    )
