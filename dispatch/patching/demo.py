"""The example region's channel plans, from its counties' manuals, and invented trips."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.units.models import CenterSetup, Unit
from portal.region.models import Center, Hospital


class MedPlan(NamedTuple):
    """A county's MED channels by number, and its tone in hertz."""

    primary: list[int]
    secondary: list[int]
    overflow: list[int]
    dispatch: int
    tone: float


MED = {
    "adams": MedPlan([5], [1, 3, 8], [6, 7], 9, 162.2),
    "cumberland": MedPlan([7], [1, 3, 8], [5, 6], 10, 131.8),
    "dauphin": MedPlan([2], [3, 5, 6], [1, 7], 9, 203.5),
    "franklin": MedPlan([2], [3, 6, 8], [1, 7], 10, 156.7),
    "lancaster": MedPlan([6], [1, 5, 7], [3, 8], 9, 173.8),
    "lebanon": MedPlan([3], [1, 2, 7], [5, 6], 10, 179.9),
    "perry": MedPlan([1], [3, 5, 6], [2, 7], 9, 141.3),
    "york": MedPlan([3], [6, 2, 5], [1], 10, 186.2),
}
OTHERS: dict[str, list[dict[str, object]]] = {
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


def _med_plan(slug: str) -> Iterator[dict[str, object]]:
    plan = MED[slug]
    for use, numbers in (("primary", plan.primary), ("secondary", plan.secondary), ("overflow", plan.overflow)):
        for position, number in enumerate(numbers, start=1):
            base = 463 + 0.025 * (number - 1)
            note = f"Base {base:.3f}, mobile {base + 5:.3f} MHz, tone {plan.tone} Hz"
            yield {"name": f"MED {number}", "use": use, "position": position, "note": note}
    yield {"name": "MED 4", "use": "never", "note": "Guard channel, regional tone 210.7 Hz"}
    yield {"name": f"MED {plan.dispatch}", "use": "never", "note": "Dispatch"}
    if slug == "york":
        yield from _yorks_direct_channels()


def _yorks_direct_channels() -> Iterator[dict[str, object]]:
    for hospital in Hospital.objects.filter(county__slug="york"):
        for level, priority in (("ALS", "high"), ("BLS", "low")):
            name = f"{hospital.name.split()[0]} {level}"
            yield {"name": name, "use": "direct", "hospital": hospital, "priority": priority}


def load(now: datetime) -> None:
    for center in Center.objects.all():
        plan = OTHERS.get(center.slug) or _med_plan(center.slug)
        RadioChannel.objects.bulk_create(RadioChannel(center=center, **line) for line in plan)
    CenterSetup.objects.filter(center__slug__in=MED).update(hail_on="MED 4")
    CenterSetup.objects.filter(center__slug="york").update(hail_on="MED 10")


def _past_trip(dice: random.Random, unit: Unit, hospitals: list[Hospital], now: datetime) -> Trip:
    started_at = now - timedelta(minutes=dice.randrange(300, 120 * 24 * 60))
    arrived_at = started_at + timedelta(minutes=dice.randrange(5, 25))
    return Trip(
        unit=unit,
        unit_name=unit.name,
        agency_id=unit.agency_id,
        center=unit.center,
        hospital=dice.choice(hospitals),
        started_at=started_at,
        arrived_at=arrived_at,
        ended_at=arrived_at + timedelta(minutes=dice.lognormvariate(2.8, 0.6)),
        outcome="transferred",
        is_erased=True,
    )


def _past_patch(dice: random.Random, trip: Trip) -> Patch:
    return Patch(
        trip=trip,
        center=trip.center,
        hospital=trip.hospital,
        kind=dice.choices(["notification", "command"], [4, 1])[0],
        requested_at=trip.started_at,
        assigned_at=trip.started_at + timedelta(seconds=dice.randrange(5, 70)),
        alerts=dice.choices([1, 2], [9, 1])[0],
        cleared_at=trip.started_at + timedelta(minutes=4),
    )


def invent_history(now: datetime) -> None:
    dice = random.Random("trips")
    trips = []
    for unit in Unit.objects.filter(level__in=["ALS", "BLS", "MICU"]).select_related("center"):
        hospitals = list(Hospital.objects.filter(county=unit.center.county_id))
        trips += [_past_trip(dice, unit, hospitals, now) for _ in range(60)]
    Trip.objects.bulk_create(trips)
    Patch.objects.bulk_create(_past_patch(dice, trip) for trip in trips)
