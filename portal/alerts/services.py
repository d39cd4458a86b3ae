"""Puts alerts in the outbox. Call these inside the transaction that makes the change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID, uuid4

from django.db import DEFAULT_DB_ALIAS
from django.db.models import Q, QuerySet, prefetch_related_objects
from django.urls import reverse
from django.utils import timezone

from portal.accounts import audit
from portal.accounts.models import ONLY_INVITED, User
from portal.accounts.queries import with_memberships
from portal.alerts.kinds import CHANNEL_FAILED, TEST, Alert
from portal.alerts.models import Channel, Message, Subscription
from portal.core import bulk
from portal.core.errors import Refused
from portal.core.prepared import prepared
from portal.live import topics
from portal.region.models import PLACES, Place

TOPIC = "outbox"
# All e-mail goes through one relay, which shouldn't get a connection for each person.
MAIL_LANES = 4

Receiver = User | Channel


def _lane(receiver: Receiver) -> str:
    if isinstance(receiver, User) or receiver.kind == "email":
        return f"mail/{receiver.pk % MAIL_LANES}"
    return f"channel/{receiver.pk}"


def _ids(receiver: Receiver) -> tuple[int | None, int | None]:
    """A message's user and its channel."""
    return (receiver.pk, None) if isinstance(receiver, User) else (None, receiver.pk)


def _message(alert: Alert, receiver: Receiver) -> Message:
    user_id, channel_id = _ids(receiver)
    return Message(
        user_id=user_id,
        channel_id=channel_id,
        lane=_lane(receiver),
        kind=alert.kind,
        title=alert.title,
        body=alert.body,
        path=alert.path,
        data=alert.data,
        is_urgent=alert.is_urgent,
    )


def _takes(receiver: Receiver, alert: Alert) -> bool:
    if isinstance(receiver, User):
        return True
    return not receiver.is_off and (not receiver.is_stopped or alert.kind == TEST.code)


def queue(alert: Alert, receivers: Iterable[Receiver]) -> list[Message]:
    messages = [_message(alert, receiver) for receiver in dict.fromkeys(receivers) if _takes(receiver, alert)]
    if messages:
        topics.touch(TOPIC)
    return Message.objects.bulk_create(messages)


def queue_in_bulk(alert: Alert, person: User) -> None:
    """For mail that goes to hundreds at once. It has a lane of its own, so no divert's alert waits behind it."""
    message = _message(alert, person)
    message.lane = "mail/bulk"
    message.save()
    topics.touch(TOPIC)


def _at(places: Sequence[Place], prefix: str = "") -> Q:
    by_kind = {kind.KIND: [place.pk for place in places if isinstance(place, kind)] for kind in PLACES}
    return Q(*((f"{prefix}{kind}__in", ids) for kind, ids in by_kind.items()), _connector=Q.OR)


def _members(places: list[Place], managers: bool = False) -> QuerySet[User]:
    belongs = _at(places, "memberships__")
    if managers:
        belongs &= Q(memberships__is_manager=True)
    return User.objects.filter(belongs, is_active=True).exclude(ONLY_INVITED).order_by("pk")


def members(places: list[Place], managers: bool = False) -> list[User]:
    return list(_members(places, managers)) if places else []


@prepared
def _subscriptions() -> QuerySet[Subscription]:
    return Subscription.objects.select_related("channel", "user").order_by("pk")


def _subscribers(alert: Alert) -> dict[Receiver, list[int]]:
    """For each receiver, the IDs of the subscriptions that want this alert for it."""
    found: defaultdict[Receiver, list[int]] = defaultdict(list)
    by_place: defaultdict[Place, list[int]] = defaultdict(list)
    wanting = [subscription for subscription in _subscriptions() if subscription.wants(alert)]
    prefetch_related_objects([each for each in wanting if not each.user_id], *(kind.KIND for kind in PLACES))
    for subscription in wanting:
        if receiver := subscription.channel or subscription.user:
            found[receiver].append(subscription.pk)
        else:
            by_place[subscription.place].append(subscription.pk)
    if by_place:
        for person in with_memberships(_members(list(by_place)).distinct()):
            for place in person.places():
                found[person] += by_place[place]
    return found


def publish(alert: Alert, *, and_managers_of: Place | None = None) -> None:
    """Sends an alert to everyone who subscribes to it, once each."""
    receivers = _subscribers(alert)
    if and_managers_of:
        managers = members([and_managers_of], managers=True)
        # No subscription asks for these, so ending one can't drop their message.
        told_directly: list[Receiver] = [*managers, *_direct_channels([and_managers_of], managers)]
        receivers |= {each: [] for each in told_directly}
    reachable = [each for each in receivers if _takes(each, alert) and (isinstance(each, Channel) or each.email)]
    if reachable:
        topics.touch(TOPIC)
        _insert_copies(alert, {receiver: receivers[receiver] for receiver in reachable})


class _Copy(NamedTuple):
    """The columns in which one alert's messages differ."""

    key: UUID
    user_id: int | None
    channel_id: int | None
    lane: str
    asked_by: list[int]


def _copy_for(receiver: Receiver, asked_by: list[int]) -> _Copy:
    user_id, channel_id = _ids(receiver)
    return _Copy(uuid4(), user_id, channel_id, _lane(receiver), asked_by)


def _insert_copies(alert: Alert, receivers: dict[Receiver, list[int]]) -> None:
    """What the copies share is prepared once, since whoever pressed is waiting for thousands of them."""
    field_named = {field.attname: field for field in Message._meta.concrete_fields if not field.primary_key}
    differing = [field_named[name] for name in _Copy._fields]
    example = _message(alert, next(iter(receivers)))
    shared = {field: getattr(example, name) for name, field in field_named.items() if field not in differing}
    copies = (_copy_for(receiver, asked_by) for receiver, asked_by in receivers.items())
    bulk.insert_rows(Message, differing, copies, DEFAULT_DB_ALIAS, same=shared)


def _direct_channels(places: list[Place], people: list[User]) -> QuerySet[Channel]:
    return Channel.objects.filter(_at(places) | Q(user__in=people), direct=True)


def _tell_directly(places: list[Place], people: list[User], alert: Alert) -> None:
    queue(alert, [*_direct_channels(places, people), *(user for user in people if user.email)])


def tell(place: Place, alert: Alert, *, managers: bool = False) -> None:
    """Sends an alert to a place's own people and channels, with no subscription."""
    _tell_directly([place], members([place], managers), alert)


def tell_each(places: list[Place], alert: Alert) -> None:
    """Someone who works at several of them is told once."""
    _tell_directly(places, members(places), alert)


def tell_owner(channel: Channel) -> None:
    """By e-mail alone, since the owner's other channels may be failing for the same reason."""
    people = [channel.user] if channel.user else members([channel.place], managers=True)
    title = f"Alerts aren't reaching your channel “{channel}”"
    queue(CHANNEL_FAILED.alert(title, channel.state, reverse("channels")), [each for each in people if each.email])


def tell_with_administrators(places: list[Place], alert: Alert) -> None:
    administrators = User.objects.filter(is_admin=True, is_active=True).exclude(ONLY_INVITED)
    _tell_directly(places, [*members(places), *administrators], alert)


@topics.atomic()
def send_test(receiver: User | Channel) -> Message:
    if isinstance(receiver, Channel) and receiver.is_off:
        raise Refused("Notifications are off on that device. Turn them on there first.")
    alert = TEST.alert("Test from Divertboard", "This is only a test. No status has changed.")
    return queue(alert, [receiver])[0]


def failures() -> QuerySet[Message]:
    return Message.objects.filter(state__in=["waiting", "failed"], claim="").exclude(error="")


def recent_failures(now: datetime) -> QuerySet[Message]:
    """Those that are being retried, and those that were given up on in the last day."""
    lately = Message.objects.filter(created_at__gt=now - timedelta(days=2)).exclude(error="")
    return lately.filter(Q(state="waiting") | Q(state="failed", next_at__gt=now - timedelta(days=1)))


@topics.atomic()
def retry(*, actor: User, message: Message | None) -> int:
    """Tries one failed message again, or with None all of them."""
    unsent = failures()
    if message:
        unsent = unsent.filter(pk=message.pk)
    count = unsent.update(state="waiting", next_at=timezone.now(), doubts=0)
    audit.record(actor, f"Retried {count} message(s)")
    topics.touch(TOPIC)
    return count


def forget_person(person: User) -> None:
    for model in (Message, Subscription, Channel):
        model._default_manager.filter(user=person).delete()


def topics_for(user: User) -> list[str]:
    return [TOPIC] if user.is_admin else []
