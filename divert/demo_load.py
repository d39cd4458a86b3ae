"""Invented numbers for the example region's EDs."""

import random
from datetime import datetime, timedelta

from divert.demo import pressure
from divert.models import Load, Measure, Reading
from divert.queries import board
from divert.rules import load as rules
from divert.rules import trails
from portal.core import bulk
from portal.region.models import Hospital, Region

HISTORY = timedelta(days=65)
EVERY = timedelta(hours=2)
# So that the view shows what a hospital that doesn't report looks like.
SILENT = "waynesboro-hospital"
NOTICES = {"ephrata-community-hospital": "Use the north ambulance bay"}


def _numbers(hospital: Hospital, at: datetime) -> dict[str, float]:
    beds = 60 if hospital.trauma_center else random.Random(hospital.slug).randrange(18, 40)
    usual = random.Random(hospital.name).uniform(0.5, 0.85)
    dice = random.Random(f"{hospital.slug} {at:%F %H:%M}")
    census = round(beds * (usual + 0.14 * pressure(at) + dice.uniform(-0.2, 0)))
    over = max(0, census - beds)
    return {
        "free_beds": max(0, beds - census),
        "waiting": over + dice.randrange(1, 8),
        "ed_census": census,
        "ed_beds": beds,
        "ed_admitted": census // 6 + over // 2,
        "hospital_beds": beds * 9,
        "ed_ventilated": dice.choice([0, 0, 1]),
        "longest_admit_hours": round(dice.uniform(1, 4) + over / 2, 1),
        "last_door_to_bed_hours": round(dice.uniform(0.1, 1) + over / 10, 1),
    }


def _occupancy(numbers: dict[str, float]) -> float:
    return round(rules.occupancy(numbers["ed_census"], numbers["ed_beds"]), 1)


def invent_history(now: datetime) -> None:
    Measure.objects.update(is_active=True)
    Region.objects.update(shows_load=True, has_bulletins=True, delay_ambulances=3)
    times = [now - EVERY * step for step in range(1, HISTORY // EVERY)]
    readings = []
    for hospital in board.hospitals().exclude(slug=SILENT):
        for at in times:
            numbers = _numbers(hospital, at)
            figures = {"occupancy": _occupancy(numbers), "waiting": numbers["waiting"]}
            readings.append(Reading(hospital=hospital, at=at, values=numbers, **figures))
    bulk.insert(readings)


def freshen(now: datetime) -> None:
    for hospital in board.hospitals().exclude(slug=SILENT):
        latest_at = now - timedelta(minutes=random.Random(hospital.slug).randrange(2, 25))
        trail: trails.Trail = {}
        for step in reversed(range(trails.STEPS)):
            at = latest_at - timedelta(seconds=step * trails.STEP_SECONDS)
            trail = trails.with_point(trail, rules.OCCUPANCY, _occupancy(_numbers(hospital, at)), at, now)
        fresh = {
            "latest": {
                code: rules.Stored(value, latest_at.timestamp())
                for code, value in _numbers(hospital, latest_at).items()
            },
            "trail": trail,
            "notice": NOTICES.get(hospital.slug, ""),
            "notice_at": latest_at,
            "watched_since": now,
        }
        Load.objects.update_or_create(hospital=hospital, defaults=fresh)
