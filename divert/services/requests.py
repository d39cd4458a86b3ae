"""A request for approval, from asking to its outcome. The caller holds the hospital's lock."""

from datetime import timedelta

from django.db.models import QuerySet

from divert.models import AuthorityEvent, Divert, DivertRequest, DivertType
from divert.services.changes import Asked, Change
from portal.core.errors import Conflict
from portal.core.formats import clock
from portal.core.prepared import prepared
from portal.region.models import Hospital, Region

Outcome = DivertRequest.Outcome


def settle(
    change: Change, request: DivertRequest, outcome: str, reason: str = "", divert: Divert | None = None
) -> None:
    request.outcome = outcome
    request.ends_at = min(request.ends_at, change.now)
    request.save()
    change.log_authority(
        outcome,
        at=request.ends_at,
        actor=None if outcome == Outcome.LAPSED else change.actor,
        type=request.type,
        divert=divert,
        until=divert.expires_at if divert else None,
        reason=reason,
    )


@prepared
def _unsettled(hospital: Hospital) -> QuerySet[DivertRequest]:
    return DivertRequest.objects.filter(hospital=hospital, outcome="").select_related("type")


def all_waiting(change: Change) -> list[DivertRequest]:
    """Records any that have lapsed, and gives the rest."""
    unsettled = _unsettled(change.hospital)
    for request in unsettled:
        request.hospital = change.hospital
        if request.ends_at <= change.now:
            settle(change, request, Outcome.LAPSED)
    return [request for request in unsettled if not request.outcome]


def waiting(change: Change, kind: DivertType) -> DivertRequest | None:
    return next((request for request in all_waiting(change) if request.type == kind), None)


def find(change: Change, kind: DivertType, request_id: int | None) -> DivertRequest:
    """`request_id` is the one that the person was shown, so that a stale page can't answer a later one."""
    request = waiting(change, kind)
    if request and request_id in (None, request.pk):
        return request
    if request:
        raise Conflict(f"Nothing was changed: {change.hospital} has sent a new request. Read it, then answer it.")
    last = change.hospital.authority_events.filter(type=kind).last()
    if last is None:
        raise Conflict(f"{change.hospital} hasn't asked for {kind} divert.")
    by = f" by {last.actor}" if last.actor else ""
    raise Conflict(f"Nothing was changed, since no request is waiting: {last}{by} at {clock(last.at)}.")


def ask(change: Change, kind: DivertType, asked: Asked) -> DivertRequest:
    # What would be refused at approval is refused now.
    change.expiry(kind, asked.minutes)
    if asked.mode == "add":
        change.require_room(kind)
    if earlier := waiting(change, kind):
        if asked == Asked(earlier.minutes, earlier.mode, earlier.reason, earlier.authorized_by):
            return earlier
        settle(change, earlier, Outcome.WITHDRAWN, "Asked again, with other details")
    request = DivertRequest.objects.create(
        hospital=change.hospital,
        type=kind,
        mode=asked.mode,
        minutes=asked.minutes,
        reason=asked.reason,
        authorized_by=asked.authorized_by,
        phoned_in_by=change.phoned_in_by,
        requested_by=change.actor,
        requested_at=change.now,
        ends_at=change.now + timedelta(minutes=Region.current().request_minutes),
    )
    change.log_authority(AuthorityEvent.Kind.REQUESTED, type=kind, until=request.ends_at, reason=asked.reason)
    return request
