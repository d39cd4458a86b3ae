"""Requests for a patch, and what a center does with them."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.patching.rules import channels
from dispatch.patching.services import trips
from dispatch.patching.services.resends import Sending
from dispatch.units.models import CenterSetup, Unit
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center, Hospital

# After this long, a report that doesn't name its trip is taken for another patient's.
REPORTED_WITHIN = timedelta(hours=1)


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
    trips.save_and_log(patch.trip, actor, text)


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


def _known_patient(actor: User, new: Trip, same_patient: int | None) -> Trip | None:
    """The open trip that a report is about, if it isn't about a new patient."""
    own = Trip.objects.filter(new.same_unit, outcome="")
    if same_patient:
        known = own.filter(pk=same_patient).first()
        if known is None:
            raise Refused("That patient's trip is over, or has been redirected. Nothing was changed.", "hospital")
        if known.is_reported and known.hospital != new.hospital:
            raise Refused(f"This patient is bound for {known.hospital}. To change that, use Redirect.", "hospital")
    else:
        # A trip begun by the unit's status has no report yet. This is it, even if it names another hospital.
        unreported = own.filter(patient_class=None, arrived_at=None, is_left_behind=False)
        if new.incident_number:
            unreported = unreported.filter(incident_number__iexact=new.incident_number)
        known = unreported.filter(started_at__gt=new.started_at - REPORTED_WITHIN).order_by("pk").last()
    if known is None:
        return None
    known = trips.locked(known)
    if known.hospital != new.hospital:
        known = trips.redirected(known, actor, new.hospital, new.started_at)
        trips.tell_apps(known, actor, "transporting")
        known.refresh_from_db()
    return known


def _take_report(trip: Trip, report: dict[str, Any], incident_number: str) -> None:
    if not trip.is_reported and trip.stage == "coming" and not trip.is_left_behind:
        trips.board_patient(trip)
    for name, value in report.items():
        setattr(trip, name, value)
    trip.acknowledged_at = None
    trip.incident_number = trip.incident_number or incident_number


def _update(patch: Patch, setup: CenterSetup, actor: User, chosen: Hospital | None) -> None:
    patch.answered_at = None
    _log(patch, actor, "Updated the report")
    if patch.kind == "command" and chosen and chosen != patch.hospital:
        live.show(patch.hospital)
        patch.hospital, patch.fallback = _command_hospitals(patch.trip, setup, chosen)
        _log(patch, actor, f"Moved command to {patch.hospital}")


def _share_eta(trip: Trip, *, is_new: bool) -> None:
    """Patients in one ambulance arrive together."""
    for other in trips.companions(trip):
        if is_new:
            other.eta = trip.eta
            trips.save(other)
        elif other.eta and not trip.eta:
            trip.eta = other.eta
            trips.save(trip)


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
    if unit is None:
        # An unlisted name means something only within the center that took the request.
        trip.unit_center = trip.center
    setup = trips.lock_centers(trip)
    sending = Sending(trip, kind, request_id, same_patient, eta_minutes, command_hospital)
    if earlier := sending.repeats():
        return earlier, False
    if known := _known_patient(actor, trip, same_patient or sending.same_report()):
        trip = known
        _take_report(trip, report, incident_number)
    else:
        trips.board_patient(trip)
    trip.eta = _eta(now, eta_minutes) or trip.eta
    patch = trip.patches.filter(cleared_at=None, kind=kind).first() if trip.pk else None
    is_new = patch is None
    if patch:
        patch.trip = trip
        _update(patch, setup, actor, command_hospital)
    else:
        patch = _open(trip, setup, actor, kind, command_hospital, request_id)
    sending.keep(patch)
    trips.tell_apps(trip, actor, "reported")
    trip.refresh_from_db()
    _share_eta(trip, is_new=eta_minutes is not None)
    return patch, is_new


@topics.atomic()
def call_again(*, actor: User, trip: Trip, kind: str = "command") -> Patch:
    setup = trips.lock_centers(trip)
    trip = trips.locked(trip)
    trips.require_any(actor, trip.agency, trip.center)
    trips.require_open(trip)
    return trip.patches.filter(cleared_at=None, kind=kind).first() or _open(trip, setup, actor, kind, None)


@topics.atomic()
def redirect(*, actor: User, trip: Trip, hospital: Hospital, eta_minutes: int | None = None) -> Trip:
    trips.require_ems(actor, trip)
    now = timezone.now()
    setup = trips.lock_centers(trips.successor(trip, hospital, now))
    trip = trips.locked(trip)
    others = [] if trip.arrived_at else trips.companions(trip)
    new, *companions = (trips.redirected(each, actor, hospital, now) for each in [trip, *others])
    for each in [new, *companions]:
        each.eta = _eta(now, eta_minutes)
        trips.save(each)
    _open(new, setup, actor, "notification", None)
    trips.tell_apps(new, actor, "transporting")
    new.refresh_from_db()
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
    trips.lock_centers(patch.trip, patch.center)
    setup = CenterSetup.locked(patch.center)
    trip = trips.locked(patch.trip)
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
