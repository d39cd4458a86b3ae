"""Puts alerts in the outbox. Call these inside the transaction that makes the change."""

from collections.abc import Iterable

from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.accounts import audit
from portal.accounts.models import User
from portal.alerts.kinds import TEST, Alert
from portal.alerts.models import Channel, Message, Subscription
from portal.live import topics
from portal.region.models import Place

TOPIC = "outbox"
# All e-mail goes through one relay, which shouldn't get a connection for each person.
MAIL_LANES = 4


def queue(alert: Alert, receivers: Iterable[User | Channel]) -> list[Message]:
    content = {name: getattr(alert, name) for name in ("kind", "title", "body", "path", "data")}
    messages = []
    for receiver in dict.fromkeys(receivers):
        if isinstance(receiver, User):
            messages.append(Message(user=receiver, lane=f"mail/{receiver.pk % MAIL_LANES}", **content))
        else:
            lane = f"mail/{receiver.pk % MAIL_LANES}" if receiver.kind == "email" else f"channel/{receiver.pk}"
            messages.append(Message(channel=receiver, lane=lane, **content))
    if messages:
        topics.touch(TOPIC)
    return Message.objects.bulk_create(messages)


def members(places: list[Place], managers: bool = False) -> list[User]:
    if not places:
        return []
    there = Q(*((f"memberships__{place.KIND}", place) for place in places), _connector=Q.OR)
    return list(User.objects.filter(there & Q(memberships__is_manager=True) if managers else there, is_active=True))


def publish(alert: Alert) -> None:
    """To everyone who subscribes, once each."""
    subscriptions = Subscription.objects.select_related("channel", "user", "hospital", "center", "agency")
    wanted = [subscription for subscription in subscriptions if subscription.wants(alert)]
    by_mail = [each for each in wanted if not each.channel]
    people = [each.user for each in by_mail if each.user] + members([each.place for each in by_mail if not each.user])
    queue(alert, [*(each.channel for each in wanted if each.channel), *(user for user in people if user.email)])


def tell(place: Place, alert: Alert, *, managers: bool = False) -> None:
    """To a place's own people and channels, with no subscription."""
    people = members([place], managers)
    channels = Channel.objects.filter(Q(**{place.KIND: place}) | Q(user__in=people), direct=True)
    queue(alert, [*channels, *(user for user in people if user.email)])


@topics.atomic()
def send_test(receiver: User | Channel) -> Message:
    return queue(TEST.alert("Test from Divertboard", "This is only a test. No status has changed."), [receiver])[0]


def failures() -> QuerySet[Message]:
    return Message.objects.filter(state__in=["waiting", "failed"], claim="").exclude(error="")


@topics.atomic()
def retry(*, actor: User, message: Message | None) -> int:
    """One message, or with None all that have failed."""
    unsent = failures()
    count = (unsent.filter(pk=message.pk) if message else unsent).update(state="waiting", next_at=timezone.now())
    audit.record(actor, f"Retried {count} message(s)")
    topics.touch(TOPIC)
    return count


def forget_person(person: User) -> None:
    for model in (Message, Subscription, Channel):
        model._default_manager.filter(user=person).delete()


def topics_for(user: User) -> list[str]:
    return [TOPIC] if user.is_admin else []
