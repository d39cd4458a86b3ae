"""A center's say over what agencies of other counties put on its roster.

A unit on the roster is dispatched, and its agency reads the incidents that name it. So what waits is kept as a
request, apart from units and stations, and nothing that reads those needs to know of it.
Locks go unit or station, then center, since an edit form already holds the first when it asks.
"""

from collections.abc import Collection, Sequence

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from dispatch import live
from dispatch.units import queries
from dispatch.units.models import RosterRequest, Station, Unit
from portal.accounts import access, audit
from portal.accounts.models import User
from portal.alerts import services as alerts
from portal.alerts.kinds import Kind
from portal.core.errors import Conflict
from portal.lists.services import save_record
from portal.live import topics
from portal.region import services as records
from portal.region.models import Agency, Center

ROSTER = Kind("roster", "A center is asked to add to its roster, or has answered")
State = RosterRequest.State
# A radio name counts, because a CAD's events are matched by it.
AGREED_TO = {"center", "agency", "name"}


def is_at_home(agency: Agency, center: Center) -> bool:
    if agency.county_id and center.county_id:
        return agency.county_id == center.county_id
    return Unit.objects.filter(agency=agency, center=center, is_active=True).exists()


def may_skip_asking(actor: User | None, agency: Agency, center: Center) -> bool:
    return actor is None or access.may_act_for(actor, center, manager=True) or is_at_home(agency, center)


def is_needed(actor: User | None, record: Unit | Station, changed: Collection[str]) -> bool:
    """Says whether the center must agree to the changes that `record` holds, unsaved."""
    if record.agency is None or may_skip_asking(actor, record.agency, record.center):
        return False
    comes_back = isinstance(record, Unit) and "is_active" in changed and record.is_active
    changes_what_was_agreed = any(name in AGREED_TO for name in changed)
    return record.pk is None or comes_back or changes_what_was_agreed


def draft(record: Unit | Station, changed: Collection[str]) -> RosterRequest:
    """The unsaved request for an unsaved change."""
    assert record.agency
    request = RosterRequest(center=record.center, agency=record.agency, name=record.name)
    if isinstance(record, Unit):
        request.kind = RosterRequest.Kind.UNIT
        request.unit_id = record.pk
        request.values = {"station": record.station.name if record.station else ""}
        details = ["level", "apparatus", "is_active"]
    else:
        request.kind = RosterRequest.Kind.STATION
        request.station_id = record.pk
        details = ["latitude", "longitude"]
    request.values |= {name: getattr(record, name) for name in ["name", *details]}
    if record.pk:
        request.values = {name: value for name, value in request.values.items() if name in changed}
    return request


def _lock(record: Center | Unit | Station) -> None:
    type(record).objects.select_for_update(no_key=True).filter(pk=record.pk).first()


@topics.atomic()
def ask(*, actor: User, drafts: Sequence[RosterRequest]) -> None:
    """Each center is told once, however many it is asked about."""
    for center in sorted({request.center for request in drafts}, key=lambda center: center.pk):
        _lock(center)
        filed = []
        for request in drafts:
            if request.center == center and _file(actor, request):
                filed.append(request)
        if filed:
            _tell_center(center, filed)


def _file(actor: User, request: RosterRequest) -> bool:
    """Gives False if the very same request is already waiting. One that differs is replaced."""
    access.require(actor, request.agency, manager=True)
    same_subject = Q(agency=request.agency, kind=request.kind, name__iexact=request.name)
    if request.record:
        same_subject |= Q(**{request.kind: request.record})
    for earlier in RosterRequest.objects.filter(same_subject, center=request.center, state=State.WAITING):
        if earlier.asks_the_same_as(request):
            return False
        _settle(earlier, actor, State.WITHDRAWN)
    request.asked_by = actor
    request.save()
    audit.record(actor, f"Asked {request.center} to take {request} of {request.agency}")
    return True


def _tell_center(center: Center, filed: list[RosterRequest]) -> None:
    body = "\n".join(f"{request.agency}: {request}" for request in filed)
    alert = ROSTER.alert(f"{center} is asked to add to its roster", body, reverse("roster-requests"))
    alerts.tell(center, alert, managers=True)
    if not alerts.members([center], managers=True):
        alerts.queue(alert, User.objects.filter(is_admin=True, is_active=True).exclude(email=""))
    live.show(center)


def _lock_if_waiting(request: RosterRequest) -> RosterRequest:
    if request.record:
        _lock(request.record)
    _lock(request.center)
    current = RosterRequest.objects.filter(pk=request.pk).first()
    if current is None:
        raise Conflict(f"{request.name} has been deleted.")
    if current.state != State.WAITING:
        raise Conflict(f"That request has already been {current.state}.")
    return current


def _settle(request: RosterRequest, actor: User, state: str) -> None:
    request.state = state
    request.settled_by = actor
    request.settled_at = timezone.now()
    request.save()
    audit.record(actor, f"{request.get_state_display()}: {request} of {request.agency}, for {request.center}")
    live.show(request.center)


def _tell_agency(request: RosterRequest) -> None:
    title = f"{request.center} has {request.state} to take {request}"
    alerts.tell(request.agency, ROSTER.alert(title, path=reverse("roster-requests")), managers=True)


def _station_named(actor: User, request: RosterRequest, name: str) -> Station | None:
    """An import can name a station that doesn't exist yet."""
    if not name:
        return None
    station = Station.objects.filter(center=request.center, name__iexact=name).first()
    if station is None:
        station = Station(name=name, center=request.center, agency=request.agency)
        save_record(actor=actor, record=station)
    return station


def _record_to_change(request: RosterRequest) -> Unit | Station:
    if request.record:
        return request.record
    return Unit() if request.kind == RosterRequest.Kind.UNIT else Station()


def _require_valid(request: RosterRequest, record: Unit | Station) -> None:
    station = record.station if isinstance(record, Unit) else None
    if station and (station.center != record.center or station.agency != record.agency):
        raise Conflict(f"{request.name} can't be added: {station} is {station.agency}'s, under {station.center}.")
    try:
        record.validate_constraints()
    except ValidationError as error:
        raise Conflict(f"{request.name} can't be added. {error.messages[0]}") from error


def _apply(actor: User, request: RosterRequest) -> None:
    if request.record and not queries.works_with(request.asked_by, request.record, manager=True):
        raise Conflict(f"{request.asked_by} no longer manages {request.record}. Decline this request.")
    record = _record_to_change(request)
    values = {"center": request.center, "agency": request.agency, **request.values}
    if "station" in values:
        values["station"] = _station_named(actor, request, values["station"])
    changed = [name for name, value in values.items() if getattr(record, name, None) != value]
    for name, value in values.items():
        setattr(record, name, value)
    _require_valid(request, record)
    save_record(actor=actor, record=record, changed=changed)
    records.tell_apps()


@topics.atomic()
def agree(*, actor: User, request: RosterRequest) -> None:
    access.require(actor, request.center, manager=True)
    request = _lock_if_waiting(request)
    _apply(actor, request)
    _settle(request, actor, State.AGREED)
    _tell_agency(request)


@topics.atomic()
def decline(*, actor: User, request: RosterRequest) -> None:
    access.require(actor, request.center, manager=True)
    request = _lock_if_waiting(request)
    _settle(request, actor, State.DECLINED)
    _tell_agency(request)


@topics.atomic()
def withdraw(*, actor: User, request: RosterRequest) -> None:
    access.require(actor, request.agency, manager=True)
    _settle(_lock_if_waiting(request), actor, State.WITHDRAWN)
