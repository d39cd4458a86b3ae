"""The ways to ask for a patch: a report, a call for command and a redirect."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.patching.followers import TripStep
from dispatch.patching.models import Patch, Trip
from dispatch.patching.services import trips
from dispatch.patching.services.patches.opening import command_hospitals, open_patch, save_and_log
from dispatch.patching.services.resends import Sending
from dispatch.units.models import CenterSetup, Unit
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Center, Hospital

# After this long, a report that doesn't name its trip is taken for another patient's.
REPORTED_WITHIN = timedelta(hours=1)
# The ED is told when a report was written, if it took this long to arrive.
DELAYED_AFTER = timedelta(minutes=1)


def _eta(now: datetime, minutes: int | None) -> datetime | None:
    return None if minutes is None else now + timedelta(minutes=minutes)


def _named_trip(new: Trip, same_patient: int) -> Trip:
    known = Trip.objects.filter(new.same_unit, outcome="", pk=same_patient).first()
    if known is None:
        raise Refused("That patient's trip is over, or has been redirected. Nothing was changed.", "hospital")
    if known.is_reported and known.hospital != new.hospital:
        raise Refused(f"This patient is bound for {known.hospital}. To change that, use Redirect.", "hospital")
    return known


def _unreported_trip(new: Trip) -> Trip | None:
    """A trip begun by the unit's status has no report yet. This is its report, even if it names another hospital."""
    unreported = Trip.objects.filter(
        new.same_unit,
        outcome="",
        patient_class=None,
        arrived_at=None,
        is_left_behind=False,
        started_at__gt=new.started_at - REPORTED_WITHIN,
    )
    if new.incident_number:
        unreported = unreported.filter(incident_number__iexact=new.incident_number)
    return unreported.order_by("pk").last()


def _continue_known_trip(actor: User, new: Trip, same_patient: int | None) -> Trip | None:
    """Locks the open trip that a report is about, and redirects it if need be. A new patient has none."""
    known = _named_trip(new, same_patient) if same_patient else _unreported_trip(new)
    if known is None:
        return None
    known = trips.locked(known)
    if known.hospital != new.hospital:
        known = trips.redirected(known, actor, new.hospital, trips.moment_of(known, new.started_at))
        trips.tell_apps(known, actor, TripStep.TRANSPORTING)
        known.refresh_from_db()
    return known


def _require_may_ask(actor: User, trip: Trip) -> None:
    if may_act_for(actor, trip.center):
        return
    if trip.agency and may_act_for(actor, trip.agency):
        return
    if actor.places(Center):
        raise Refused(f"Patches to {trip.hospital} go through {trip.center}. Have the unit call them.", "hospital")
    raise PermissionDenied("Only a unit's own crew or a dispatcher can ask for its patch.")


def _patch_already_open(trip: Trip, kind: str) -> Patch | None:
    if trip.pk is None:
        return None
    return trip.patches.filter(cleared_at=None, kind=kind).first()


def _take_report(trip: Trip, report: dict[str, object], incident_number: str, at: datetime) -> None:
    if not trip.is_reported and trip.stage == "coming" and not trip.is_left_behind:
        trips.board_patient(trip, at)
    for name, value in report.items():
        setattr(trip, name, value)
    trip.acknowledged_at = None
    trip.incident_number = trip.incident_number or incident_number


def _update(patch: Patch, setup: CenterSetup, actor: User, chosen: Hospital | None) -> None:
    patch.answered_at = None
    save_and_log(patch, actor, "Updated the report")
    if patch.kind == "command" and chosen and chosen != patch.hospital:
        live.show(patch.hospital)
        patch.hospital, patch.fallback = command_hospitals(patch.trip, setup, chosen)
        save_and_log(patch, actor, f"Moved command to {patch.hospital}")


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
    at: datetime | None = None,
    **report: Any,
) -> tuple[Patch, bool]:
    """Gives the patch, and whether it is new: one that is sent again is the same patch.

    `at` is when it was written, if it then waited for a signal.
    """
    at = at or timezone.now()
    own_center = next(iter(actor.places(Center)), None)
    trip = trips.start(
        unit, hospital, own_center, at, unit_name=outside_unit, incident_number=incident_number, **report
    )
    _require_may_ask(actor, trip)
    if unit is None:
        # An unlisted name means something only within the center that took the request.
        trip.unit_center = trip.center
    setup = trips.lock_centers(trip)
    sending = Sending(trip, kind, request_id, same_patient, eta_minutes, command_hospital)
    if earlier := sending.repeats():
        return earlier, False
    known = _continue_known_trip(actor, trip, same_patient or sending.same_report())
    if known:
        trip = known
        _take_report(trip, report, incident_number, at)
    else:
        trips.board_patient(trip, at)
    trip.eta = _eta(at, eta_minutes) or trip.eta
    trip.written_at = at if timezone.now() - at >= DELAYED_AFTER else None
    patch = _patch_already_open(trip, kind)
    is_new = patch is None
    if patch:
        patch.trip = trip
        _update(patch, setup, actor, command_hospital)
    else:
        patch = open_patch(trip, setup, actor, kind, command_hospital, request_id)
    sending.keep(patch)
    trips.tell_apps(trip, actor, TripStep.REPORTED)
    trip.refresh_from_db()
    trips.share_eta(trip, is_new=eta_minutes is not None)
    return patch, is_new


@topics.atomic()
def call_again(*, actor: User, trip: Trip, kind: str = "command") -> Patch:
    setup = trips.lock_centers(trip)
    trip = trips.locked(trip)
    trips.require_any(actor, trip.agency, trip.center)
    trips.require_open(trip)
    return _patch_already_open(trip, kind) or open_patch(trip, setup, actor, kind, None)


@topics.atomic()
def redirect(
    *,
    actor: User,
    trip: Trip,
    hospital: Hospital,
    eta_minutes: int | None = None,
    also: Collection[int] = (),
    at: datetime | None = None,
) -> Trip:
    """Everyone who is known to be aboard goes too. `also` are the trips of others who a person says are aboard."""
    trips.require_ems(actor, trip)
    setup = trips.lock_centers(trips.successor(trip, hospital, timezone.now()))
    trip = trips.locked(trip)
    at = trips.moment_of(trip, at)
    companions = [] if trip.arrived_at else trips.companions(trip)
    confirmed = [trips.locked(each) for each in trips.possible_companions(trip) if each.pk in also]
    eta = _eta(at, eta_minutes)
    new = trips.redirected(trip, actor, hospital, at, eta)
    for each in [*companions, *confirmed]:
        trips.redirected(each, actor, hospital, at, eta)
    open_patch(new, setup, actor, "notification", None)
    trips.tell_apps(new, actor, TripStep.TRANSPORTING)
    new.refresh_from_db()
    return new
