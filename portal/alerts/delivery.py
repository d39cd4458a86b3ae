"""Empties the outbox, at least once for each message.

The sweep only claims a lane's next message and hands it off, so no receiver can hold it up. A claim
that isn't settled, because its sender died, expires, and the message is tried again.
"""

import logging
import threading
import uuid
from datetime import datetime, timedelta
from pkgutil import resolve_name

from django.conf import settings
from django.db import connection
from django.db.models import F, Min, QuerySet
from django.utils import timezone

from portal.alerts import devices, kinds, push, services, transports
from portal.alerts.models import Channel, Message
from portal.clock.rows import DueRows
from portal.live import topics
from portal.region.models import Region

logger = logging.getLogger(__name__)

CLAIM = timedelta(seconds=30)
FIRST_WAIT = timedelta(seconds=5)
LONGEST_WAIT = timedelta(minutes=10)
GIVE_UP_AFTER = timedelta(days=1)
KEEP = timedelta(days=90)
MOST_LANES = 48


def back_off(tries: int) -> timedelta:
    doublings = min(tries - 1, 20)
    return min(FIRST_WAIT * 2**doublings, LONGEST_WAIT)


def _waiting() -> QuerySet[Message]:
    return Message.objects.filter(state=Message.State.WAITING)


def _due(now: datetime) -> QuerySet[Message]:
    return _waiting().filter(next_at__lte=now)


def _first_in(lane: str, due: QuerySet[Message]) -> int | None:
    # New messages first, so that one bad mailbox's retries don't delay them.
    return due.filter(lane=lane).order_by("tries", "pk").values_list("pk", flat=True).first()


def _claim(pk: int, now: datetime) -> str | None:
    claim = uuid.uuid4().hex
    taken = _due(now).filter(pk=pk).update(claim=claim, next_at=now + CLAIM, tries=F("tries") + 1)
    return claim if taken else None


def _claim_next(lane: str, now: datetime) -> str | None:
    first = _first_in(lane, _due(now))
    return _claim(first, now) if first else None


def hand_out(now: datetime) -> None:
    busy = set(_waiting().filter(next_at__gt=now).exclude(claim="").values_list("lane", flat=True))
    rows = DueRows("Hand out alerts", _due(now), now)
    lanes = rows.ready.exclude(lane__in=busy).values("lane").annotate(fewest=Min("tries"))
    room = max(0, MOST_LANES - len(busy))
    for lane in lanes.order_by("fewest")[:room]:
        if first := _first_in(lane["lane"], rows.ready):
            with rows.isolated(first):
                _hand_over(first, now)


def _hand_over(pk: int, now: datetime) -> None:
    if claim := _claim(pk, now):
        try:
            start(claim)
        except Exception:
            # Nobody has the claim, and it would keep the rest of the lane waiting.
            Message.objects.filter(pk=pk, claim=claim).update(claim="", next_at=now)
            raise


def start(claim: str) -> None:
    if settings.REDIS_URL:
        # By name, since the Celery app is an entry point and imports this module.
        resolve_name("portal.celery:deliver").delay(claim)
    else:
        threading.Thread(target=deliver, args=[claim], daemon=True).start()


def deliver(claim: str | None) -> None:
    """Sends a claimed message, then the rest of its lane until one fails."""
    try:
        while claim:
            message = _waiting().select_related("user", "channel").filter(claim=claim).first()
            if message is None or not _try(message):
                break
            claim = _claim_next(message.lane, timezone.now())
    except Exception:
        logger.exception("Delivery stopped; its claim will expire")
    finally:
        _release_connection()


def _release_connection() -> None:
    if not connection.in_atomic_block:
        connection.close()


def _try(message: Message) -> bool:
    """Tries a message once, and says whether it is settled: sent, dropped or given up on."""
    error = ""
    try:
        state = _send_if_true(message)
    except Exception as failure:
        error = _in_words(failure)
        state = Message.State.FAILED if _is_final(message, failure) else Message.State.WAITING
        logger.warning("A message in lane %s wasn't delivered. The outbox has the cause.", message.lane)
    _record(message, state, error)
    return state != Message.State.WAITING


def _send_if_true(message: Message) -> Message.State:
    if not kinds.still_true(message.kind, message.data):
        return Message.State.DROPPED
    if Region.current().is_demo:
        return Message.State.SENT
    if message.channel and message.channel.kind == Channel.PUSH:
        return _push_if_fresh(message, message.channel)
    _release_connection()  # A slow receiver mustn't hold a database connection.
    transports.send(message)
    return Message.State.SENT


def _push_if_fresh(message: Message, device: Channel) -> Message.State:
    stale_at = kinds.stale_at(message.kind, message.data, message.created_at)
    if stale_at <= timezone.now():
        return Message.State.DROPPED
    key = push.server_key()
    _release_connection()
    try:
        transports.send_to_device(message, device, key, stale_at)
    except transports.DeviceIsGone:
        # Unless it has been turned on again meanwhile, at a new address.
        for gone in Channel.objects.filter(pk=device.pk, address=device.address):
            devices.turn_off(gone)
        raise
    return Message.State.SENT


def _in_words(failure: Exception) -> str:
    if isinstance(failure, transports.Undelivered):
        return str(failure)
    # Another library's message might repeat the channel's URL.
    return f"Sending broke with {type(failure).__name__}."


def _is_final(message: Message, failure: Exception) -> bool:
    if isinstance(failure, transports.Undeliverable) or message.kind == kinds.TEST.code:
        return True
    return timezone.now() - message.created_at > GIVE_UP_AFTER


def _record(message: Message, state: Message.State, error: str) -> None:
    next_at = timezone.now()
    if error:
        next_at += back_off(message.tries)
    with topics.atomic():
        still_claimed = Message.objects.filter(pk=message.pk, claim=message.claim)
        still_claimed.update(state=state, error=error[:300], claim="", next_at=next_at)
        topics.touch(services.TOPIC)


def discard_old(now: datetime) -> None:
    old = Message.objects.filter(created_at__lt=now - KEEP).exclude(state=Message.State.WAITING)
    if old.exists():
        old.delete()
