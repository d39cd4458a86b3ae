"""What every template is given."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.region.models import Region
from portal.screens.memory import Memory
from portal.screens.parts import PUSHED, Content, Part
from portal.web import navigation

# Each gives what a person is warned of on every page: a `template`, what it needs, and the `topics` that change it.
BANNERS = ExtensionPoint[Callable[[User], dict[str, Any]]]()


def _banners(viewer: User, subject: None, now: datetime, memory: Memory) -> Content:
    banners = [banner(viewer) for banner in BANNERS]
    return Content({"banners": banners}, {topic for banner in banners for topic in banner.get("topics", "").split()})


BANNERS_PART = Part("banners", "portal/parts/banners.html", _banners, differs_for_managers=True)
PUSHED.add(BANNERS_PART)


def frame(request: HttpRequest) -> dict[str, Any]:
    """What base.html needs around every page."""
    user = getattr(request, "user", None)
    in_the_bar, under_more = navigation.top_menu(request)
    context: dict[str, Any] = {
        "region": Region.current(),
        "menu": in_the_bar,
        "more_menu": under_more,
        "report_tabs": partial(navigation.menu, request, "reports"),
        "carried_over": partial(navigation.carried_over, request),
        "now": timezone.now(),
        "release": settings.RELEASE,
        "pages_release": settings.PAGES_RELEASE,
        "time_zone": settings.TIME_ZONE,
    }
    if user and user.is_authenticated:
        context["banners"] = partial(BANNERS_PART.on_page, request)
    return context
