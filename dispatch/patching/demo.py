"""The example region's channel plans, from its counties' manuals, and invented trips."""

import random
from datetime import datetime, timedelta

from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.patching.plans import PLANS
from dispatch.units.models import CenterSetup, Unit
from portal.region.models import Center, Hospital


def load(now: datetime) -> None:
    for center in Center.objects.all():
        plan = PLANS[center.slug]
        RadioChannel.objects.bulk_create(plan.channels(center))
        CenterSetup.objects.filter(center=center).update(hail_on=plan.hail_on)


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
