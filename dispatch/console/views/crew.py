"""A crew's own page."""

from dataclasses import asdict
from datetime import timedelta

import msgspec
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from dispatch import live
from dispatch.console.crew_calls import statuses_for_script
from dispatch.console.parts.crew import CREW
from dispatch.console.presses import intake
from dispatch.units import queries as roster
from portal.accounts import idle, shifts
from portal.accounts.access import Request, allow, member_of
from portal.alerts import devices
from portal.core.formats import ms
from portal.live import topics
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
        devices.follow(request, live.unit_topic(unit.pk))
    context = {
        "unit": unit,
        "device": devices.of(request),
        "statuses": statuses_for_script(),
        "good_news_until": timezone.now() + timedelta(seconds=20),
        "part": CREW.on_page(request, unit),
    }
    return render(request, "dispatch/crew.html", context)


@crews
@require_POST
def take_presses(request: Request) -> HttpResponse:
    try:
        batch = msgspec.json.decode(request.body, type=intake.Batch)
    except (msgspec.DecodeError, UnicodeError) as error:
        return JsonResponse({"detail": str(error)}, status=400)
    if batch.user != request.user.pk:
        return JsonResponse({"detail": "Someone else is signed in."}, status=403)
    with topics.atomic():
        answers = intake.take(actor=request.user, presses=batch.presses)
        # A drawing that is begun after this shows them.
        taken_at = timezone.now()
    return JsonResponse({"at": ms(taken_at), "answers": [asdict(answer) for answer in answers]})
