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

from portal.alerts import kinds, services, transports
from portal.alerts.models import Message
from portal.clock.rows import DueRows
from portal.live import topics
from portal.region.models import Region

logger = logging.getLogger(__name__)

CLAIM = timedelta(seconds=30)
LONGEST_WAIT = timedelta(minutes=10)
GIVE_UP_AFTER = timedelta(days=1)
KEEP = timedelta(days=90)
MOST_LANES = 48


def back_off(tries: int) -> timedelta:
    return min(timedelta(seconds=5 * 2 ** min(tries - 1, 20)), LONGEST_WAIT)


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
    for lane in lanes.order_by("fewest")[: max(0, MOST_LANES - len(busy))]:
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
        while claim and (message := _waiting().select_related("user", "channel").filter(claim=claim).first()):
            claim = _claim_next(message.lane, timezone.now()) if _try(message) else None
    except Exception:
        logger.exception("Delivery stopped; its claim will expire")
    finally:
        _let_go()


def _let_go() -> None:
    if not connection.in_atomic_block:
        connection.close()


def _try(message: Message) -> bool:
    state, error = Message.State.SENT, ""
    try:
        if not kinds.still_true(message.kind, message.data):
            state = Message.State.DROPPED
        elif not Region.current().is_demo:
            _let_go()  # A slow receiver mustn't hold a database connection.
            transports.send(message)
    except Exception as failure:
        known = isinstance(failure, transports.Undelivered)
        error = str(failure) if known else f"Sending broke with {type(failure).__name__}."
        final = isinstance(failure, transports.Undeliverable) or message.kind == kinds.TEST.code
        final = final or timezone.now() - message.created_at > GIVE_UP_AFTER
        state = Message.State.FAILED if final else Message.State.WAITING
        logger.warning("A message in lane %s wasn't delivered. The outbox has the cause.", message.lane)
    next_at = timezone.now() + (back_off(message.tries) if error else timedelta())
    with topics.atomic():
        mine = Message.objects.filter(pk=message.pk, claim=message.claim)
        mine.update(state=state, error=error[:300], claim="", next_at=next_at)
        topics.touch(services.TOPIC)
    return state != Message.State.WAITING


def discard_old(now: datetime) -> None:
    if (old := Message.objects.filter(created_at__lt=now - KEEP).exclude(state=Message.State.WAITING)).exists():
        old.delete()
