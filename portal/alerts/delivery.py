"""Empties the outbox, at least once for each message.

The sweep only claims a lane's next messages and hands them off, so no receiver can hold it up. A sender renews its
claim for as long as it lives. One that has died lets it expire, and those messages are tried again.
"""

import logging
import threading
import time
import uuid
from contextlib import closing, suppress
from datetime import datetime, timedelta
from pkgutil import resolve_name

from django.conf import settings
from django.db import DatabaseError, OperationalError, connection
from django.db.models import Count, Min, Q, QuerySet
from django.utils import timezone

from portal.alerts.models import Message
from portal.alerts.transports import Sender
from portal.alerts.tries import Batch
from portal.clock.rows import DueRows, if_any
from portal.core.connections import release_connection
from portal.live import topics

logger = logging.getLogger(__name__)

CLAIM_LASTS = timedelta(seconds=30)
RENEW_EVERY = 10
# No message is made, or claimed, this far ahead by a clock that is right.
TOO_FAR_AHEAD = 2 * CLAIM_LASTS
KEEP_FOR = timedelta(days=90)
MOST_LANES = 48
MOST_AT_ONCE = 50
# Seconds. A sender then records what it has done, and looks for something more urgent.
LONGEST_RUN = 0.3
# Seconds. While the database is away, a sender keeps trying to record what it has sent.
LONGEST_OUTAGE = 600
RECORD_AGAIN_AFTER = 1
# New messages come before retries, so that one bad mailbox doesn't delay them.
SENDING_ORDER = ("-is_urgent", "tries", "pk")


def _waiting() -> QuerySet[Message]:
    return Message.objects.filter(state=Message.State.WAITING)


def _due(now: datetime) -> QuerySet[Message]:
    return _waiting().filter(next_at__lte=now)


def _next_ids(lane: str, due: QuerySet[Message], most: int) -> list[int]:
    return list(due.filter(lane=lane).order_by(*SENDING_ORDER).values_list("pk", flat=True)[:most])


def _claim(ids: list[int], claim: str, now: datetime) -> bool:
    return bool(ids and _due(now).filter(pk__in=ids).update(claim=claim, next_at=now + CLAIM_LASTS))


@if_any(_due)
def hand_out(now: datetime) -> None:
    busy = set(_waiting().filter(next_at__gt=now).exclude(claim="").values_list("lane", flat=True))
    rows = DueRows("Hand out alerts", _due(now), now)
    lanes = rows.ready.exclude(lane__in=busy).values("lane")
    lanes = lanes.annotate(urgent=Count("pk", filter=Q(is_urgent=True)), fewest=Min("tries"))
    room = max(0, MOST_LANES - len(busy))
    for lane in lanes.order_by("-urgent", "fewest")[:room]:
        for first in _next_ids(lane["lane"], rows.ready, 1):
            with rows.isolated(first):
                _hand_over(first, now)


def _hand_over(pk: int, now: datetime) -> None:
    claim = uuid.uuid4().hex
    if _claim([pk], claim, now):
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


def deliver(claim: str) -> None:
    """Sends a claimed message, then the rest of its lane until one fails."""
    is_finished = threading.Event()
    threading.Thread(target=_renew_claim, args=[claim, is_finished], daemon=True).start()
    try:
        with closing(Sender()) as sender:
            while _send_claimed(claim, sender):
                pass
    except Exception:
        logger.exception("Delivery stopped; its claim will expire")
    finally:
        is_finished.set()
        release_connection()


def _renew_claim(claim: str, is_finished: threading.Event) -> None:
    while not is_finished.wait(RENEW_EVERY):
        with suppress(DatabaseError):
            _waiting().filter(claim=claim).update(next_at=timezone.now() + CLAIM_LASTS)
        connection.close()


def _send_claimed(claim: str, sender: Sender) -> bool:
    """Sends what the claim holds, and says whether it has claimed more."""
    messages = list(_waiting().select_related("user", "channel").filter(claim=claim).order_by(*SENDING_ORDER))
    if not messages:
        return False
    batch = Batch(messages, sender)
    stop_at = time.monotonic() + LONGEST_RUN
    for message in messages:
        can_go_on = batch.try_to_send(message)
        if not can_go_on or time.monotonic() > stop_at:
            break
    return _record_and_claim_more(batch, claim, messages[0].lane if can_go_on else None)


def _record_and_claim_more(batch: Batch, claim: str, lane_to_continue: str | None) -> bool:
    """What has been sent would go again if it weren't recorded, so this outlasts a database that is away."""
    give_up_at = time.monotonic() + LONGEST_OUTAGE
    while True:
        try:
            # One transaction, so that the sweep never finds the lane free and starts a second sender.
            with topics.atomic():
                batch.record(claim)
                if lane_to_continue is None:
                    return False
                now = timezone.now()
                return _claim(_next_ids(lane_to_continue, _due(now), MOST_AT_ONCE), claim, now)
        except OperationalError:
            if time.monotonic() > give_up_at:
                raise
            release_connection()
            time.sleep(RECORD_AGAIN_AFTER)


def _claimed_past(moment: datetime) -> QuerySet[Message]:
    return _waiting().exclude(claim="").filter(next_at__gt=moment)


def _made_after(moment: datetime) -> QuerySet[Message]:
    return _waiting().filter(claim="", created_at__gt=moment)


@if_any(lambda moment: _claimed_past(moment) | _made_after(moment), ago=-TOO_FAR_AHEAD)
def follow_clock_back(now: datetime) -> None:
    """Once the clock has been set back, a dead sender's claim would hold up its whole lane for that long."""
    _claimed_past(now + TOO_FAR_AHEAD).update(next_at=now + CLAIM_LASTS)
    _made_after(now + TOO_FAR_AHEAD).update(created_at=now, next_at=now)


def _finished_and_made_before(moment: datetime) -> QuerySet[Message]:
    return Message.objects.filter(created_at__lt=moment).exclude(state=Message.State.WAITING)


@if_any(_finished_and_made_before, ago=KEEP_FOR)
def discard_old(now: datetime) -> None:
    _finished_and_made_before(now - KEEP_FOR).delete()
