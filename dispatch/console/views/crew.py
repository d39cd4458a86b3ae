"""A crew's own page."""

from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from dispatch.console.parts.crew import CREW
from dispatch.units import queries as roster
from portal.accounts import idle, shifts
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
    unit = get_object_or_404(roster.units(request.user), pk=pk)
    if request.session.get("unit") != pk:
        request.session["unit"] = pk
    if not idle.is_background(request):
        shifts.begin(request, request.user, unit.name)
        idle.postpone(request)
        request.META["idle_at"] = idle.deadline(request)
    context = {
        "unit": unit,
        "good_news_until": timezone.now() + timedelta(seconds=20),
        "part": CREW.on_page(request, unit),
    }
    return render(request, "dispatch/crew.html", context)
