from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.profiles import loading
from dispatch.profiles.schema import Profile, ServiceCode
from dispatch.units import queries
from dispatch.units.models import CenterSetup, ServiceChange, Station, Unit
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Center


def _meaning(profile: Profile, code: str, location: str) -> ServiceCode:
    meaning = profile.service_codes.get(code)
    if meaning is None:
        raise Refused(f"“{code}” isn't a service code of {profile.title}.", "code")
    if meaning.needs_location and not location:
        raise Refused(f"{code} needs a location.", "location")
    return meaning


def _expected_back(profile: Profile, hours: int | None) -> datetime | None:
    """None means until further notice."""
    if not hours:
        return None
    if profile.further_notice_hours and hours > profile.further_notice_hours:
        return None
    return timezone.now() + timedelta(hours=hours)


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
    at: datetime | None = None,
) -> ServiceChange:
    if not queries.works_with(actor, unit):
        raise PermissionDenied(f"Only {unit}'s agency or center can change its service status.")
    profile = CenterSetup.of(unit.center).sop
    if code:
        meaning = _meaning(profile, code, location)
        in_service = meaning.in_service
        reason = reason or meaning.label
    if not in_service and not reason:
        raise Refused("Give the reason.", "reason")
    change = ServiceChange(
        at=at or timezone.now(),
        actor=actor,
        unit=unit,
        in_service=in_service,
        code=code,
        reason=reason,
        asked_by=asked_by or str(actor),
        location=location,
        until=_expected_back(profile, hours),
    )
    return _apply(change)


def put_back(unit: Unit, reason: str) -> None:
    """Puts a unit back in service because its own status shows that it is."""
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
    live.show_crews(unit.pk)
    return change


def check_at_start() -> None:
    loading.installed()
    for name in CenterSetup.objects.values_list("profile", flat=True).distinct():
        loading.named(name)


def region_changed() -> None:
    for center in Center.objects.filter(setup=None):
        CenterSetup.of(center)
