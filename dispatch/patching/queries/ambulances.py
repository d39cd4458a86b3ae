"""The ambulances that are on their way to each hospital, or waiting at it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from dispatch.patching.models import Trip
from divert.queries.regional import Ambulances
from portal.core.prepared import prepared
from portal.region.models import Region

COLUMNS = ("hospital", "unit", "unit_center", "unit_name", "arrived_at")


def _under_way() -> QuerySet[Trip]:
    # A unit that has gone on to another call isn't waiting, though nobody marked its transfer.
    return Trip.objects.filter(outcome="", is_drill=False, is_left_behind=False)


@prepared
def _bound_for(hospital_ids: list[int]) -> QuerySet[Trip, Any]:
    return _under_way().filter(hospital__in=hospital_ids).values_list(*COLUMNS)


@prepared
def _arrived_by(moment: datetime) -> QuerySet[Trip, Any]:
    return _under_way().filter(arrived_at__lte=moment).values_list(*COLUMNS)


def _count(trips: Iterable[tuple[Any, ...]], region: Region) -> dict[int, Ambulances]:
    """Two patients in one ambulance are one ambulance."""
    arrivals: defaultdict[int, dict[object, datetime | None]] = defaultdict(dict)
    for hospital, unit, center, name, arrived_at in trips:
        key = unit or (center, name.casefold())
        arrivals[hospital][key] = min(filter(None, [arrived_at, arrivals[hospital].get(key)]), default=None)
    counted = {}
    for hospital, by_unit in arrivals.items():
        waiting = sorted(filter(None, by_unit.values()))
        delay_from = None
        if 0 < region.delay_ambulances <= len(waiting):
            delay_from = waiting[region.delay_ambulances - 1] + timedelta(minutes=region.delay_minutes)
        counted[hospital] = Ambulances(
            len(by_unit) - len(waiting), len(waiting), min(waiting, default=None), delay_from
        )
    return counted


def at(hospital_ids: list[int]) -> dict[int, Ambulances]:
    trips = _bound_for(hospital_ids)
    return _count(trips, Region.current()) if trips else {}


def notes(hospital_ids: list[int]) -> dict[int, dict[str, Any]]:
    """The note under a status counts patients, as the ED's own screen does."""
    trips = _bound_for(hospital_ids)
    patients = Counter((hospital, bool(arrived_at)) for hospital, *_, arrived_at in trips)
    counted = _count(trips, Region.current()) if trips else {}
    return {
        pk: asdict(each) | {"inbound": patients[pk, False], "waiting": patients[pk, True]}
        for pk, each in counted.items()
    }


def delayed(region: Region, now: datetime) -> dict[int, datetime]:
    """For each hospital where an offload delay holds, since when."""
    if not region.delay_ambulances:
        return {}
    counted = _count(_arrived_by(now - timedelta(minutes=region.delay_minutes)), region)
    return {hospital: each.delay_from for hospital, each in counted.items() if each.delay_from}
