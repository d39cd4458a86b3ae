"""Keeps hospitals reporting: feeds, reminders, requests to update now, and the thinning of old readings."""

import secrets
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from divert.models import Feed, Load, Reading, RollCall
from divert.queries import board
from divert.queries.load import ANSWERS, ROLL_CALL, Gauge, due_topic, open_roll_call
from divert.services import measures
from portal.accounts import audit
from portal.accounts.access import member_of
from portal.accounts.models import User
from portal.accounts.services import digest
from portal.alerts.kinds import Kind
from portal.alerts.services import tell, tell_each
from portal.clock.rows import DueRows, if_any
from portal.core.errors import Conflict
from portal.core.formats import clock, when
from portal.live import topics
from portal.region.models import Center, Region

FEED_PREFIX = "dvf_"
ROLL_CALL_LASTS = timedelta(hours=2)
# So that two centers in one emergency don't ask twice.
ROLL_CALLS_APART = timedelta(minutes=10)
MOST_AT_ONCE = 50
MOST_THINNED = 1000


def _is_overdue(data: dict[str, Any]) -> bool:
    gauge = Gauge(timezone.now())
    loads = Load.objects.filter(hospital__slug=data["hospital"])
    return any(at <= gauge.now for load in loads for at in gauge.due_times(load).values())


def _is_quiet(data: dict[str, Any]) -> bool:
    return Feed.objects.filter(pk=data["feed"], tell_at=None).exists()


def _is_still_asked(data: dict[str, Any]) -> bool:
    return RollCall.objects.filter(pk=data["request"], ends_at__gt=timezone.now()).exists()


OVERDUE = Kind("measures.overdue", "A hospital's numbers are overdue", _is_overdue)
QUIET = Kind("measures.quiet", "A hospital's feed has gone quiet", _is_quiet)
ASKED = Kind("measures.asked", "Hospitals are asked to update their numbers", _is_still_asked)

may_call_roll = member_of(Center)


def give_token(feed: Feed) -> str:
    """The caller saves the feed."""
    secret = FEED_PREFIX + secrets.token_urlsafe(32)
    feed.digest = digest(secret)
    return secret


@topics.atomic()
def follow_quiet_time(feed: Feed) -> None:
    """What a feed has already sent goes stale by its new time too."""
    load = measures.locked_load(feed.hospital)
    for code, stored in load.sent_by(feed).items():
        load.latest[code] = stored._replace(feed_minutes=feed.quiet_minutes)
    load.save(update_fields=["latest"])
    Feed.objects.filter(pk=feed.pk).exclude(tell_at=None).update(tell_at=feed.quiet_from)
    topics.touch(board.notes_topic(load.pk))


@topics.atomic()
def hand_back_to_staff(feed: Feed) -> None:
    """Before a feed is deleted. Its numbers go stale when they would have, and staff are reminded of them again."""
    load = measures.locked_load(feed.hospital)
    for code, stored in load.sent_by(feed).items():
        load.latest[code] = stored._replace(feed_id=None)
    measures.plan_reminder(load, Gauge(timezone.now()))
    load.save(update_fields=["latest", "remind_at"])
    topics.touch(board.notes_topic(load.pk), due_topic(load.pk))


@topics.atomic()
def call_roll(*, actor: User, reason: str = "") -> RollCall:
    if not may_call_roll(actor):
        raise PermissionDenied("Only a comm center or an administrator can ask every hospital.")
    Region.locked()
    now = timezone.now()
    earlier = open_roll_call(now)
    if earlier and now - earlier.at < ROLL_CALLS_APART:
        raise Conflict(f"Every hospital was asked at {clock(earlier.at)}. Their answers are below.")
    RollCall.objects.filter(ends_at__gt=now).update(ends_at=now)
    call = RollCall.objects.create(asked_by=actor, reason=reason, at=now, ends_at=now + ROLL_CALL_LASTS)
    # An alert can be sent anywhere, so the typed reason is only on the banner.
    body = "Every hospital has been asked. Sign in for the details."
    alert = ASKED.alert("Please update your ED's numbers now", body, reverse("choose-hospital"), {"request": call.pk})
    tell_each(list(board.hospitals()), alert)
    audit.record(actor, "Asked every hospital to update its numbers")
    topics.touch(ROLL_CALL, ANSWERS)
    return call


def follow_policy() -> None:
    """After an edit to the region's lists, which may have changed what is due, or added a hospital."""
    gauge = Gauge(timezone.now())
    if not any(measure.due_minutes for measure in gauge.measures.values()):
        Load.objects.exclude(remind_at=None).update(remind_at=None)
        return
    unwatched = board.hospitals().exclude(pk__in=Load.objects.values("hospital"))
    Load.objects.bulk_create(
        (Load(hospital=each, watched_since=gauge.now) for each in unwatched), ignore_conflicts=True
    )
    for load in Load.objects.all():
        planned = load.remind_at
        measures.plan_reminder(load, gauge)
        if load.remind_at != planned:
            load.save(update_fields=["remind_at"])


def _overdue(now: datetime) -> QuerySet[Load]:
    return Load.objects.filter(remind_at__lte=now)


@if_any(_overdue)
def remind_overdue(now: datetime) -> None:
    rows = DueRows("Remind hospitals of overdue numbers", _overdue(now), now)
    for due in rows.ready.select_related("hospital")[:MOST_AT_ONCE]:
        with rows.isolated(due.pk), topics.atomic():
            _remind(measures.locked_load(due.hospital), Gauge(now))


def _remind(load: Load, gauge: Gauge) -> None:
    hospital = load.hospital
    overdue = [measure.name for measure, at in gauge.due_times(load).items() if at <= gauge.now]
    if overdue and hospital.is_active and load.remind_at and load.remind_at <= gauge.now:
        title = f"The numbers of {hospital} are overdue"
        body = f"Please update, or confirm: {', '.join(overdue)}."
        tell(hospital, OVERDUE.alert(title, body, reverse("status", args=[hospital.slug]), {"hospital": hospital.slug}))
    load.reminded_at = gauge.now
    measures.plan_reminder(load, gauge)
    load.save(update_fields=["reminded_at", "remind_at"])


def _gone_quiet(now: datetime) -> QuerySet[Feed]:
    return Feed.objects.filter(tell_at__lte=now)


@if_any(_gone_quiet)
def notice_quiet_feeds(now: datetime) -> None:
    due = _gone_quiet(now)
    rows = DueRows("Tell hospitals of quiet feeds", due, now)
    for feed in rows.ready.select_related("hospital")[:MOST_AT_ONCE]:
        with rows.isolated(feed.pk), topics.atomic():
            if due.filter(pk=feed.pk).update(tell_at=None) and feed.heard_at:
                title = f"The feed “{feed}” of {feed.hospital} has gone quiet"
                body = f"Its last report was from {when(feed.heard_at)}, so its numbers show as stale."
                tell(feed.hospital, QUIET.alert(title, body, reverse("feeds"), {"feed": feed.pk}), managers=True)


def _unwanted_readings(now: datetime) -> QuerySet[Reading]:
    return Reading.objects.filter(keep_until__lte=now)


@if_any(_unwanted_readings)
def thin_readings(now: datetime) -> None:
    old = list(_unwanted_readings(now).values_list("pk", flat=True)[:MOST_THINNED])
    Reading.objects.filter(pk__in=old).delete()
