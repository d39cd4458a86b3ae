"""What the board shows. Status is read from the clock, so it is right even if nothing has swept."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet

from divert.models import Divert, DivertEvent, DivertType
from portal.errors import Refused
from portal.formats import iso
from portal.region.models import Hospital


def topic(hospital_id: int) -> str:
    return f"board/{hospital_id}"


@dataclass
class Status:
    hospital: Hospital
    diverts: list[Divert] = field(default_factory=list)

    @property
    def opens_at(self) -> datetime:
        return max(divert.expires_at for divert in self.diverts)

    def as_json(self) -> dict[str, Any]:
        """Everything that the public may know."""
        hospital = self.hospital
        return {
            "slug": hospital.slug,
            "name": hospital.name,
            "county": hospital.county and hospital.county.name,
            "division": hospital.division and hospital.division.name,
            "trauma_center": hospital.trauma_center,
            "diverts": [divert_json(divert) for divert in self.diverts],
        }


def divert_json(divert: Divert) -> dict[str, Any]:
    return {
        "type": divert.type.code,
        "name": divert.type.name,
        "matters_to_crews": divert.type.matters_to_crews,
        "started_at": iso(divert.started_at),
        "expires_at": iso(divert.expires_at),
    }


def divert_type(code: str) -> DivertType:
    types = {kind.code: kind for kind in DivertType.objects.all()}
    if code not in types:
        known = ", ".join(code for code, kind in types.items() if kind.is_active)
        raise Refused(f"There is no divert type “{code}”. The types are: {known}.", "type")
    return types[code]


def active(now: datetime) -> QuerySet[Divert]:
    return Divert.objects.filter(slot__isnull=False, expires_at__gt=now).select_related("type")


def hospitals(*, division: str = "", county: str = "", pins: Iterable[str] = ()) -> QuerySet[Hospital]:
    chosen = Q(**{f"{name}__slug": slug for name, slug in (("division", division), ("county", county)) if slug})
    if chosen and pins:
        chosen |= Q(slug__in=pins)
    return Hospital.objects.filter(chosen, is_active=True)


def statuses(shown: QuerySet[Hospital], now: datetime) -> list[Status]:
    diverts = defaultdict(list)
    for divert in sorted(active(now).filter(hospital__in=shown.values("pk")), key=lambda d: d.type.position):
        diverts[divert.hospital_id].append(divert)
    return [Status(hospital, diverts[hospital.pk]) for hospital in shown.select_related("county", "division")]


def status(hospital: Hospital, now: datetime) -> Status:
    return statuses(Hospital.objects.filter(pk=hospital.pk), now)[0]


def next_change(shown: Iterable[Status], now: datetime, latest: datetime) -> datetime:
    """When the clock alone will next change these rows, or `latest` if that is sooner."""
    moments = (moment for each in shown for d in each.diverts for moment in (d.expires_at, d.new_until))
    return min([latest, *(moment for moment in moments if moment > now)])


def changes_by_people(hospital: Hospital) -> QuerySet[DivertEvent]:
    return hospital.divert_events.exclude(actor=None).select_related("actor", "divert__type")


def last_change(hospital: Hospital) -> int:
    return changes_by_people(hospital).values_list("pk", flat=True).last() or 0
