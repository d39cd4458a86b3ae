"""A crew's own page."""

from datetime import timedelta
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from dispatch.incidents.models import Response
from dispatch.patching.models import Trip
from dispatch.patching.queries import trips
from dispatch.patching.queries.nearby import Nearby
from dispatch.units import queries as roster
from dispatch.units.models import CenterSetup, Unit
from portal.accounts.access import Request, allow, member_of
from portal.core.formats import words
from portal.region.models import Agency

crews = allow(member_of(Agency))


# What a crew is offered after each status, likeliest first.
NEXT = {
    "dispatched": ["responding", "crew_confirmed"],
    "crew_confirmed": ["responding"],
    "turnover": ["responding", "crew_confirmed"],
    "responding": ["on_scene", "staged", "available"],
    "staged": ["on_scene", "available"],
    "on_scene": ["patient_contact", "transporting", "status_ok", "waived", "available"],
    "patient_contact": ["transporting", "status_ok", "waived", "available"],
    "transporting": ["at_hospital", "available"],
    "at_hospital": ["care_transferred", "available"],
    "care_transferred": ["available", "transporting"],
    "available": ["at_station"],
}
# A unit that is off its call in one of these was stood down, and didn't finish it.
CALLED_OFF = ["dispatched", "crew_confirmed", "responding", "staged", "cancelled", "turnover"]
WORDS = {"status_ok": "Status OK", "waived": "No more checks"}


def _next(response: Response) -> list[tuple[str, str]]:
    is_checked = any(timer.restarts == "status_ok" for timer in response.incident.profile.timers)
    # After "Not coming", the crew must be able to name another hospital.
    status = "patient_contact" if response.status == "transporting" and not response.hospital else response.status
    events = NEXT.get(status, []) + ["at_hospital"] * (status != response.status)
    events = [event for event in events if is_checked or event not in ("status_ok", "waived")]
    return [(event, WORDS.get(event) or words(event).capitalize()) for event in events]


def _own_trip(response: Response, under_way: list[Trip]) -> Trip | None:
    aboard = set(response.transports.filter(is_aboard=True).values_list("trip", flat=True))
    return next((trip for trip in under_way if trip.pk in aboard), None)


def _calls(unit: Unit, under_way: list[Trip]) -> list[dict[str, Any]]:
    now = timezone.now()
    own = unit.responses.filter(incident__is_imported=False).select_related("incident")
    latest = own.filter(status_at__gt=now - timedelta(hours=2)).order_by("-status_at")[:1]
    calls = list(own.filter(is_active=True).order_by("-status_at")) or [
        each for each in latest if each.status in ["available", *CALLED_OFF]
    ]
    nearby = Nearby(unit.center, now) if calls else None
    return [
        {
            "response": response,
            "incident": response.incident,
            "is_called_off": not response.may_answer and response.status in CALLED_OFF,
            "next": _next(response),
            "trip": _own_trip(response, under_way),
            "advisory": nearby.advisory(response.incident.position),
            "hospitals": nearby.nearest_to(response.incident.position),
            "unreceived": response.incident.prompts.filter(
                name="acknowledge", unit=unit.name, answered_at=None
            ).exists(),
        }
        for response in calls
        if nearby
    ]


@crews
def choose_unit(request: Request) -> HttpResponse:
    units = list(roster.units(request.user).filter(is_active=True))
    chosen = [unit for unit in units if len(units) == 1 or unit.pk == request.session.get("unit")]
    if chosen and "change" not in request.GET:
        return redirect("crew", chosen[0].pk)
    links = [(f"{unit} ({unit.level})", reverse("crew", args=[unit.pk])) for unit in units]
    empty = "Your agency has no units yet. Its officer adds them under Manage."
    return render(request, "portal/choose.html", {"title": "Which unit are you on?", "links": links, "empty": empty})


@crews
def page(request: Request, pk: int) -> HttpResponse:
    user = request.user
    unit = get_object_or_404(roster.units(user), pk=pk)
    if request.session.get("unit") != pk:
        request.session["unit"] = pk
    under_way = trips.annotated(user, trips.trips(user).filter(unit=unit, outcome=""), timezone.now())
    under_way.sort(key=lambda trip: trip.is_left_behind)
    context = {
        "unit": unit,
        "good_news_until": timezone.now() + timedelta(seconds=20),
        "setup": CenterSetup.of(unit.center),
        "calls": _calls(unit, under_way),
        "trips": under_way,
    }
    return render(request, "dispatch/crew.html", context)
