"""Starts and ends area overloads. Locks are taken hospital first, then areas in order."""

from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, QuerySet
from django.utils import timezone

from divert import alerts
from divert.models import Area, Divert, DivertEvent, Overload, OverloadEvent
from divert.queries import board
from divert.queries.allowances import blocking
from divert.services.changes import Change
from portal.accounts.access import member_of
from portal.accounts.models import User
from portal.clock.rows import DueRows, if_any
from portal.core.errors import Conflict, Refused
from portal.core.prepared import prepared
from portal.live import topics
from portal.region.models import Center, Hospital


def _show(overload: Overload) -> None:
    overload.save()
    topics.touch(board.OVERLOADS, *(board.topic(hospital.pk) for hospital in overload.hospitals.all()))


def _log(overload: Overload, kind: str, at: datetime, actor: User | None = None, reason: str = "") -> None:
    _show(overload)
    OverloadEvent.objects.create(overload=overload, kind=kind, at=at, actor=actor, reason=reason)
    alerts.announce_overload(overload)


def _open(area: Area, cause: str, now: datetime, until: datetime) -> Overload:
    bars_diverts = area.ends_diverts and cause != Overload.Cause.ALL
    overload = Overload.objects.create(
        area=area, cause=cause, routing=area.routing, started_at=now, ends_at=until, bars_diverts=bars_diverts
    )
    exempt = set(area.exempt.all()) if area.policy == "threshold" else set()
    overload.hospitals.set([hospital for hospital in area.members if hospital not in exempt])
    return overload


@prepared
def _locked_if_any_ends_diverts() -> QuerySet[Area, tuple[int]]:
    any_ends_diverts = Exists(Area.objects.filter(ends_diverts=True))
    return Area.objects.filter(any_ends_diverts).order_by("pk").select_for_update(no_key=True).values_list("pk")


def lock_if_any_ends_diverts() -> None:
    """Such an overload ends diverts without their hospitals' locks, so then every change first locks every area."""
    _locked_if_any_ends_diverts()


def _end_diverts(overload: Overload) -> None:
    if not overload.bars_diverts:
        return
    now = timezone.now()
    hospitals = list(overload.hospitals.all())
    for divert in blocking(hospitals, now).filter(closes=False).select_related("hospital"):
        Change(divert.hospital, None, now).close(divert, DivertEvent.Kind.SUSPENDED)
    review(Area.objects.filter(hospitals__in=hospitals).exclude(pk=overload.area_id), may_start=False)


def _unavailable_until(diverts: list[Divert], members: list[Hospital]) -> list[datetime]:
    """For each hospital that takes no patients, when it will. If all are closed, none can be made to."""
    if len({divert.hospital_id for divert in diverts if divert.closes}) == len(members):
        return []
    by_expiry = sorted(diverts, key=lambda divert: divert.expires_at)
    return list({divert.hospital_id: divert.expires_at for divert in by_expiry}.values())


def _close(overload: Overload, at: datetime, kind: str = "ended", actor: User | None = None, reason: str = "") -> None:
    overload.ends_at = at
    overload.is_open = False
    _log(overload, kind, at, actor, reason)


def _review(area: Area, now: datetime, may_start: bool) -> Overload | None:
    """Brings a locked area's overload up to date, and returns it if one holds."""
    members = area.members
    diverts = list(blocking(members, now))
    ends = _unavailable_until(diverts, members)
    holding = area.overloads.filter(is_open=True).first()
    since = now
    if holding and holding.ends_at <= now:
        _close(holding, holding.ends_at)
        # With no gap, if the same diverts are still on when a fixed time runs out.
        since = max(holding.ends_at, *(divert.started_at for divert in diverts), now - timedelta(minutes=1))
        holding = None
        may_start = True
    until = area.rule(len(members)).holds_until(since, ends)
    if holding and holding.cause == Overload.Cause.ALL:
        if until and area.policy == "all":
            holding.ends_at = until
            holding.hospitals.set(members)
            _show(holding)
        else:
            _close(holding, now)
            holding = None
    if until and may_start and not holding:
        holding = _open(area, area.policy, since, until)
        _log(holding, "started", since)
        _end_diverts(holding)
    return holding


@topics.atomic()
def review(areas: QuerySet[Area], *, may_start: bool) -> None:
    """`may_start` is false for a renewal or an end, so that a lifted overload stays lifted."""
    lock_if_any_ends_diverts()
    for area in Area.objects.filter(pk__in=areas.values("pk")).order_by("pk").select_for_update(no_key=True):
        _review(area, timezone.now(), may_start)


def _timed_out(now: datetime) -> QuerySet[Area]:
    return Area.objects.filter(overloads__is_open=True, overloads__ends_at__lte=now)


@if_any(_timed_out)
def record_ends(now: datetime) -> None:
    due = _timed_out(now)
    rows = DueRows("End overloads", due, now)
    for area in rows.ready:
        with rows.isolated(area.pk):
            review(due.filter(pk=area.pk), may_start=False)


def _locked(area: Area) -> tuple[Area, Overload | None, datetime]:
    lock_if_any_ends_diverts()
    area = Area.objects.select_for_update(no_key=True).get(pk=area.pk)
    now = timezone.now()
    return area, _review(area, now, may_start=False), now


def _require_admin(actor: User) -> None:
    if not actor.is_admin:
        raise PermissionDenied("Only an administrator can declare or lift an overload.")


@topics.atomic()
def declare(*, actor: User, area: Area, minutes: int, reason: str) -> None:
    _require_admin(actor)
    area, holding, now = _locked(area)
    if holding:
        raise Conflict(f"{area} is already in overload.")
    if not area.members:
        raise Refused(f"{area} has no hospitals on the board.")
    overload = _open(area, Overload.Cause.DECLARED, now, now + timedelta(minutes=minutes))
    _log(overload, "started", now, actor, reason)
    _end_diverts(overload)


@topics.atomic()
def lift(*, actor: User, area: Area, reason: str) -> None:
    _require_admin(actor)
    area, holding, now = _locked(area)
    if not holding:
        raise Conflict(f"The overload in {area} has already ended.")
    _close(holding, now, "lifted", actor, reason)


@topics.atomic()
def take_turn(*, actor: User, area: Area, slug: str) -> Hospital:
    """`slug` is the hospital that the dispatcher was shown, so that two can't take the same turn."""
    if not member_of(Center)(actor):
        raise PermissionDenied("Only a dispatcher can take a turn.")
    area, holding, now = _locked(area)
    hospital = holding.next_turn if holding else None
    if not holding or not hospital:
        raise Conflict(f"{area} is no longer rotating patients.")
    if hospital.slug != slug:
        raise Conflict(f"That turn was just taken. It is now the turn of {hospital}.")
    area.last_turn = hospital
    area.save()
    OverloadEvent.objects.create(overload=holding, kind="turn", at=now, actor=actor, hospital=hospital)
    topics.touch(board.STAFF)
    return hospital
