"""Menus. An entry shows only to people whom its view would let in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import resolve, reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode

from portal.accounts.access import Request, View, admits
from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.region.models import Place, Region


@dataclass(frozen=True)
class Entry:
    label: str
    url_name: str
    group: str = "top"
    about: str = ""
    order: int = 50
    # Of the entries that a person may open, the highest is where signing in takes them.
    landing: int = 0
    # Lands only members of this kind of place.
    home_of: type[Place] = Place
    current: bool = False
    # For a part that a region turns on. It is given the region, and the person if they are signed in.
    is_on: Callable[[Region, User | None], bool] | None = None
    # It is in an administrator's bar, wherever they work.
    leads: bool = False
    # What waits there for this person, in words, or "". Only the Manage page asks.
    waiting: Callable[[User], str] = lambda person: ""

    @property
    def url(self) -> str:
        return _url(self.url_name)


OWN = [Entry("Reports", "reports", order=80, leads=True), Entry("Manage", "manage", order=90, landing=1, leads=True)]
MENU = ExtensionPoint[Entry]()
MENU.add(*OWN)


@cache
def _url(url_name: str) -> str:
    return reverse(url_name)


@cache
def _view(url_name: str) -> View:
    return resolve(_url(url_name)).func


def _allowed(request: HttpRequest, entries: list[Entry]) -> list[Entry]:
    user = getattr(request, "user", None)
    admitted = [entry for entry in entries if admits(_view(entry.url_name), user)]
    if not any(entry.is_on for entry in admitted):
        return admitted
    region = Region.current()
    person = user if isinstance(user, User) else None
    return [entry for entry in admitted if entry.is_on is None or entry.is_on(region, person)]


def menu(request: HttpRequest, group: str) -> list[Entry]:
    entries = [entry for entry in MENU if entry.group == group]
    shown = sorted(_allowed(request, entries), key=lambda entry: entry.order)
    # An entry is current on every page under it: /reports/… in the top menu, /reports/diverts/… in the others.
    depth = 2 if group == "top" else 3
    section = request.path.split("/")[:depth]
    return [replace(entry, current=entry.url.split("/")[:depth] == section) for entry in shown]


def top_menu(request: HttpRequest) -> tuple[list[Entry], list[Entry]]:
    """The entries in the bar, and those under More. An administrator can open everyone's pages."""
    entries = menu(request, "top")
    user = getattr(request, "user", None)
    if not isinstance(user, User) or not user.is_admin:
        return entries, []
    own = [each for each in entries if each.leads or (each.home_of is not Place and user.places(each.home_of))]
    return own, [each for each in entries if each not in own]


def landing(request: Request) -> str:
    """The address that signing in takes this person to."""
    homes = [entry for entry in MENU if entry.landing and request.user.places(entry.home_of)]
    allowed = _allowed(request, homes)
    if not allowed:
        return "/"
    return max(allowed, key=lambda entry: entry.landing).url


def back(request: HttpRequest, url_name: str, *args: object) -> HttpResponse:
    """Redirects to the page of ours that the form was on, or else to the named one."""
    page = request.headers.get("Referer", "")
    ours = url_has_allowed_host_and_scheme(page, {request.get_host()})
    return HttpResponseRedirect(page if ours else reverse(url_name, args=args))


def carried_over(request: HttpRequest) -> str:
    """The choices that follow a person from one report to the next."""
    chosen = {name: request.GET[name] for name in ("start", "end", "hospital") if request.GET.get(name)}
    return f"?{urlencode(chosen)}" if chosen else ""
