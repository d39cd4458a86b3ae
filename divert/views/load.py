"""The regional view, and asking every hospital to update."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from divert import live
from divert.forms.load import RollCallForm
from divert.models import Display, RollCall
from divert.queries import board
from divert.queries.load import ANSWERS, Gauge, stored_loads
from divert.queries.regional import PARTS, RegionalView
from divert.services import reporting
from portal.accounts.access import Request, allow, public
from portal.live.events import shared_until
from portal.region.models import Region
from portal.web.posted import parameter, posted, shown_on

# Only a signed-in screen is pushed these rows, so any other fetches them. So does one that is sorted by them.
UNPUSHED_LASTS = timedelta(seconds=15)
# The small lines follow the clock.
PUSHED_LASTS = timedelta(minutes=5)


def _context(
    request: HttpRequest, parts: Collection[str], division: str, is_pushed: bool, sort: str = ""
) -> dict[str, Any]:
    now = timezone.now()
    view = RegionalView(now, parts)
    hospitals = board.hospitals(division=division, county=slugify(parameter(request, "county")))
    sort = parameter(request, "sort") or sort
    return {
        "title": "ED load",
        "columns": view.columns,
        "rows": view.rows(board.statuses(hospitals, now), sort),
        "sort": sort,
        "overloads": board.overloads(now),
        "refresh_at": now + (PUSHED_LASTS if is_pushed and not sort else UNPUSHED_LASTS),
        "pushed_rows": f"{live.STATUSES.key()} {live.LOAD.key()}" if is_pushed else "",
    }


@public
@require_safe
def regional(request: HttpRequest) -> HttpResponse:
    region = Region.current()
    if not region.shows_load:
        raise Http404
    user = request.user
    if not user.is_authenticated and not region.public_load:
        return redirect_to_login(request.get_full_path())
    parts = PARTS if user.is_authenticated else region.public_load
    context = _context(request, parts, slugify(parameter(request, "division")), user.is_authenticated)
    context["may_ask"] = user.is_authenticated and reporting.may_call_roll(user)
    response = render(request, "divert/load.html", context)
    shared_until(response, timezone.now() + timedelta(seconds=5))
    return response


def on_wall(request: HttpRequest, display: Display) -> HttpResponse:
    """Diverts come first, so that they are on its first page."""
    context = _context(
        request, PARTS, display.division.slug if display.division else "", is_pushed=False, sort="status"
    )
    return render(request, "divert/load_wall.html", context | {"display": display})


@allow(reporting.may_call_roll)
def roll_call(request: Request) -> HttpResponse:
    form = RollCallForm(posted(request))
    if form.is_valid():
        with shown_on(request):
            reporting.call_roll(actor=request.user, **form.cleaned_data)
            messages.success(request, "Every hospital has been asked.")
        return redirect("roll-call")
    context: dict[str, Any] = {"title": "Ask hospitals to update", "form": form, "topic": ANSWERS}
    if call := RollCall.objects.select_related("asked_by").first():
        context |= _answers(call)
    return render(request, "divert/roll_call.html", context)


def _answers(call: RollCall) -> dict[str, Any]:
    gauge = Gauge(timezone.now())
    hospitals = list(board.hospitals())
    loads = {load.pk: load for load in stored_loads([each.pk for each in hospitals]) if load.answered_id == call.pk}
    answered = [(each, loads[each.pk], gauge.everything(loads[each.pk])) for each in hospitals if each.pk in loads]
    return {"call": call, "answered": answered, "silent": [each for each in hospitals if each.pk not in loads]}
