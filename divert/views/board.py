"""The public board and the wall view."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from divert import rules
from divert.models import Display, DivertType
from divert.queries import board
from divert.queries.board import Status
from portal.accounts.access import public
from portal.live.events import shared_until
from portal.region.models import County, Division
from portal.region.rules import fold
from portal.web.posted import parameter

FILTERS = {"q": "matching “{}”", "crews": "with a divert that matters to crews", "division": "in division {}"}
FILTERS["county"] = "in county {}"
MOST_OPTIONS = 260


def _pins(request: HttpRequest) -> list[str]:
    slugs = ",".join(request.GET.getlist("pin")).replace("\0", "").split(",")
    return list(dict.fromkeys(filter(None, slugs)))[: rules.MOST_PINS]


def _options(kind: type[Division | County], chosen: str) -> list[Any]:
    """Past a state's worth, a list would be most of the page. Search finds a county by name."""
    everything = kind.objects.all()
    return list(everything.filter(slug=chosen) if everything.order_by()[MOST_OPTIONS:].exists() else everything)


def sections(shown: list[Status], pins: list[str]) -> list[tuple[str, list[Status]]]:
    by_slug = {status.hospital.slug: status for status in shown}
    pinned = [by_slug.pop(slug) for slug in pins if slug in by_slug]
    divisions = defaultdict(list)
    for status in by_slug.values():
        divisions[status.hospital.division and status.hospital.division.name].append(status)
    rest = divisions.pop(None, [])
    named = sorted(divisions.items(), key=lambda pair: str(pair[0]).casefold())
    groups = [("Pinned", pinned), *named, ("Other hospitals" if named or pinned else "Hospitals", rest)]
    return [(str(title), rows) for title, rows in groups if rows]


def show(request: HttpRequest, template: str, staff: bool = False, display: Display | None = None) -> HttpResponse:
    now, pins = timezone.now(), _pins(request)
    chosen = {name: parameter(request, name) for name in ("q", "crews")}
    chosen |= {name: slugify(parameter(request, name)) for name in ("division", "county")}
    if display and display.division:
        chosen["division"] = display.division.slug
    hospitals = board.hospitals(division=chosen["division"], county=chosen["county"], pins=pins)
    shown = board.statuses(hospitals, now)
    if staff:
        board.add_notes(shown, hospitals, now)
    if words := [fold(word) for word in chosen["q"].split()]:
        shown = [s for s in shown if all(word in fold(f"{s.hospital} {s.hospital.county or ''}") for word in words)]

    context = {
        "sections": sections(shown, pins),
        "display": display,
        "pins": pins,
        "pins_full": len(pins) >= rules.MOST_PINS,
        "chosen": chosen,
        "filtered": ", ".join(FILTERS[name].format(value) for name, value in chosen.items() if value),
        "pickers": [
            ("division", "Division", _options(Division, chosen["division"]), chosen["division"]),
            ("county", "County", _options(County, chosen["county"]), chosen["county"]),
        ],
        "types": DivertType.objects.filter(is_active=True),
        "overloads": board.overloads(now),
        "topics": f"{board.STAFF} {board.OVERLOADS}" if staff else "",
    }
    response = render(request, template, context)
    if not display:
        shared_until(response, board.next_change(shown, now, now + timedelta(seconds=5)))
    return response


@public
@require_safe
def public_board(request: HttpRequest) -> HttpResponse:
    query = request.GET.copy()
    if "toggle" not in query:
        return show(request, "divert/board.html", staff=request.user.is_authenticated)
    slug, pins = parameter(request, "toggle"), _pins(request)
    pins = [pin for pin in pins if pin != slug] if slug in pins else [*pins, slug][: rules.MOST_PINS]
    query["pin"] = ",".join(pins)
    for name in ["toggle", "reloaded", *(name for name, value in query.items() if not value)]:
        query.pop(name, None)
    return redirect(f"/?{query.urlencode(safe=',') or 'pin='}")


@public
@require_safe
def wall(request: HttpRequest) -> HttpResponse:
    return show(request, "divert/wall.html")
