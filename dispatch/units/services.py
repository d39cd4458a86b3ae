from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.profiles import loading
from dispatch.units import queries
from dispatch.units.models import CenterSetup, ServiceChange, Station, Unit
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Center


@topics.atomic()
def set_service(
    *,
    actor: User,
    unit: Unit,
    in_service: bool = True,
    code: str = "",
    reason: str = "",
    asked_by: str = "",
    location: str = "",
    hours: int | None = None,
) -> ServiceChange:
    if not queries.works_with(actor, unit):
        raise PermissionDenied(f"Only {unit}'s agency or center can change its service status.")
    profile = CenterSetup.of(unit.center).sop
    if code:
        if not (meaning := profile.service_codes.get(code)):
            raise Refused(f"“{code}” isn't a service code of {profile.title}.", "code")
        if meaning.needs_location and not location:
            raise Refused(f"{code} needs a location.", "location")
        in_service, reason = meaning.in_service, reason or meaning.label
    if hours and hours > (profile.further_notice_hours or hours):
        hours = None
    if not in_service and not reason:
        raise Refused("Give the reason.", "reason")
    change = ServiceChange(
        actor=actor,
        unit=unit,
        in_service=in_service,
        code=code,
        reason=reason,
        asked_by=asked_by or str(actor),
        location=location,
        until=timezone.now() + timedelta(hours=hours) if hours else None,
    )
    return _apply(change)


def put_back(unit: Unit, reason: str) -> None:
    """When its own status shows that a unit is in service."""
    _apply(ServiceChange(unit=unit, in_service=True, reason=reason, asked_by=unit.name))


def _apply(change: ServiceChange) -> ServiceChange:
    change.save()
    unit = change.unit
    unit.service = change
    unit.in_service = change.in_service
    unit.save(update_fields=["in_service", "service"])
    if unit.in_service:
        Station.objects.filter(pk=unit.station_id or 0).update(failed_at=None)
    live.show(unit.center, unit.agency)
    return change


def check_at_start() -> None:
    loading.installed()
    for name in CenterSetup.objects.values_list("profile", flat=True).distinct():
        loading.named(name)


def region_changed() -> None:
    for center in Center.objects.filter(setup=None):
        CenterSetup.of(center)
