"""A crew's own page."""

from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from dispatch.console.crew_calls import calls_of
from dispatch.patching.queries import trips
from dispatch.units import queries as roster
from dispatch.units.models import CenterSetup
from portal.accounts.access import Request, allow, member_of
from portal.region.models import Agency

crews = allow(member_of(Agency))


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
    under_way = trips.trip_cards(user, trips.trips(user).filter(unit=unit, outcome=""), timezone.now())
    under_way.sort(key=lambda trip: trip.is_left_behind)
    context = {
        "unit": unit,
        "good_news_until": timezone.now() + timedelta(seconds=20),
        "setup": CenterSetup.of(unit.center),
        "calls": calls_of(unit, under_way, timezone.now()),
        "trips": under_way,
    }
    return render(request, "dispatch/crew.html", context)
