"""The view that opens a page's live stream."""

from collections.abc import Callable
from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_GET

from portal.accounts import idle
from portal.accounts.access import public
from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.live import events, topics

# Each gives the private topics that a person may follow.
TOPICS = ExtensionPoint[Callable[[User], list[str]]]()


@public
@require_GET
def stream(request: HttpRequest) -> HttpResponse:
    """The one stream that a browser's pages share: public changes, and word of its person's own topics."""
    hello = events.event("hello", {"version": request.META["live_version"]})
    if not request.user.is_authenticated:
        response = events.stream(hello, [events.SCREENS])
        events.shared_until(response, timezone.now() + timedelta(seconds=5))
        return response
    private = {name for topics_for in TOPICS for name in topics_for(request.user)}
    audiences = [events.SCREENS, topics.person(request.user.pk), *private]
    return events.stream(hello, audiences, idle.deadline(request))
