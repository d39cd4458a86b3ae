"""The view that opens a browser's live stream."""

from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_GET

from portal.accounts import codes, idle
from portal.accounts.access import public
from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.live import events, topics
from portal.live.models import Topic
from portal.screens import painter
from portal.screens.parts import Part, pushed

# Each gives the private topics that a person may follow.
TOPICS = ExtensionPoint[Callable[[User], list[str]]]()
# For all of a browser's tabs. Their first drawings must fit in what a stream may have waiting.
MOST_DRAWN = 50


@public
@require_GET
def stream(request: HttpRequest) -> HttpResponse:
    """The one stream that a browser's pages share.

    They ask for parts and rows with `draw`, for word of topics with `follow`, and for what they missed with `since`.
    With `alterations`, a part that the stream has already carried comes as its differences from that drawing.
    Asking for nothing gives public changes, and word of all the person's own topics.
    """
    user = request.user
    hello = {"version": request.META["live_version"], "release": settings.PAGES_RELEASE, "user": user.pk}
    if not user.is_authenticated:
        response = events.stream(events.event("hello", hello), [events.SCREENS])
        events.shared_until(response, timezone.now() + timedelta(seconds=5))
        return response

    asked = _receipts(request)
    allowed = {key: asked[key] for key in list(asked)[:MOST_DRAWN] if _may_see(user, key)}
    followed = _followed(request, user)
    since = _since(request)
    refused = [key for key in asked if key not in allowed]
    opening = events.event("hello", hello | {"refused": refused, "roles": user.scope_digest})
    if since is not None:
        opening += _missed(followed, since)
    audiences = [topics.person(user.pk), *followed]
    if user.is_admin:
        audiences.append(topics.ADMINISTRATORS)
    response = events.stream(opening, audiences, idle.deadline(request))
    if since is not None:
        takes_alterations = "alterations" in request.GET
        response[events.TO_DRAW] = painter.order(user.scope, allowed, since, takes_alterations=takes_alterations)
    return response


def _listed(request: HttpRequest, name: str) -> list[str]:
    words = " ".join(request.GET.getlist(name)).split()
    return [word for word in dict.fromkeys(words) if word.isascii() and word.isprintable()]


def _receipts(request: HttpRequest) -> dict[str, str]:
    """Each key to draw, with the receipt that follows its tilde. Two tabs that differ have none between them."""
    receipts: dict[str, str] = {}
    for word in _listed(request, "draw"):
        key, _, receipt = word.partition("~")
        receipts[key] = "" if key in receipts else receipt
    return receipts


def _since(request: HttpRequest) -> int | None:
    digits = request.GET.get("since", "")
    return int(digits) if digits.isdecimal() and len(digits) <= 16 else None


def _may_see(user: User, key: str) -> bool:
    piece, subject_id = pushed(key)
    if not isinstance(piece, Part):
        return piece is not None
    # Until then, only public pages open. They have rows, and parts with no subject.
    if piece.subjects and codes.must_be_set_up(user):
        return False
    return piece.admits(user, subject_id)


def _followed(request: HttpRequest, user: User) -> list[str]:
    own = {name for topics_for in TOPICS for name in topics_for(user)}
    if not request.GET:
        return [events.SCREENS, *own]
    followed = set()
    for name in _listed(request, "follow"):
        if _is_public(name) or (user.is_admin and not name.startswith("person/")):
            followed.add(name)
        followed.update(topic for topic in own if _covers(name, topic))
    return sorted(followed)


def _is_public(name: str) -> bool:
    return name in (events.SCREENS, topics.REGION) or any(name.startswith(f"{feed.name}/") for feed in events.FEEDS)


def _covers(name: str, topic: str) -> bool:
    """A name that ends with a slash stands for every topic that starts with it."""
    return topic.startswith(name) if name.endswith("/") else topic == name


def _missed(followed: list[str], since: int) -> bytes:
    if not followed:
        return b""
    chosen = Q(name__in=followed)
    for feed in events.FEEDS:
        if f"{feed.name}/" in followed:
            chosen |= Q(name__startswith=f"{feed.name}/")
    changed = Topic.objects.filter(chosen, version__gt=since).order_by("version").values_list("name", "version")
    return b"".join(events.event("change", {"version": version, "topics": [name]}) for name, version in changed)
