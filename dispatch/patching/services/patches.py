"""Requests for a patch, and what a center does with them."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.patching.models.trips import REPORT
from dispatch.patching.rules import channels
from dispatch.patching.services import trips
from dispatch.units.models import CenterSetup, Unit
from portal import hooks
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center, Hospital

RESENT_WITHIN = timedelta(minutes=10)


def _command_hospitals(trip: Trip, setup: CenterSetup, chosen: Hospital | None) -> tuple[Hospital, Hospital | None]:
    """Who gives command for this destination, and who does if they can't be reached."""
    destination, resource = trip.hospital, setup.resource_hospital
    covered = setup.resource_counties.filter(pk=destination.county_id or 0).exists()
    covered = covered and not setup.resource_exceptions.filter(pk=destination.pk).exists()
    order = [chosen] if chosen else [resource, destination] if covered else [destination, resource]
    able = list(dict.fromkeys(hospital for hospital in order if hospital and hospital.medical_command))
    if not able:
        advice = "Choose an accredited hospital for command, or send a notification."
        raise Refused(f"{chosen or destination} doesn't give medical command. {advice}", "command_hospital")
    return able[0], able[1] if len(able) > 1 else None


def _give(patch: Patch, channel: RadioChannel | None, actor: User | None) -> None:
    patch.channel, patch.channel_name, patch.assigned_at = channel, str(channel or "Phone"), timezone.now()
    _log(patch, actor, f"Assigned {patch.channel_name}")


def _log(patch: Patch, actor: User | None, text: str) -> None:
    patch.save()
    trips.log(patch.trip, actor, text)


def _offer(patch: Patch, setup: CenterSetup) -> RadioChannel | None:
    plan = RadioChannel.objects.filter(center=patch.center, patch=None)
    return channels.next_channel(plan, (), patch, setup)


def _open(
    trip: Trip, setup: CenterSetup, actor: User, kind: str, chosen: Hospital | None, request_id: str = ""
) -> Patch:
    hospital, fallback = _command_hospitals(trip, setup, chosen) if kind == "command" else (trip.hospital, None)
    trip.save()
    patch = Patch(trip=trip, center=trip.center, hospital=hospital, fallback=fallback, kind=kind)
    patch.request_id, patch.requested_at = request_id, timezone.now()
    _log(patch, actor, f"Asked for a patch to {hospital} ({patch.get_kind_display().lower()})")
    if (channel := _offer(patch, setup)) and channel.use == RadioChannel.Use.DIRECT:
        patch.alerted_at, patch.alerts = patch.requested_at, 1
        _give(patch, channel, None)
    return patch


def _eta(now: datetime, minutes: int | None) -> datetime | None:
    return None if minutes is None else now + timedelta(minutes=minutes)


def _resent(new: Trip, kind: str, request_id: str) -> Patch | None:
    earlier = Patch.objects.filter(trip__unit_name=new.unit_name, trip__agency=new.agency, center=new.center)
    if request_id:
        return earlier.filter(request_id=request_id, trip__hospital=new.hospital).first()
    same = {f"trip__{name}": getattr(new, name) for name in [*REPORT, "hospital"]}
    return earlier.filter(**same, kind=kind, cleared_at=None, requested_at__gt=new.started_at - RESENT_WITHIN).first()


@topics.atomic()
def request(
    *,
    actor: User,
    unit: Unit | None,
    hospital: Hospital,
    kind: str,
    outside_unit: str = "",
    command_hospital: Hospital | None = None,
    eta_minutes: int | None = None,
    request_id: str = "",
    incident_number: str = "",
    same_patient: int | None = None,
    **report: Any,
) -> tuple[Patch, bool]:
    """The patch, and whether it is new: one that is sent again is the same patch."""
    now = timezone.now()
    own_center = next(iter(actor.places(Center)), None)
    trip = trips.start(
        unit, hospital, own_center, now, unit_name=outside_unit, incident_number=incident_number, **report
    )
    if not may_act_for(actor, trip.center) and not (trip.agency and may_act_for(actor, trip.agency)):
        if own_center is None:
            raise PermissionDenied("Only a unit's own crew or a dispatcher can ask for its patch.")
        raise Refused(f"Patches to {hospital} go through {trip.center}. Have the unit call them.", "hospital")
    setup = CenterSetup.locked(trip.center)
    if earlier := _resent(trip, kind, request_id):
        return earlier, False
    # A trip begun by the unit's status has no report yet. This is it, even if it names another hospital.
    begun = Trip.objects.filter(unit=unit, hospital=hospital, outcome="")
    elsewhere = Trip.objects.filter(unit=unit, outcome="", patient_class=None, arrived_at=None).exclude(
        hospital=hospital
    )
    if unit and not same_patient and (old := elsewhere.last()):
        trips.tell_apps(trips.redirected(trips.locked(old), actor, hospital, now), actor, "transporting")
    if unit and (
        known := (begun.filter(pk=same_patient) if same_patient else begun.filter(patient_class=None)).first()
    ):
        trip = trips.locked(known)
        vars(trip).update(report, acknowledged_at=None)
    elif same_patient:
        raise Refused(
            "That patient is no longer bound for this hospital. To change hospital, use Redirect.", "hospital"
        )
    trip.eta = _eta(now, eta_minutes) or trip.eta
    if trip.pk and (still_open := trip.patches.filter(cleared_at=None, kind=kind).first()):
        still_open.trip, still_open.answered_at = trip, None
        _log(still_open, actor, "Updated the report")
        return still_open, False
    for link in hooks.collect("plugs", "link_trip"):
        link(trip)
    return _open(trip, setup, actor, kind, command_hospital, request_id), True


@topics.atomic()
def call_again(*, actor: User, trip: Trip, kind: str = "command") -> Patch:
    setup, trip = CenterSetup.locked(trip.center), trips.locked(trip)
    trips.require_any(actor, trip.agency, trip.center)
    trips.require_open(trip)
    return trip.patches.filter(cleared_at=None, kind=kind).first() or _open(trip, setup, actor, kind, None)


@topics.atomic()
def redirect(*, actor: User, trip: Trip, hospital: Hospital, eta_minutes: int | None = None) -> Trip:
    trips.require_ems(actor, trip)
    setup = CenterSetup.locked(trips.start(trip.unit, hospital, trip.center, timezone.now()).center)
    new = trips.redirected(trips.locked(trip), actor, hospital, timezone.now())
    new.eta = _eta(new.started_at, eta_minutes)
    _open(new, setup, actor, "notification", None)
    trips.tell_apps(new, actor, "transporting")
    return new


def _assign(patch: Patch, setup: CenterSetup, actor: User, name: str) -> None:
    if patch.assigned_at:
        raise Conflict(f"{patch.trip.unit_name} already has {patch.channel_name}.")
    if not channels.is_granted(patch, setup):
        raise Conflict("During the mass casualty incident, only class 1 command patches are granted.")
    plan = RadioChannel.objects.filter(center=patch.center).exclude(use=RadioChannel.Use.NEVER)
    channel = plan.filter(name__iexact=name, patch=None).first() if name else _offer(patch, setup)
    if channel is None and (name or plan.exists()):
        raise Conflict(
            f"{name} isn't free for a patch." if name else "No channel is free. The request keeps its place."
        )
    _give(patch, channel, actor)


@topics.atomic()
def act(*, actor: User, patch: Patch, action: str, channel: str = "") -> Patch:
    setup, trip = CenterSetup.locked(patch.center), trips.locked(patch.trip)
    patch, now = Patch.objects.get(pk=patch.pk), timezone.now()
    patch.trip = trip
    # A crew can keep its patch open or end it, and a hospital can answer. The rest is the center's.
    also = {"hold": trip.agency, "release": trip.agency, "clear": trip.agency, "answer": patch.hospital}
    trips.require_any(actor, patch.center, also.get(action))
    if patch.cleared_at:
        if action == "clear":
            return patch
        raise Conflict(f"The patch for {trip.unit_name} has been cleared.")
    if action in ("alert", "hold") and not patch.assigned_at:
        raise Conflict(f"{trip.unit_name} has no channel yet.")
    match action:
        case "assign":
            _assign(patch, setup, actor, channel)
        case "alert":
            patch.alerted_at, patch.alerts, patch.answered_at = now, patch.alerts + 1, None
            _log(patch, actor, f"{'Re-alerted' if patch.alerts > 1 else 'Alerted'} {patch.hospital}")
        case "answer":
            patch.answered_at = now
            if patch.hospital == trip.hospital:
                trip.acknowledged_at = trip.acknowledged_at or now
            _log(patch, actor, f"{patch.hospital} answered")
        case "fallback":
            if patch.fallback is None:
                raise Conflict("This patch has no fallback hospital.")
            live.show(patch.hospital)
            patch.hospital, patch.fallback, patch.answered_at = patch.fallback, patch.hospital, None
            patch.alerted_at = patch.assigned_at and now
            _log(patch, actor, f"Moved command to {patch.hospital}")
        case "hold" | "release":
            patch.is_held = action == "hold"
            _log(patch, actor, "Kept the patch open" if patch.is_held else "Stopped holding the patch")
        case "clear":
            patch.cleared_at, patch.channel = now, None
            _log(patch, actor, "Cleared the patch")
        case _:
            raise Refused(f"“{action}” isn't one of: {', '.join(ACTIONS)}.")
    return patch


ACTIONS = ["assign", "alert", "answer", "fallback", "hold", "release", "clear"]
TRIP_ACTIONS: dict[str, Callable[..., Any]] = {
    "acknowledge": trips.acknowledge,
    "arrive": trips.arrive,
    "transfer": trips.transfer,
    "cancel": trips.cancel,
    "command": call_again,
}


def act_on_trip(*, actor: User, trip: Trip, action: str) -> None:
    if action not in TRIP_ACTIONS:
        raise Refused(f"“{action}” isn't one of: {', '.join(TRIP_ACTIONS)}.")
    TRIP_ACTIONS[action](actor=actor, trip=trip)
