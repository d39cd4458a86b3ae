"""Where staff change their hospital's status."""

from datetime import datetime, timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from divert import live
from divert.forms.status import ActionForm, DeclareForm
from divert.models import Divert, DivertRequest
from divert.queries import allowances, authority, board, history
from divert.services import status as services
from divert.views import numbers
from portal.accounts import access
from portal.accounts.access import Request, allow, member_of
from portal.accounts.models import User
from portal.core.formats import when
from portal.core.prepared.records import by_slug_or_404
from portal.region.models import Hospital
from portal.web.navigation import back
from portal.web.posted import posted, shown_on

staff = allow(lambda user: member_of(Hospital)(user) or authority.changes_any_status(user))


def hospital_to_change(request: Request, slug: str) -> Hospital:
    hospital = by_slug_or_404(Hospital, slug)
    authority.require_may_change(request.user, hospital)
    return hospital


def confirm(request: Request, result: Divert | DivertRequest) -> None:
    if isinstance(result, DivertRequest):
        messages.success(request, f"Asked for approval of {result.type} divert. Status now shows how it stands.")
    elif result.outcome == Divert.Outcome.SUSPENDED:
        messages.warning(request, f"That started an overload, which has ended the area's {result.type} diverts.")
    elif result.outcome:
        messages.success(request, f"The {result.type} divert has ended.")
    else:
        messages.success(request, f"{result.hospital} is on {result.type} divert until {when(result.expires_at)}.")


def _rules(user: User, hospital: Hospital, now: datetime) -> dict[str, Any]:
    """The status, and what the region's policy allows from here."""
    status = board.status(hospital, now)
    running = {divert.type_id: divert for divert in status.diverts}
    types = [kind for kind in board.divert_types() if kind.is_active]
    if not hospital.trauma_center:
        types = [kind for kind in types if not kind.trauma_centers_only]
    allowed = [allowances.allowance(hospital, kind, running.get(kind.pk), now) for kind in types]
    warning_areas = list(hospital.areas.filter(warns_staff=True))
    watched = {hospital, *(member for area in warning_areas for member in area.members)}
    requests_topic = authority.requests_topic(hospital.pk) if hospital in user.places() else authority.REQUESTS
    return {
        "status": status,
        # The board doesn't show an order while the hospital is closed, but it still holds.
        "open_order": next((order for order in board.open_orders(now) if order.hospital_id == hospital.pk), None),
        "replaceable": [divert.type for divert in status.diverts if not divert.closes],
        "renewals": [allowances.Renewal.of(divert, now) for divert in status.diverts],
        "allowances": allowed,
        "refresh_at": min(filter(None, (each.holds_until for each in allowed)), default=None),
        "one_short": [area for area in warning_areas if allowances.is_one_short_of_overload(area, now)],
        "waiting": [request for request in authority.waiting(now) if request.hospital_id == hospital.pk],
        "topics": " ".join([requests_topic, *sorted(board.topic(each.pk) for each in watched)]),
    }


@staff
def choose(request: Request) -> HttpResponse:
    hospitals = Hospital.objects.all()
    if not authority.changes_any_status(request.user):
        hospitals = access.reach(request.user, Hospital)
    shown = board.statuses(hospitals.filter(is_active=True), timezone.now())
    if len(shown) == 1:
        return redirect("status", shown[0].hospital.slug)
    return render(request, "divert/choose.html", {"shown": shown, "pushed_rows": live.STATUSES.key()})


@staff
def change(request: Request, slug: str) -> HttpResponse:
    hospital = hospital_to_change(request, slug)
    form = DeclareForm(None if numbers.are_posted(request) else posted(request))
    if form.is_valid():
        with shown_on(form):
            confirm(request, services.declare(actor=request.user, hospital=hospital, **form.cleaned_data))
            return redirect("status", slug)
    numbers_panel = numbers.panel(request, hospital)
    if numbers_panel is None:
        return redirect("status", slug)
    context = {
        "form": form,
        "hospital": hospital,
        "as_backup": authority.acts_as_backup(request.user, hospital),
        "as_staff": access.may_act_for(request.user, hospital),
        "as_authority": authority.is_authority(request.user),
        **numbers_panel,
        # Read first: a change that slips in after it is then caught, not overwritten.
        "seen": board.last_change(hospital),
        **_rules(request.user, hospital, timezone.now()),
        # A confirmation mustn't outlast what it confirms.
        "good_news_until": timezone.now() + timedelta(seconds=20),
        "recent": history.recent_changes(hospital),
    }
    return render(request, "divert/status.html", context)


@staff
@require_POST
def act(request: Request, slug: str, action: str) -> HttpResponse:
    hospital = hospital_to_change(request, slug)
    form = ActionForm(request.POST)
    service = services.renew if action == "renew" else services.end
    if form.is_valid():
        with shown_on(request):
            confirm(request, service(actor=request.user, hospital=hospital, **form.cleaned_data))
    else:
        messages.error(request, "Nothing was changed. Choose a divert and try again.")
    return back(request, "status", slug)
