"""One try at each of a batch of messages, and what follows from how it went."""

import json
import logging
from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from portal.alerts import devices, kinds, push, services
from portal.alerts.failures import DeviceIsGone, Unconfirmed, Undeliverable, Undelivered, Unwanted
from portal.alerts.models import Channel, Message, Subscription
from portal.alerts.transports import Sender
from portal.core.connections import release_connection
from portal.live import topics
from portal.region.models import Region

logger = logging.getLogger(__name__)

FIRST_WAIT = timedelta(seconds=5)
LONGEST_WAIT = timedelta(minutes=10)
GIVE_UP_AFTER = timedelta(days=1)
# So that nobody gets more copies than this.
MOST_UNCONFIRMED_TRIES = 3

State = Message.State


def back_off(tries: int) -> timedelta:
    doublings = min(tries - 1, 20)
    return min(FIRST_WAIT * 2**doublings, LONGEST_WAIT)


class Batch:
    """Sends messages that were claimed together, and then records them all in one transaction."""

    def __init__(self, messages: list[Message], sender: Sender) -> None:
        self.sender = sender
        self.is_demo = Region.current().is_demo
        subscriptions = Subscription.objects.filter(pk__in={pk for message in messages for pk in message.asked_by})
        self.subscription_ids = set(subscriptions.values_list("pk", flat=True))
        self.still_true_by_alert: dict[str, bool] = {}
        self.finished: dict[State, list[Message]] = {State.SENT: [], State.DROPPED: []}
        self.failures: list[tuple[Message, Undelivered]] = []

    def try_to_send(self, message: Message) -> bool:
        """Says whether the lane can go on to its next message."""
        try:
            self.finished[self._send_if_true(message)].append(message)
            return True
        except Undelivered as error:
            failure = error
        except Exception as error:
            # Another library's message might repeat the channel's URL.
            failure = Unconfirmed(f"Sending broke with {type(error).__name__}.")
        logger.warning("A message in lane %s wasn't delivered. The outbox has the cause.", message.lane)
        self.failures.append((message, failure))
        return isinstance(failure, Undeliverable) and not isinstance(failure, Unwanted)

    def _is_still_true(self, message: Message) -> bool:
        """One alert's copies are judged once."""
        alert = json.dumps([message.kind, message.data])
        if alert not in self.still_true_by_alert:
            self.still_true_by_alert[alert] = kinds.still_true(message.kind, message.data)
        return self.still_true_by_alert[alert]

    def _send_if_true(self, message: Message) -> State:
        is_unsubscribed = message.asked_by and self.subscription_ids.isdisjoint(message.asked_by)
        if is_unsubscribed or not self._is_still_true(message):
            return State.DROPPED
        if self.is_demo:
            return State.SENT
        if message.channel and message.channel.kind == Channel.PUSH:
            return self._push_if_fresh(message, message.channel)
        release_connection()
        self.sender.send(message)
        return State.SENT

    def _push_if_fresh(self, message: Message, device: Channel) -> State:
        stale_at = kinds.stale_at(message.kind, message.data, message.created_at)
        if stale_at <= timezone.now():
            return State.DROPPED
        key = push.server_key()
        release_connection()
        self.sender.send_to_device(message, device, key, stale_at)
        return State.SENT

    @topics.atomic()
    def record(self, claim: str) -> None:
        """Ends the claim. A success is recorded even if the claim was lost meanwhile."""
        now = timezone.now()
        for state, messages in self.finished.items():
            rows = Message.objects.filter(pk__in=[message.pk for message in messages])
            rows.update(state=state, error="", claim="", next_at=now, tries=F("tries") + 1)
        channels = [message.channel for message in self.finished[State.SENT] if message.channel]
        Channel.objects.filter(pk__in=[each.pk for each in channels if each.trouble]).update(
            trouble="", is_stopped=False
        )
        Message.objects.filter(state=State.WAITING, claim=claim).update(claim="", next_at=now)
        for message, failure in self.failures:
            _record_failure(message, failure)
        topics.touch(services.TOPIC)


def _is_final(message: Message, failure: Undelivered, doubts: int) -> bool:
    if isinstance(failure, Undeliverable) or message.kind == kinds.TEST.code or doubts >= MOST_UNCONFIRMED_TRIES:
        return True
    return timezone.now() - message.created_at > GIVE_UP_AFTER


def _record_failure(message: Message, failure: Undelivered) -> None:
    """The message in memory is left as it is, since this runs again if its transaction fails."""
    now = timezone.now()
    tries = message.tries + 1
    doubts = message.doubts + 1 if isinstance(failure, Unconfirmed) else message.doubts
    is_final = _is_final(message, failure, doubts)
    lane = Message.objects.filter(state=State.WAITING, lane=message.lane, claim="")
    lane.filter(pk=message.pk).update(
        state=State.FAILED if is_final else State.WAITING,
        next_at=now if is_final else now + back_off(tries),
        tries=tries,
        doubts=doubts,
        error=_cause(failure),
        reached=message.reached,
    )
    if failure.wait:
        lane.filter(next_at__lt=now + failure.wait).update(next_at=now + failure.wait)
    if isinstance(failure, Unwanted):
        lane.update(state=State.FAILED, error=_cause(failure), next_at=now)
    if is_final and message.channel:
        _note_trouble(message.channel, message, failure)


def _cause(failure: Undelivered) -> str:
    return str(failure)[:300]


def _note_trouble(as_tried: Channel, message: Message, failure: Undelivered) -> None:
    # Unless it has been given a new address meanwhile.
    channel = Channel.objects.filter(pk=as_tried.pk, address=as_tried.address).first()
    if channel and isinstance(failure, DeviceIsGone):
        devices.turn_off(channel)
    elif channel and channel.kind != Channel.PUSH:
        # Whoever sent a test is watching it.
        is_news = not channel.trouble and message.kind != kinds.TEST.code
        channel.trouble = _cause(failure)
        channel.is_stopped |= isinstance(failure, Unwanted)
        channel.save(update_fields=["trouble", "is_stopped"])
        if is_news:
            services.tell_owner(channel)
