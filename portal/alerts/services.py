"""Puts alerts in the outbox. Call these inside the transaction that makes the change."""

from collections.abc import Iterable

from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.accounts import audit
from portal.accounts.models import ONLY_INVITED, User
from portal.alerts.kinds import TEST, Alert
from portal.alerts.models import Channel, Message, Subscription
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Place

TOPIC = "outbox"
# All e-mail goes through one relay, which shouldn't get a connection for each person.
MAIL_LANES = 4
PLACES_AT_ONCE = 100


def _lane(receiver: User | Channel) -> str:
    if isinstance(receiver, User) or receiver.kind == "email":
        return f"mail/{receiver.pk % MAIL_LANES}"
    return f"channel/{receiver.pk}"


def _message(alert: Alert, receiver: User | Channel) -> Message:
    return Message(
        user=receiver if isinstance(receiver, User) else None,
        channel=receiver if isinstance(receiver, Channel) else None,
        lane=_lane(receiver),
        kind=alert.kind,
        title=alert.title,
        body=alert.body,
        path=alert.path,
        data=alert.data,
    )


def queue(alert: Alert, receivers: Iterable[User | Channel]) -> list[Message]:
    reachable = [each for each in dict.fromkeys(receivers) if isinstance(each, User) or not each.is_off]
    messages = [_message(alert, receiver) for receiver in reachable]
    if messages:
        topics.touch(TOPIC)
    return Message.objects.bulk_create(messages)


def queue_in_bulk(alert: Alert, person: User) -> None:
    """For mail that goes to hundreds at once. It has a lane of its own, so no divert's alert waits behind it."""
    message = _message(alert, person)
    message.lane = "mail/bulk"
    message.save()
    topics.touch(TOPIC)


def members(places: list[Place], managers: bool = False) -> list[User]:
    if not places:
        return []
    belongs = Q(*((f"memberships__{place.KIND}", place) for place in places), _connector=Q.OR)
    if managers:
        belongs &= Q(memberships__is_manager=True)
    return list(User.objects.filter(belongs, is_active=True).exclude(ONLY_INVITED))


def publish(alert: Alert, *, and_managers_of: Place | None = None) -> None:
    """Sends an alert to everyone who subscribes to it, once each."""
    channels = []
    people = []
    places = []
    for subscription in Subscription.objects.select_related("channel", "user", "hospital", "center", "agency"):
        if not subscription.wants(alert):
            continue
        if subscription.channel:
            channels.append(subscription.channel)
        elif subscription.user:
            people.append(subscription.user)
        else:
            places.append(subscription.place)
    people += members(places)
    if and_managers_of:
        managers = members([and_managers_of], managers=True)
        people += managers
        channels += _direct_channels([and_managers_of], managers)
    queue(alert, [*channels, *(user for user in people if user.email)])


def _direct_channels(places: list[Place], people: list[User]) -> QuerySet[Channel]:
    theirs = Q(*((place.KIND, place) for place in places), user__in=people, _connector=Q.OR)
    return Channel.objects.filter(theirs, direct=True)


def _tell_directly(places: list[Place], people: list[User], alert: Alert) -> None:
    queue(alert, [*_direct_channels(places, people), *(user for user in people if user.email)])


def tell(place: Place, alert: Alert, *, managers: bool = False) -> None:
    """Sends an alert to a place's own people and channels, with no subscription."""
    _tell_directly([place], members([place], managers), alert)


def tell_each(places: list[Place], alert: Alert) -> None:
    """Someone who works at several of them is told once."""
    # SQLite limits how many conditions one statement has.
    people: list[User] = []
    channels: list[Channel] = []
    for start in range(0, len(places), PLACES_AT_ONCE):
        some = places[start : start + PLACES_AT_ONCE]
        theirs = members(some)
        people += theirs
        channels += _direct_channels(some, theirs)
    queue(alert, [*channels, *(user for user in people if user.email)])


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


@topics.atomic()
def retry(*, actor: User, message: Message | None) -> int:
    """Tries one failed message again, or with None all of them."""
    unsent = failures()
    if message:
        unsent = unsent.filter(pk=message.pk)
    count = unsent.update(state="waiting", next_at=timezone.now())
    audit.record(actor, f"Retried {count} message(s)")
    topics.touch(TOPIC)
    return count


def forget_person(person: User) -> None:
    for model in (Message, Subscription, Channel):
        model._default_manager.filter(user=person).delete()


def topics_for(user: User) -> list[str]:
    return [TOPIC] if user.is_admin else []
