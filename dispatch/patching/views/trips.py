"""Patches and trips, as crews, dispatchers and EDs work them."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from dispatch.patching import forms
from dispatch.patching.models import Patch, RadioChannel, Team, Trip
from dispatch.patching.queries import trips as queries
from dispatch.patching.services import patches, trips
from dispatch.patching.services.messages import send
from dispatch.patching.services.resends import AlreadySent
from dispatch.units.queries import in_ems, involving
from portal.accounts.access import Request, allow, member_of, signed_in
from portal.core.errors import Conflict
from portal.core.formats import counted
from portal.lists.catalog import Catalog
from portal.region.models import Center, Hospital
from portal.web import edits
from portal.web.navigation import back
from portal.web.posted import parameter, posted, shown_on

CHANNELS = Catalog(
    "radio-channels",
    forms.RadioChannelForm,
    [("Center", "center"), ("Use", "get_use_display"), ("Order", "position"), ("Note", "note")],
    about="A patch gets the first free channel that fits it: direct, then primary, secondary and overflow.",
    shortcut=("Choose a plan", "channel-plans"),
    allowed=member_of(Center, manager=True),
    records=lambda user: RadioChannel.objects.filter(involving(user, Center, manager=True)).select_related("center"),
)

TEAMS = Catalog(
    "teams",
    forms.TeamForm,
    [("Hospital", "hospital"), ("Need", "need"), ("Sent to", "channel")],
    about="A team is told when a crew reports a time-critical patient with its need, and if they no longer come.",
    allowed=member_of(Hospital, manager=True),
    records=lambda user: Team.objects.filter(involving(user, Hospital, manager=True)).select_related(
        "hospital", "need", "channel"
    ),
)


def _initial(request: Request) -> dict[str, Any]:
    return {"unit": request.session.get("unit"), **request.GET.dict()}


def _trip_or_404(request: Request, pk: int) -> Trip:
    trip = queries.trip_or_none(request.user, pk)
    if trip is None:
        raise Http404
    return trip


def _go_to_own_page(request: Request, trip: Trip) -> HttpResponse:
    user = request.user
    is_its_crew = trip.agency in user.places() and not user.is_dispatcher
    if trip.unit_id and is_its_crew:
        return redirect("crew", trip.unit_id)
    if user.is_admin:
        return redirect("console", trip.center.slug)
    return redirect("home")


def _reported_on(request: Request) -> Trip | None:
    """The trip whose report is being sent or updated, if the page names one."""
    key = parameter(request, "same_patient") or parameter(request, "trip")
    if not key.isdecimal():
        return None
    trip = queries.trips(request.user).filter(outcome="", pk=key).first()
    if trip and queries.sees_patient(request.user, trip):
        return trip
    return None


def _patch_form(request: Request, trip: Trip | None) -> forms.PatchForm:
    initial = _initial(request)
    if trip:
        initial |= forms.as_last_sent(trip)
    elif slug := _bound_for(request):
        # A phone's copy of this form forgets the choice, in copies.js, so it can't reach a later call.
        initial.setdefault("hospital", slug)
    return forms.PatchForm(posted(request), user=request.user, editing=bool(trip), initial=initial)


def _bound_for(request: Request) -> str:
    """The slug of the hospital that the crew's next report is probably for. With two, only they can say."""
    coming = list(_own_trips(request).filter(arrived_at=None).prefetch_related(None))
    unreported = [trip for trip in coming if not trip.is_reported]
    slugs = {trip.hospital.slug for trip in unreported or coming}
    return slugs.pop() if len(slugs) == 1 else ""


def _own_trips(request: Request) -> QuerySet[Trip]:
    return queries.trips(request.user).filter(unit=request.session.get("unit", 0), outcome="", is_left_behind=False)


def _send(request: Request, form: forms.PatchForm) -> Patch:
    try:
        patch, _ = patches.request(actor=request.user, **form.cleaned_data)
    except AlreadySent as refusal:
        form.renew_request_id()
        if form.editing:
            raise Conflict("You had already sent this page. Press Send again to send these changes too.") from refusal
        advice = "For another patient, press Send again. For the same one, use Update report."
        raise Conflict(f"{refusal} {advice}") from refusal
    return patch


def _warn_of_two_hospitals(request: Request, trip: Trip) -> None:
    coming = Trip.objects.filter(trip.same_unit, outcome="", arrived_at=None, is_left_behind=False)
    other = coming.exclude(hospital=trip.hospital).select_related("hospital").first()
    if other and request.user.is_dispatcher:
        advice = "If it is the same patient, press Not coming on one."
        messages.warning(request, f"{trip.unit_name} is also shown going to {other.hospital}. {advice}")


@allow(in_ems)
def request_patch(request: Request) -> HttpResponse:
    trip = _reported_on(request)
    guards: list[Any] = [partial(trips.lock_centers, trip), trip] if trip else []
    with edits.locked(request, *guards):
        form = _patch_form(request, trip)
        if form.is_valid():
            with shown_on(form):
                patch = _send(request, form)
                messages.success(request, f"Sent to {patch.center} and {patch.hospital}.")
                _warn_of_two_hospitals(request, patch.trip)
                return _go_to_own_page(request, patch.trip)
    has_trip = _own_trips(request).exclude(patient_class=None).exists()
    knows_unit = "unit" in request.session and not request.user.is_dispatcher
    context = {"form": form, "trip": trip, "has_trip": has_trip, "knows_unit": knows_unit}
    return render(request, "patching/request.html", context)


@allow(signed_in)
@require_POST
def act_on_patch(request: Request, pk: int) -> HttpResponse:
    patch = get_object_or_404(queries.patches(request.user), pk=pk)
    channel = parameter(request, "channel")
    action = "assign" if channel else parameter(request, "action")
    with shown_on(request):
        patches.act(actor=request.user, patch=patch, action=action, channel=channel)
    return back(request, "home")


@allow(signed_in)
@require_POST
def act_on_trip(request: Request, pk: int) -> HttpResponse:
    trip = _trip_or_404(request, pk)
    with shown_on(request):
        patches.act_on_trip(
            actor=request.user,
            trip=trip,
            action=parameter(request, "action"),
            bay=parameter(request, "bay"),
            shown_bay=parameter(request, "shown_bay"),
        )
    return back(request, "home")


@allow(signed_in)
@require_POST
def send_message(request: Request, pk: int) -> HttpResponse:
    trip = _trip_or_404(request, pk)
    with shown_on(request):
        send(actor=request.user, trip=trip, text=parameter(request, "text"))
    return back(request, "home")


@allow(in_ems)
def redirect_trip(request: Request, pk: int) -> HttpResponse:
    trip = _trip_or_404(request, pk)
    others = [] if trip.arrived_at else trips.companions(trip)
    perhaps = trips.possible_companions(trip)
    form = forms.RedirectForm(posted(request), user=request.user, aboard=[trip, *others], perhaps=perhaps)
    if form.is_valid():
        with shown_on(form):
            new = patches.redirect(actor=request.user, trip=trip, **form.cleaned_data)
            messages.success(request, f"{trip.hospital} has been told that the patient isn't coming.")
            return _go_to_own_page(request, new)
    about = f"Now bound for {trip.hospital}. If this is because of a divert, call medical command first."
    if others:
        about += f" The {counted(len(others), 'other patient')} aboard will go too."
    return _redirect_page(request, form, f"Redirect {trip.unit_name}", about)


def _redirect_page(request: Request, form: forms.RedirectForm, title: str, about: str) -> HttpResponse:
    context = {
        "title": title,
        "about": about,
        "form": form,
        "submit": "Redirect",
        "press": "Redirect",
        "extra": "patching/parts/verdict_script.html",
        "back": "/home/",
    }
    return render(request, "portal/form.html", context)


@allow(in_ems)
@require_GET
def blank_redirect(request: Request) -> HttpResponse:
    """A phone keeps this, and shows it in place of any trip's when there is no signal."""
    about = "If this is because of a divert, call medical command first. With no call, redirect each patient aboard."
    return _redirect_page(request, forms.RedirectForm(user=request.user, aboard=[], perhaps=[]), "Redirect", about)


@allow(in_ems)
def record_decision(request: Request) -> HttpResponse:
    form = forms.DecisionForm(posted(request), user=request.user, initial=_initial(request))
    if form.is_valid():
        with shown_on(form):
            recorded = trips.record_decision(actor=request.user, **form.cleaned_data)
            return redirect("decision", recorded.pk)
    context = {
        "title": "Record a divert decision",
        "about": "The hospital's status at this moment is recorded with it.",
        "form": form,
        "press": "Divert decision",
        "extra": "patching/parts/decisions.html",
        "decisions": queries.decisions(request.user)[:30],
    }
    return render(request, "portal/form.html", context)


@allow(in_ems)
def decision(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(queries.decisions(request.user), pk=pk)
    return render(request, "patching/decision.html", {"decision": found})
