"""The public board and the wall view."""

from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from divert import live, rules
from divert.models import Display, DivertType
from divert.queries import board
from divert.queries.status import Status
from portal.accounts.access import public
from portal.live.events import shared_until
from portal.region import capabilities
from portal.region.models import Capability, County, Division, Hospital
from portal.region.rules import fold
from portal.web import maps
from portal.web.posted import parameter

FILTERS = {
    "q": "matching “{}”",
    "crews": "with a divert that matters to crews",
    "division": "in division {}",
    "county": "in county {}",
    "capability": "with the capability {}",
}
MOST_OPTIONS = 260
BOARD = "divert/board.html"


def _pins(request: HttpRequest) -> list[str]:
    slugs = ",".join(request.GET.getlist("pin")).replace("\0", "").split(",")
    return list(dict.fromkeys(filter(None, slugs)))[: rules.MOST_PINS]


def _unlisted(chosen: str) -> str:
    """A choice outlives its record, so that the filter still shows why the board is empty."""
    return f"{chosen} (not listed)"


def _options(kind: type[Division | County], chosen: str) -> list[Division | County]:
    """Past a state's worth, a list would be most of the page. Search finds a county by name."""
    everything = kind.objects.all()
    if everything.order_by()[MOST_OPTIONS:].exists():
        everything = everything.filter(slug=chosen)
    options: list[Division | County] = list(everything)
    if chosen and all(option.slug != chosen for option in options):
        options.append(kind(slug=chosen, name=_unlisted(chosen)))
    return options


def _matching(shown: list[Status], search: str) -> list[Status]:
    words = [fold(word) for word in search.split()]
    if not words:
        return shown
    found = []
    for status in shown:
        text = fold(f"{status.hospital} {status.hospital.county or ''}")
        if all(word in text for word in words):
            found.append(status)
    return found


def _on_offer(shown: list[Status], known: list[Capability], chosen: str) -> list[Capability]:
    """What the board can be filtered by. A region that records only trauma centers gets no such filter."""
    held = {chosen, *(code for status in shown for code in status.hospital.capabilities)}
    on_offer = [capability for capability in known if capability.code in held]
    if chosen and all(capability.code != chosen for capability in on_offer):
        on_offer.append(Capability(code=chosen, name=_unlisted(chosen)))
    if chosen or any(capability.code != Capability.TRAUMA for capability in on_offer):
        return on_offer
    return []


def _division(hospital: Hospital) -> str:
    return hospital.division.name if hospital.division else ""


def _county_namer(shown: list[Status]) -> Callable[[Hospital], str]:
    """A board with no divisions is grouped by county. One that crosses a state line names the states."""
    states = {status.hospital.county.state for status in shown if status.hospital.county} - {""}

    def name(hospital: Hospital) -> str:
        county = hospital.county
        if county is None:
            return ""
        return f"{county}, {county.state}" if len(states) > 1 and county.state else county.name

    return name


def sections(shown: list[Status], pins: list[str]) -> list[tuple[str, list[Status]]]:
    by_slug = {status.hospital.slug: status for status in shown}
    pinned = [by_slug.pop(slug) for slug in pins if slug in by_slug]
    by_area = defaultdict(list)
    rest = []
    area_of = _division if any(status.hospital.division for status in shown) else _county_namer(shown)
    for status in by_slug.values():
        if area := area_of(status.hospital):
            by_area[area].append(status)
        else:
            rest.append(status)
    named = [(name, by_area[name]) for name in sorted(by_area, key=str.casefold)]
    rest_title = "Other hospitals" if named or pinned else "Hospitals"
    groups = [("Pinned", pinned), *named, (rest_title, rest)]
    return [(title, rows) for title, rows in groups if rows]


def show(request: HttpRequest, template: str, staff: bool = False, display: Display | None = None) -> HttpResponse:
    now = timezone.now()
    pins = _pins(request)
    chosen = {name: parameter(request, name) for name in ("q", "crews", "capability")}
    chosen |= {name: slugify(parameter(request, name)) for name in ("division", "county")}
    if display and display.division:
        chosen["division"] = display.division.slug
    hospitals = board.hospitals(division=chosen["division"], county=chosen["county"], pins=pins)
    shown = board.statuses(hospitals, now)
    if staff:
        board.add_notes(shown, hospitals, now)
    known = list(Capability.objects.all())
    on_offer = _on_offer(shown, known, chosen["capability"])
    shown = _matching(shown, chosen["q"])
    if chosen["capability"]:
        shown = [status for status in shown if chosen["capability"] in status.hospital.capabilities]
    # A wall has no room for them.
    if template == BOARD:
        for status in shown:
            status.capabilities = capabilities.in_words(status.hospital, known)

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
        "capabilities": on_offer,
        "map": maps.asked_for(request),
        "types": DivertType.objects.filter(is_active=True),
        "overloads": board.overloads(now),
    }
    if staff:
        context["pushed_rows"] = f"{live.STATUSES.key()} {live.NOTES.key()}"
        context["turns"] = live.TURNS.on_page(request)
    response = render(request, template, context)
    if not display:
        shared_until(response, board.next_change(shown, now, now + timedelta(seconds=5)))
    return response


@public
@require_safe
def public_board(request: HttpRequest) -> HttpResponse:
    if "toggle" in request.GET:
        return _toggle_pin(request)
    return show(request, BOARD, staff=request.user.is_authenticated)


def _toggle_pin(request: HttpRequest) -> HttpResponse:
    slug = parameter(request, "toggle")
    pins = _pins(request)
    if slug in pins:
        pins.remove(slug)
    elif len(pins) < rules.MOST_PINS:
        pins.append(slug)
    query = request.GET.copy()
    query["pin"] = ",".join(pins)
    empty = [name for name, value in query.items() if not value]
    for name in ["toggle", "reloaded", *empty]:
        query.pop(name, None)
    return redirect(f"/?{query.urlencode(safe=',') or 'pin='}")


@public
@require_safe
def wall(request: HttpRequest) -> HttpResponse:
    return show(request, "divert/wall.html")
