"""Invented divert history for the example region."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache

from django.utils import timezone

from divert.models import Area, Divert, DivertEvent, DivertType, Need
from divert.queries import board
from divert.services import status
from portal.accounts.models import User
from portal.alerts.models import Channel, Subscription
from portal.core import bulk
from portal.core.errors import Refused
from portal.region.models import Center, Hospital
from portal.region.services import store

HOUR = timedelta(hours=1)
WEIGHTS = {"ed": 46, "ct_neuro": 9, "trauma": 9, "critical_care": 13, "general_medical": 7, "psychiatric": 9}
WEIGHTS |= {"general_surgery": 2, "ob_gyn": 2, "pediatrics": 2, "total": 1}
REASONS = {
    "ed": ["Waiting room full", "Boarding admitted patients", "Several critical patients at once"],
    "ct_neuro": ["CT scanner down", "Scheduled CT maintenance"],
    "trauma": ["All trauma bays in use", "Trauma surgeons all operating"],
}
ALWAYS_ON = [
    ("harrisburg-hospital", "ed"),
    ("harrisburg-hospital", "critical_care"),
    ("york-hospital", "trauma"),
    ("good-samaritan-hospital", "ct_neuro"),
    ("memorial-hospital", "psychiatric"),
]


@cache  # Every hospital asks about the same hours.
def pressure(moment: datetime) -> float:
    """How busy hospitals are: most in the evening, early in the week and in winter."""
    local = timezone.localtime(moment)
    daily = 1 + 0.8 * math.cos((local.hour - 18) / 24 * math.tau)
    yearly = 1 + 0.45 * math.cos((local.month - 1) / 12 * math.tau)
    weekly = (1.4, 1.2, 1, 1, 0.9, 0.7, 0.8)[local.weekday()]
    return daily * yearly * weekly


def _history(hospital: Hospital, types: list[DivertType], now: datetime) -> Iterator[Divert]:
    dice = random.Random(hospital.slug)
    kinds = [kind for kind in types if hospital.trauma_center or not kind.trauma_centers_only]
    chance = 0.016 if hospital.trauma_center else dice.uniform(0.002, 0.009)
    moment = (now - timedelta(days=740)).replace(minute=0, second=0, microsecond=0)
    while moment + HOUR < now - 26 * HOUR:
        moment += HOUR
        if dice.random() > chance * pressure(moment):
            continue
        kind = dice.choices(kinds, [WEIGHTS.get(kind.code, 1) for kind in kinds])[0]
        started_at = moment + timedelta(minutes=dice.randrange(60))
        renewals = dice.choices([0, 1, 2], [7, 2, 1])[0]
        expires_at = started_at + renewals * (kind.limit - HOUR / 6) + kind.limit
        early = timedelta()
        if dice.random() < 0.45:
            early = timedelta(minutes=dice.randrange(5, kind.limit_minutes - 20))
        yield Divert(
            hospital=hospital,
            type=kind,
            started_at=started_at,
            expires_at=expires_at,
            ends_at=expires_at - early,
            outcome="ended" if early else "expired",
            renewals=renewals,
            reason=dice.choice(REASONS.get(kind.code, ["No staffed beds", ""])),
        )
        moment = expires_at.replace(minute=0)


def _events(divert: Divert) -> Iterator[DivertEvent]:
    limit = divert.type.limit
    moments = [divert.started_at + number * (limit - HOUR / 6) for number in range(divert.renewals + 1)]
    steps = [("renewed" if number else "declared", at, at + limit) for number, at in enumerate(moments)]
    for kind, at, expires_at in [*steps, (divert.outcome, divert.ends_at, divert.expires_at)]:
        actor = None if kind == "expired" else divert.declared_by
        yield DivertEvent(
            divert=divert,
            hospital=divert.hospital,
            kind=kind,
            at=at,
            recorded_at=at,
            expires_at=expires_at,
            actor=actor,
        )


def load(now: datetime) -> None:
    for name, county, routing in [("York area", "york", "rotation"), ("Lancaster area", "lancaster", "nearest")]:
        area = Area(name=name, routing=routing, warns_staff=True)
        store(area)
        area.hospitals.set(Hospital.objects.filter(county__slug=county))
    york = Center.objects.get(slug="york")
    pagers = Channel.objects.create(
        center=york, name="All York EMS stations", address="stations@example.org", direct=False
    )
    Subscription.objects.create(
        center=york,
        name="York ED and psychiatric diverts",
        channel=pagers,
        kinds=["divert.started", "divert.ended", "divert.expired"],
        filters={"where": [f"county/{york.county_id}"], "type": ["ed", "psychiatric"]},
    )


def invent_history(now: datetime) -> None:
    Need.objects.filter(code__in=["stemi", "stroke", "trauma"]).update(is_time_critical=True)
    types = list(DivertType.objects.all())
    nurse = User.objects.get(username="user")
    diverts = [divert for hospital in Hospital.objects.all() for divert in _history(hospital, types, now)]
    for divert in diverts:
        divert.declared_by = nurse if divert.hospital in nurse.places() else None
    Divert.objects.bulk_create(diverts)
    bulk.insert([event for divert in diverts for event in _events(divert)])


def freshen(now: datetime) -> None:
    for slug, code in ALWAYS_ON:
        hospital = Hospital.objects.filter(slug=slug).first()
        if hospital and not board.active(now).filter(hospital=hospital, type__code=code).exists():
            # A visitor may have changed the example so that this one is no longer allowed.
            with suppress(Refused):
                status.declare(actor=None, hospital=hospital, type=code, mode="add")
