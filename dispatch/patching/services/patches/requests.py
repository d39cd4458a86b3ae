"""The ways to ask for a patch: a report, a call for command and a redirect."""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.patching.models import Patch, Trip
from dispatch.patching.services import trips
from dispatch.patching.services.patches.opening import _command_hospitals, _log, _open
from dispatch.patching.services.resends import Sending
from dispatch.units.models import CenterSetup, Unit
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Center, Hospital

# After this long, a report that doesn't name its trip is taken for another patient's.
REPORTED_WITHIN = timedelta(hours=1)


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
