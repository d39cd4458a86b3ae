"""Run cards for the example region, and invented past incidents."""

import random
from datetime import datetime, timedelta

from dispatch.incidents.models import Incident, Response, Rules, RunCard
from dispatch.units.models import Station, Unit
from portal.region.models import Center

STREETS = ["Example Street", "Sample Avenue", "Placeholder Pike", "Demo Road", "Specimen Lane"]
# How long each status usually comes after the one before.
USUAL_MINUTES = {"dispatched": 1, "responding": 2.5, "on_scene": 6, "transporting": 14, "available": 35}


def load(now: datetime) -> None:
    for center in Center.objects.all():
        stations = list(Station.objects.filter(center=center).order_by("pk").values_list("pk", flat=True))
        for first in range(len(stations)):
            RunCard.objects.create(center=center, box=str(first + 1), stations=stations[first:] + stations[:first])


def invent_history(now: datetime) -> None:
    dice = random.Random("incidents")
    for center in Center.objects.filter(unit__isnull=False).distinct():
        units = list(Unit.objects.filter(center=center, level__in=["ALS", "BLS"]))
        incidents = Incident.objects.bulk_create(_past_incidents(center, now, dice))
        Response.objects.bulk_create([_past_response(incident, dice.choice(units), dice) for incident in incidents])


def _past_incidents(center: Center, now: datetime, dice: random.Random) -> list[Incident]:
    profile = center.setup.sop
    rules_id = Rules.pin(profile)
    types = [type.code for type in profile.types if type.category == "medical"] or [""]
    starts = sorted(now - timedelta(minutes=dice.randrange(300, 60 * 24 * 60)) for _ in range(150))
    return [
        Incident(
            center=center,
            number=f"{start:%y}-H{number:03}",
            rules_id=rules_id,
            opened_at=start,
            is_open=False,
            is_imported=True,
            type=dice.choice(types),
            address=f"{dice.randrange(10, 990)} {dice.choice(STREETS)}",
        )
        for number, start in enumerate(starts, start=1)
    ]


def _past_response(incident: Incident, unit: Unit, dice: random.Random) -> Response:
    at = incident.opened_at
    times = {}
    for status, minutes in USUAL_MINUTES.items():
        at += timedelta(seconds=round(60 * minutes * dice.lognormvariate(0, 0.5)))
        times[status] = at
    return Response(
        incident=incident,
        unit=unit,
        unit_name=unit.name,
        agency_id=unit.agency_id,
        level=unit.level,
        status="available",
        **times,
    )
