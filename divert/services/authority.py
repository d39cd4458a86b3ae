"""What an administrator, or a center that is an authority, does to a hospital's status."""

from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from divert.models import AuthorityEvent, Divert, DivertEvent, DivertRequest, OpenOrder
from divert.queries import authority, board
from divert.services import requests
from divert.services.changes import Asked, Change
from divert.services.status import changing, require_allowed
from portal.accounts.models import User
from portal.clock.rows import DueRows, if_any
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Hospital

Outcome = DivertRequest.Outcome
MOST_MINUTES_FORCED_OPEN = 24 * 60


def require_authority(actor: User) -> None:
    if not authority.is_authority(actor):
        raise PermissionDenied("Only an administrator, or a center that is an authority, can do that.")


def approve(*, actor: User, hospital: Hospital, type: str, request_id: int | None = None) -> Divert:
    """The divert starts now, under the rules as they are now."""
    require_authority(actor)
    with changing(hospital, actor) as change:
        kind = board.divert_type(type)
        request = requests.find(change, kind, request_id)
        require_allowed(change.hospital, kind)
        change.phoned_in_by = request.phoned_in_by
        if request.mode == "replace":
            change.replace_others(type, request.requested_at)
        minutes = request.length // timedelta(minutes=1)
        asked = Asked(minutes, request.mode, request.reason, request.authorized_by)
        divert = change.start(kind, asked, request.requested_by)
        requests.settle(change, request, Outcome.APPROVED, divert=divert)
    # It may have started an overload that has ended it.
    divert.refresh_from_db(fields=["outcome", "ends_at"])
    return divert


def refuse(
    *, actor: User, hospital: Hospital, type: str, reason: str = "", request_id: int | None = None
) -> DivertRequest:
    require_authority(actor)
    with changing(hospital, actor) as change:
        request = requests.find(change, board.divert_type(type), request_id)
        requests.settle(change, request, Outcome.REFUSED, reason)
        return request


def withdraw(
    *, actor: User, hospital: Hospital, type: str, phoned_in_by: str = "", request_id: int | None = None
) -> DivertRequest:
    with changing(hospital, actor, phoned_in_by) as change:
        request = requests.find(change, board.divert_type(type), request_id)
        requests.settle(change, request, Outcome.WITHDRAWN)
        return request


def _unanswered(now: datetime) -> QuerySet[DivertRequest]:
    return DivertRequest.objects.filter(outcome="", ends_at__lte=now)


@if_any(_unanswered)
def record_lapses(now: datetime) -> None:
    lapsed = _unanswered(now)
    rows = DueRows("Record lapsed requests", Hospital.objects.filter(pk__in=lapsed.values("hospital")), now)
    for hospital in rows.ready:
        with rows.isolated(hospital.pk), changing(hospital, None) as change:
            requests.all_waiting(change)


def _end_order(change: Change) -> bool:
    topics.touch(board.topic(change.hospital.pk))
    return bool(change.hospital.open_orders.filter(ends_at__gt=change.now).update(ends_at=change.now))


def force_open(*, actor: User, hospital: Hospital, minutes: int, reason: str = "") -> OpenOrder:
    """Ends and bars the diverts that matter to crews, but not a closure. It replaces any earlier order."""
    require_authority(actor)
    if not 0 < minutes <= MOST_MINUTES_FORCED_OPEN:
        raise Refused("A hospital can be forced open for 1 min to 24 h.", "minutes")
    with changing(hospital, actor) as change:
        if not change.hospital.is_active:
            raise Conflict(f"{hospital} isn't on the board.")
        _end_order(change)
        until = change.now + timedelta(minutes=minutes)
        order = OpenOrder.objects.create(hospital=change.hospital, started_at=change.now, ends_at=until)
        change.log_authority(AuthorityEvent.Kind.FORCED_OPEN, until=until, reason=reason)
        for divert in change.replaceable.values():
            if divert.matters_to_crews:
                change.close(divert, DivertEvent.Kind.OVERRULED)
        for request in requests.all_waiting(change):
            if request.type.matters_to_crews and not request.type.closes:
                requests.settle(change, request, Outcome.REFUSED, "The hospital was forced open")
        return order


def release(*, actor: User, hospital: Hospital) -> None:
    require_authority(actor)
    with changing(hospital, actor) as change:
        if not _end_order(change):
            raise Conflict(f"{hospital} isn't forced open.")
        change.log_authority(AuthorityEvent.Kind.RELEASED)
