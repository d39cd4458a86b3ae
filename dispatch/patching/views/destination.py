"""The public destination check, and what makes it installable."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse
from django.utils import timezone

from dispatch.patching import verdict_rows
from dispatch.patching.forms import DestinationForm
from dispatch.patching.queries.destinations import Listing, listing
from dispatch.units.queries import in_ems
from divert.live import NOTES
from divert.queries import board
from portal.accounts.access import public
from portal.live.events import shared_until
from portal.web import maps


@public
def check(request: HttpRequest) -> HttpResponse:
    form = DestinationForm(request.GET)
    now = timezone.now()
    listed = listing(**form.cleaned_data, now=now) if form.is_valid() else Listing([])
    found = listed.destinations
    may_patch = request.user.is_authenticated and in_ems(request.user)
    answers = [(each, verdict_rows.drawn(each, may_patch=may_patch)) for each in found]
    context = {"form": form, "found": answers, "listing": listed, "map": maps.asked_for(request)}
    if found and request.user.is_authenticated:
        statuses = [each.status for each in found]
        board.add_notes(statuses, board.with_ids([each.hospital.pk for each in statuses]), now)
        verdicts = verdict_rows.key(form.cleaned_data["need"], listed.nearest_command, may_patch)
        context["pushed_rows"] = f"{verdicts} {NOTES.key()}"
    response = render(request, "patching/destination.html", context)
    shared_until(response, board.next_change([each.status for each in found], now, now + timedelta(seconds=5)))
    return response


@public
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [{"src": static(f"icon-{size}.png"), "sizes": f"{size}x{size}", "type": "image/png"} for size in (192, 512)]
    app = {
        "name": "Divertboard",
        "short_name": "Divertboard",
        "display": "standalone",
        "icons": icons,
        "start_url": reverse("home" if "home" in request.GET else "destination"),
        "scope": "/",
        "theme_color": "#12233f",
    }
    return JsonResponse(app)
