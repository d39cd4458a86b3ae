"""Patches and trips, as crews, dispatchers and EDs work them."""

from typing import Any

from django.contrib import messages
from django.db.models import F, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from dispatch.patching import forms
from dispatch.patching.models import RadioChannel, Trip
from dispatch.patching.queries import trips as queries
from dispatch.patching.services import patches, trips
from dispatch.units.queries import in_ems, involving
from divert.queries import board
from portal import hooks
from portal.accounts.access import Request, allow, member_of, signed_in
from portal.choosing import own
from portal.errors import shown_on
from portal.navigation import back
from portal.posted import posted, said
from portal.region.catalog import Catalog
from portal.region.models import Center, Hospital

CHANNELS = Catalog(
    "radio-channels",
    forms.RadioChannelForm,
    [("Center", "center"), ("Use", "get_use_display"), ("Order", "position"), ("Note", "note")],
    about="A patch gets the first free channel that fits it: direct, then primary, secondary and overflow.",
    allowed=member_of(Center, manager=True),
    records=lambda user: RadioChannel.objects.filter(involving(user, Center, manager=True)).select_related("center"),
)


def _initial(request: Request) -> dict[str, Any]:
    return {"unit": request.session.get("unit"), **request.GET.dict()}


def _follow(request: Request, trip: Trip) -> HttpResponse:
    if trip.unit_id and trip.agency in request.user.places() and not request.user.is_dispatcher:
        return redirect("crew", trip.unit_id)
    return redirect("console", trip.center.slug) if request.user.is_admin else redirect("home")


@allow(in_ems)
def request_patch(request: Request) -> HttpResponse:
    data = posted(request)
    initial, open_trips = _initial(request), queries.trips(request.user).filter(outcome="")
    if unreported := open_trips.filter(unit=request.session.get("unit", 0), patient_class=None).first():
        initial.setdefault("hospital", unreported.hospital.slug)
    trip = open_trips.filter(pk=request.GET["trip"]).first() if request.GET.get("trip", "").isdecimal() else None
    if trip and queries.sees_patient(request.user, trip):
        initial |= vars(trip) | {"unit": trip.unit_id, "hospital": trip.hospital.slug, "same_patient": trip.pk}
    form = forms.PatchForm(data, user=request.user, initial=initial)
    if form.is_valid():
        with shown_on(form):
            patch, _ = patches.request(actor=request.user, **form.cleaned_data)
            messages.success(request, f"Sent to {patch.center} and {patch.hospital}.")
            return _follow(request, patch.trip)
    return render(
        request,
        "patching/request.html",
        {
            "form": form,
            "has_trip": open_trips.filter(unit=request.session.get("unit", 0)).exclude(patient_class=None).exists(),
        },
    )


@allow(signed_in)
@require_POST
def act_on_patch(request: Request, pk: int) -> HttpResponse:
    patch = get_object_or_404(queries.patches(request.user), pk=pk)
    action, channel = said(request, "action"), said(request, "channel")
    with shown_on(request):
        patches.act(actor=request.user, patch=patch, action="assign" if channel else action, channel=channel)
    return back(request, "home")


@allow(signed_in)
@require_POST
def act_on_trip(request: Request, pk: int) -> HttpResponse:
    trip = get_object_or_404(queries.trips(request.user), pk=pk)
    with shown_on(request):
        patches.act_on_trip(actor=request.user, trip=trip, action=said(request, "action"))
    return back(request, "home")


@allow(in_ems)
def redirect_trip(request: Request, pk: int) -> HttpResponse:
    trip = get_object_or_404(queries.trips(request.user), pk=pk)
    form = forms.RedirectForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            new = patches.redirect(actor=request.user, trip=trip, **form.cleaned_data)
            messages.success(request, f"{trip.hospital} has been told that the patient isn't coming.")
            return _follow(request, new)
    about = f"Now bound for {trip.hospital}. If this is because of a divert, call medical command first."
    context = {
        "title": f"Redirect {trip.unit_name}",
        "about": about,
        "form": form,
        "submit": "Redirect",
        "back": "/home/",
    }
    return render(request, "portal/form.html", context)


@allow(member_of(Hospital))
def inbound(request: Request, slug: str) -> HttpResponse:
    hospital, user, now = own(request, Hospital, slug), request.user, timezone.now()
    found = queries.annotated(user, queries.trips(user).filter(Q(outcome="") | Q(unnoted=True), hospital=hospital), now)
    calls = queries.patches(user).filter(hospital=hospital, cleared_at=None).exclude(trip__hospital=F("hospital"))
    context = {
        "hospital": hospital,
        "status": board.status(hospital, now),
        "coming": [trip for trip in found if not trip.outcome and not trip.arrived_at],
        "waiting": sorted((trip for trip in found if not trip.outcome and trip.arrived_at), key=lambda t: t.arrived_at),
        "not_coming": [trip for trip in found if trip.outcome],
        "calls": queries.annotated(user, calls, now),
    }
    for more in hooks.collect("plugs", "inbound_context"):
        context |= more(user, hospital)
    return render(request, "patching/inbound.html", context)


@allow(in_ems)
def record_decision(request: Request) -> HttpResponse:
    data = posted(request)
    form = forms.DecisionForm(data, user=request.user, initial=_initial(request))
    if form.is_valid():
        with shown_on(form):
            return redirect("decision", trips.record_decision(actor=request.user, **form.cleaned_data).pk)
    context = {
        "title": "Record a divert decision",
        "about": "The hospital's status at this moment is recorded with it.",
        "form": form,
        "extra": "patching/parts/decisions.html",
        "decisions": queries.decisions(request.user)[:30],
    }
    return render(request, "portal/form.html", context)


@allow(in_ems)
def decision(request: Request, pk: int) -> HttpResponse:
    return render(
        request, "patching/decision.html", {"decision": get_object_or_404(queries.decisions(request.user), pk=pk)}
    )
