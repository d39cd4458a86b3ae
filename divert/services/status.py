"""Changes to a hospital's status. Each locks the hospital, and logs in the same transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

from django.db.models import QuerySet
from django.utils import timezone

from divert import alerts, rules
from divert.models import AuthorityEvent, Divert, DivertEvent, DivertRequest, DivertType
from divert.queries import authority, board
from divert.services import overload, requests
from divert.services.changes import Asked, Change
from portal.accounts.models import User
from portal.clock.rows import DueRows, if_any
from portal.core.errors import Conflict, Refused
from portal.core.prepared import prepared
from portal.core.prepared.records import locked_record
from portal.live import topics
from portal.region.models import Hospital

Kind = DivertEvent.Kind


@prepared
def _open_diverts(hospital: Hospital) -> QuerySet[Divert]:
    return Divert.objects.filter(hospital=hospital, slot__isnull=False).select_related("type").order_by("expires_at")


def begin(hospital_id: int, actor: User | None, phoned_in_by: str = "") -> Change:
    hospital = locked_record(Hospital, hospital_id)
    if actor:
        authority.require_may_change(actor, hospital)
        if authority.acts_as_backup(actor, hospital) and not authority.is_authority(actor) and not phoned_in_by:
            raise Refused("Give the name of who phoned this in from the hospital.", "phoned_in_by")
    overload.lock_if_any_ends_diverts()
    # Read after the lock, so that changes are in the order of their times.
    change = Change(hospital, actor, timezone.now(), phoned_in_by)
    for divert in _open_diverts(hospital):
        divert.hospital = hospital
        if divert.expires_at <= change.now:
            change.close(divert, Kind.EXPIRED)
        else:
            change.active[divert.type.code] = divert
    return change


@contextmanager
def changing(hospital: Hospital, actor: User | None, phoned_in_by: str = "") -> Iterator[Change]:
    """The transaction around a change, and what follows from it."""
    with topics.atomic():
        change = begin(hospital.pk, actor, phoned_in_by)
        yield change
        counted = [event for event in change.events if event.divert.closes or event.divert.type.code == DivertType.ED]
        if counted and change.is_in_an_area:
            may_start = any(event.kind == Kind.DECLARED for event in counted)
            overload.review(hospital.areas.all(), may_start=may_start)
        if any(event.divert.closes for event in counted):
            # A closed hospital leaves an overload's list, and its rotation.
            topics.touch(board.OVERLOADS)


def require_eligible(hospital: Hospital, kind: DivertType) -> None:
    if kind.trauma_centers_only and not hospital.trauma_center:
        raise Refused(f"Only a trauma center can go on {kind} divert.", "type")


def require_allowed(hospital: Hospital, kind: DivertType) -> None:
    if not hospital.is_active:
        raise Conflict(f"{hospital} isn't on the board.")
    if not kind.is_active:
        raise Refused(f"The region doesn't use {kind} divert.", "type")
    require_eligible(hospital, kind)


def _checked(kind: DivertType, asked: Asked) -> Asked:
    """Requires the notes that the type calls for."""
    if kind.needs_authorizer and not asked.authorized_by:
        raise Refused(f"Give the name of who authorized the {kind} divert.", "authorized_by")
    if kind.reasons:
        return replace(asked, reason=rules.listed_reason(asked.reason, kind.reasons))
    return asked


def _is_imposed(change: Change, kind: DivertType, impose: bool) -> bool:
    """Unless they say so, an administrator acts for the hospital, as one of its own staff would."""
    actor = change.actor
    if not actor or not authority.is_authority(actor) or change.phoned_in_by or change.hospital in actor.places():
        return False
    return impose or kind.needs_approval or not actor.is_admin


def _start(change: Change, kind: DivertType, asked: Asked, impose: bool) -> Divert | DivertRequest:
    if kind.needs_approval and change.actor and not authority.is_authority(change.actor):
        return requests.ask(change, kind, asked)
    if asked.mode == "replace":
        change.replace_others(kind.code, change.now)
    divert = change.start(kind, asked, change.actor)
    if request := requests.waiting(change, kind):
        requests.settle(change, request, DivertRequest.Outcome.APPROVED, divert=divert)
    elif _is_imposed(change, kind, impose):
        change.log_authority(AuthorityEvent.Kind.IMPOSED, type=kind, divert=divert, until=divert.expires_at)
    elif kind.needs_approval:
        change.log_authority(AuthorityEvent.Kind.APPROVED, type=kind, divert=divert, until=divert.expires_at)
    return divert


def declare(
    *,
    actor: User | None,
    hospital: Hospital,
    type: str,
    mode: str = "replace",
    minutes: int | None = None,
    reason: str = "",
    authorized_by: str = "",
    phoned_in_by: str = "",
    seen: int | None = None,
    impose: bool = False,
) -> Divert | DivertRequest:
    """Starts a divert, renews it if it is active, or asks for the approval that it needs.

    `seen` is the last change that the actor was shown.
    """
    with changing(hospital, actor, phoned_in_by) as change:
        kind = board.divert_type(type)
        require_allowed(change.hospital, kind)
        asked = Asked(minutes, mode, reason, authorized_by)
        running = change.active.get(type)
        # A renewal needs no reason of its own.
        if not running or reason:
            asked = _checked(kind, asked)
        if repeated := change.repeats(seen, type, [Kind.DECLARED, Kind.RENEWED], asked):
            return repeated
        if running:
            if mode == "replace":
                change.replace_others(type, change.now)
            change.extend(running, minutes, reason=asked.reason, authorized_by=authorized_by)
            return running
        result = _start(change, kind, asked, impose)
    if change.is_in_an_area:
        # It may have started an overload that has ended it.
        result.refresh_from_db(fields=["outcome", "ends_at"])
    return result


def renew(
    *,
    actor: User | None,
    hospital: Hospital,
    type: str,
    minutes: int | None = None,
    phoned_in_by: str = "",
    seen: int | None = None,
) -> Divert:
    with changing(hospital, actor, phoned_in_by) as change:
        if repeated := change.repeats(seen, type, [Kind.RENEWED], Asked(minutes)):
            return repeated
        divert = change.find(type, " Declare a new one if you still need it.")
        require_allowed(change.hospital, divert.type)
        change.extend(divert, minutes)
        return divert


def end(
    *, actor: User | None, hospital: Hospital, type: str, phoned_in_by: str = "", seen: int | None = None
) -> Divert:
    with changing(hospital, actor, phoned_in_by) as change:
        if repeated := change.repeats(seen, type, [Kind.ENDED]):
            return repeated
        divert = change.find(type)
        change.close(divert, Kind.ENDED)
        return divert


def _lapsed(now: datetime) -> QuerySet[Divert]:
    return Divert.objects.filter(slot__isnull=False, expires_at__lte=now)


@if_any(_lapsed)
def record_expiries(now: datetime) -> None:
    rows = DueRows("Record expired diverts", Hospital.objects.filter(pk__in=_lapsed(now).values("hospital")), now)
    for hospital in rows.ready:
        with rows.isolated(hospital.pk), changing(hospital, None):
            pass  # Beginning a change records what has expired.


def _lapsing(now: datetime) -> QuerySet[Divert]:
    return board.active(now).filter(remind_at__lte=now)


@if_any(_lapsing)
def send_reminders(now: datetime) -> None:
    due = _lapsing(now)
    rows = DueRows("Remind hospitals of expiring diverts", due, now)
    for divert in rows.ready.select_related("hospital"):
        with rows.isolated(divert.pk), topics.atomic():
            if due.filter(pk=divert.pk).update(remind_at=None):
                alerts.remind(divert)
