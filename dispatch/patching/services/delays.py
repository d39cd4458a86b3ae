"""Records each offload delay, and tells of its start and its end."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from dispatch.patching.models import OffloadDelay
from dispatch.patching.queries import ambulances
from divert.alerts import WHERE, where_is
from portal.alerts.kinds import Kind
from portal.alerts.services import publish
from portal.clock.rows import DueRows
from portal.core.formats import counted, length, when
from portal.live import topics
from portal.region.models import Hospital, Region


def _open() -> QuerySet[OffloadDelay]:
    return OffloadDelay.objects.filter(ended_at=None)


def _is_unchanged(data: dict[str, Any]) -> bool:
    return _open().filter(hospital__slug=data["hospital"]).exists() == data["holds"]


DELAY = Kind(
    "offload.delay",
    "An offload delay starts or ends",
    _is_unchanged,
    subscribable=True,
    facets=(WHERE,),
    is_offered=lambda user: bool(Region.current().delay_ambulances),
)


def follow_waits(now: datetime) -> None:
    region = Region.current()
    changed = ambulances.delayed(region, now).keys() ^ set(_open().values_list("hospital", flat=True))
    rows = DueRows("Record offload delays", Hospital.objects.filter(pk__in=changed), now)
    for hospital in rows.ready:
        with rows.isolated(hospital.pk), topics.atomic():
            Hospital.objects.select_for_update(no_key=True).get(pk=hospital.pk)
            _record(hospital, region, now)


def _record(hospital: Hospital, region: Region, now: datetime) -> None:
    since = ambulances.delayed(region, now).get(hospital.pk)
    running = _open().filter(hospital=hospital)
    if since and not running.exists():
        OffloadDelay.objects.create(hospital=hospital, started_at=since)
        waited = length(timedelta(minutes=region.delay_minutes))
        body = (
            f"Since {when(since)}, at least {counted(region.delay_ambulances, 'ambulance')} there had waited {waited}."
        )
        _announce(hospital, f"Offload delay at {hospital}", body, holds=True)
    elif since is None and running.update(ended_at=now):
        _announce(hospital, f"The offload delay at {hospital} has ended", f"It ended {when(now)}.", holds=False)


def _announce(hospital: Hospital, title: str, body: str, holds: bool) -> None:
    alert = DELAY.alert(title, body, "/", {"hospital": hospital.slug, "holds": holds}, {"where": where_is(hospital)})
    publish(alert, and_managers_of=hospital)
