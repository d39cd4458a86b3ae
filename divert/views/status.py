"""Where staff change their hospital's status."""

from contextlib import nullcontext

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from divert import live
from divert.forms.status import ActionForm, CapacityForm, DeclareForm
from divert.models import Divert, DivertType
from divert.queries import board
from divert.services import capacity
from divert.services import status as services
from portal.accounts import access
from portal.accounts.access import Request, allow, member_of
from portal.core.formats import when
from portal.region.models import Hospital
from portal.web import edits
from portal.web.navigation import back
from portal.web.posted import posted, shown_on

staff = allow(lambda user: member_of(Hospital)(user) or board.is_backup(user))


def _hospital(request: Request, slug: str) -> Hospital:
    hospital = get_object_or_404(Hospital, slug=slug)
    if not board.acts_as_backup(request.user, hospital):
        access.require(request.user, hospital)
    return hospital


def _confirm(request: Request, divert: Divert) -> None:
    if divert.outcome:
        messages.success(request, f"The {divert.type} divert has ended.")
    else:
        messages.success(request, f"{divert.hospital} is on {divert.type} divert until {when(divert.expires_at)}.")


@staff
def choose(request: Request) -> HttpResponse:
    hospitals = Hospital.objects.all() if board.is_backup(request.user) else access.reach(request.user, Hospital)
    shown = board.statuses(hospitals.filter(is_active=True), timezone.now())
    if len(shown) == 1:
        return redirect("status", shown[0].hospital.slug)
    return render(request, "divert/choose.html", {"shown": shown, "pushed_rows": live.STATUSES.key()})


@staff
def change(request: Request, slug: str) -> HttpResponse:
    hospital = _hospital(request, slug)
    as_backup = board.acts_as_backup(request.user, hospital)
    posting_capacity = "free_beds" in request.POST
    form = DeclareForm(None if posting_capacity else posted(request))
    with edits.locked(request, hospital) if posting_capacity else nullcontext():
        latest = next(iter(board.capacities(Hospital.objects.filter(pk=hospital.pk))), None)
        initial = model_to_dict(latest) if latest else {}
        capacity_form = CapacityForm(request.POST if posting_capacity else None, initial=initial)
        if capacity_form.is_valid():
            capacity.post(actor=request.user, hospital=hospital, **capacity_form.cleaned_data)
            messages.success(request, "Posted for signed-in crews, dispatchers and hospitals.")
            return redirect("status", slug)
    if form.is_valid():
        with shown_on(form):
            _confirm(request, services.declare(actor=request.user, hospital=hospital, **form.cleaned_data))
            return redirect("status", slug)
    types = DivertType.objects.filter(is_active=True)
    context = {
        "form": form,
        "hospital": hospital,
        "as_backup": as_backup,
        "note": {"capacity": latest} if latest else None,
        "capacity_form": capacity_form,
        # Read first: a change that slips in after it is then caught, not overwritten.
        "seen": board.last_change(hospital),
        "status": board.status(hospital, timezone.now()),
        "types": types if hospital.trauma_center else types.filter(trauma_centers_only=False),
        "recent": hospital.divert_events.select_related("actor", "divert__type").reverse()[:8],
    }
    return render(request, "divert/status.html", context)


@staff
@require_POST
def act(request: Request, slug: str, action: str) -> HttpResponse:
    hospital = _hospital(request, slug)
    form = ActionForm(request.POST)
    service = services.renew if action == "renew" else services.end
    if form.is_valid():
        with shown_on(request):
            _confirm(request, service(actor=request.user, hospital=hospital, **form.cleaned_data))
    else:
        messages.error(request, "Nothing was changed. Choose a divert and try again.")
    return back(request, "status", slug)
