"""Phones and browsers that take notifications. Each is one of its person's channels."""

from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from portal.accounts import shifts
from portal.accounts.models import User
from portal.alerts import push, transports
from portal.alerts.kinds import Alert
from portal.alerts.models import Channel, Following, Message
from portal.alerts.services import TOPIC, queue
from portal.core.errors import Refused
from portal.core.prepared import prepared
from portal.live import topics
from portal.region.models import Place

# In the session: its device's channel, and the topic of the page that it last opened.
DEVICE = "device"
FOLLOWS = "follows"
# For a sign-in that has no shift of its own.
FOLLOWED_FOR = timedelta(hours=12)
MOST_DEVICES = 10


def _devices() -> QuerySet[Channel]:
    return Channel.objects.filter(kind=Channel.PUSH)


def of(request: HttpRequest) -> Channel | None:
    """This browser's channel, if notifications are on."""
    if DEVICE not in request.session:
        return None
    return _devices().filter(pk=request.session[DEVICE]).exclude(address="").first()


def _check_endpoint(endpoint: str) -> None:
    transports.check_url("webhook", endpoint)
    service = urlsplit(endpoint)
    if service.scheme != "https" and service.hostname not in settings.ALERTS_ALLOWED:
        raise Refused("A push service's address starts with https://.", "address")


@topics.atomic()
def turn_off(channel: Channel) -> None:
    Following.objects.filter(channel=channel).delete()
    if channel.subscription_set.exists():
        Message.objects.filter(channel=channel, state=Message.State.WAITING).update(state=Message.State.DROPPED)
        _devices().filter(pk=channel.pk).update(address="", keys={})
    else:
        channel.delete()
    topics.touch(TOPIC)


@topics.atomic()
def turn_on(*, person: User, name: str, endpoint: str, p256dh: str, auth: str) -> Channel:
    _check_endpoint(endpoint)
    push.check_keys(p256dh, auth)
    # A shared phone is told only of whoever has it now.
    for earlier in _devices().filter(address=endpoint).exclude(user=person):
        turn_off(earlier)
    own = _devices().filter(user=person)
    # One that was turned off brings its subscriptions with it.
    channel = own.filter(address=endpoint).first() or own.filter(address="").last()
    if channel is None:
        for oldest in own.order_by("-pk")[MOST_DEVICES - 1 :]:
            turn_off(oldest)
        channel = Channel(user=person, kind=Channel.PUSH, name=name)
    channel.address = endpoint
    channel.keys = {"p256dh": p256dh, "auth": auth}
    channel.save()
    return channel


def remember(request: HttpRequest, channel: Channel) -> None:
    request.session[DEVICE] = channel.pk
    if topic := request.session.get(FOLLOWS):
        follow(request, topic)


def forget(request: HttpRequest) -> None:
    if channel := of(request):
        turn_off(channel)
    request.session.pop(DEVICE, None)


def follow(request: HttpRequest, topic: str) -> None:
    """Its view has checked that the person may see what the topic is about."""
    if request.session.get(FOLLOWS) != topic:
        request.session[FOLLOWS] = topic
    if channel := of(request):
        now = timezone.now()
        shift = shifts.of(request)
        until = shift.ends_at if shift and shift.ends_at > now else now + FOLLOWED_FOR
        Following.objects.update_or_create(channel=channel, defaults={"topic": topic, "until": until, "shift": shift})


@prepared
def _followers(topic: str, now: datetime) -> QuerySet[Channel]:
    return _devices().filter(following__topic=topic, following__until__gt=now).select_related("user")


@prepared
def _any_following(now: datetime) -> QuerySet[Following, int]:
    return Following.objects.filter(until__gt=now).values_list("pk", flat=True)[:1]


def are_any_following(now: datetime) -> bool:
    return bool(_any_following(now))


def tell_followers(topic: str, place: Place | None, alert: Alert) -> None:
    """Sends an alert to the devices that follow a topic, if their people still belong to its place."""
    following = _followers(topic, timezone.now())
    queue(alert, [channel for channel in following if channel.user and place in channel.user.places()])
