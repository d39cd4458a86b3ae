"""What dispatchers and crews send about an incident."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from dispatch.incidents import forms
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries import log
from dispatch.incidents.services import actions, statuses
from dispatch.incidents.services.actions import send_recommended
from dispatch.incidents.services.transport import hospital_named, under_way
from dispatch.prompts.models import Prompt
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from dispatch.units.queries import in_ems, involving
from portal.accounts.access import Request, allow, may_act_for
from portal.core.errors import Refused
from portal.core.formats import full_when
from portal.region.models import Center, Hospital
from portal.web import edits
from portal.web.choosing import own_place
from portal.web.navigation import back
from portal.web.posted import form_page, parameter, posted, shown_on


def _ours(request: Request, pk: int) -> Incident:
    return get_object_or_404(Incident.objects.filter(involving(request.user, Center)), pk=pk)


def _console(center: Center) -> str:
    return reverse("console", args=[center.slug])


@dispatchers
def new(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    profile = CenterSetup.of(center).sop
    form = forms.IncidentForm(posted(request), profile=profile)
    act = partial(actions.open_incident, actor=request.user, center=center)
    return form_page(
        request,
        form,
        act,
        _console(center),
        title="New incident",
        submit="Open",
        extra="incidents/parts/types.html",
        profile=profile,
    )


@dispatchers
def edit(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    context: dict[str, Any] = {
        "title": f"Update {incident}",
        "extra": "incidents/parts/types.html",
        "profile": incident.profile,
    }
    with edits.locked(request, partial(CenterSetup.locked, incident.center), incident):
        initial = incident.facts | vars(incident)
        if incident.response_class:
            initial["priority"] = incident.facts["response_class"]
        form = forms.IncidentForm(posted(request), profile=incident.profile, editing=True, initial=initial)

        def act(**fields: str) -> None:
            actions.update(actor=request.user, incident=incident, **form.changes)

        return form_page(request, form, act, reverse("incident", args=[pk]), **context)


@dispatchers
def cancel(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)

    def act(**fields: str) -> None:
        if not actions.cancel(actor=request.user, incident=incident, **fields):
            messages.warning(request, "Not cancelled: they may not. Relay the request to the unit, which decides.")

    form = forms.CancelForm(posted(request), incident=incident, initial=request.GET.dict())
    return form_page(
        request,
        form,
        act,
        _console(incident.center),
        title=f"Cancel on {incident}",
        danger="Record the cancellation",
        leave="Go back",
    )


@dispatchers
def close(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    act = partial(actions.close, actor=request.user, incident=incident)
    inbound = dict.fromkeys(
        f"{trip} is still on the way, and stays on that ED's screen." for trip in under_way(incident)
    )
    context = {
        "title": f"Close {incident}?",
        "about": " ".join(["Its units are released.", *inbound]),
        "submit": "Close",
    }
    return form_page(
        request, forms.CloseForm(posted(request), incident=incident), act, _console(incident.center), **context
    )


@dispatchers
def correct(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    entry = get_object_or_404(incident.events, key=parameter(request, "entry"))
    act = partial(actions.correct, actor=request.user, incident=incident, key=entry.key)
    context = {
        "title": "Correct an entry",
        "about": f"{log.describe(entry)}, at {full_when(entry.at)}. The old entry stays, struck out.",
    }
    return form_page(
        request,
        forms.CorrectionForm(posted(request), initial={"at": timezone.localtime(entry.at)}),
        act,
        reverse("incident", args=[pk]),
        **context,
    )


@dispatchers
@require_POST
def act(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    with shown_on(request):
        match parameter(request, "action"):
            case "dispatch":
                messages.success(request, send_recommended(request.user, incident, request.POST.getlist("unit")))
            case "advised":
                actions.note(
                    actor=request.user, incident=incident, event="advised", note=parameter(request, "advisory")
                )
            case "note" if parameter(request, "note"):
                actions.note(actor=request.user, incident=incident, note=parameter(request, "note"))
            case "reopen":
                actions.reopen(actor=request.user, incident=incident)
            case "undo_closing":
                actions.undo_closing(actor=request.user, incident=incident)
            case "review":
                actions.review(actor=request.user, incident=incident)
            case _:
                raise Refused("There was nothing to add.")
    return back(request, "incident", pk)


@allow(in_ems)
@require_POST
def status(request: Request, pk: int) -> HttpResponse:
    """A crew's own status."""
    get_object_or_404(log.incidents(request.user), pk=pk)
    with shown_on(request):
        response, event, hospital = _pressed(request, pk)
        try:
            actions.set_status(actor=request.user, response=response, event=event, hospital=hospital)
        except statuses.Unclear as question:
            return redirect(question.url)
    return back(request, "home")


def _pressed(request: Request, pk: int) -> tuple[Response, str, Hospital | None]:
    own = log.responses(request.user).filter(incident=pk)
    # By key where the page gave one, since the unit may have been renamed.
    key = parameter(request, "response")
    response = (own.filter(pk=key) if key.isdecimal() else own.filter(unit_name=parameter(request, "unit"))).last()
    event = parameter(request, "event")
    if response is None or event not in actions.CREW_EVENTS:
        raise Refused("That isn't a status of a unit on this incident.")
    hospital = hospital_named(parameter(request, "hospital")) if event == "transporting" else None
    return response, event, hospital


@allow(in_ems)
def clarify(request: Request, pk: int) -> HttpResponse:
    """Asks what a status that goes backwards means."""
    incident = get_object_or_404(log.incidents(request.user), pk=pk)
    then = _console(incident.center) if may_act_for(request.user, incident.center) else reverse("home")
    with shown_on(request):
        response, event, hospital = _pressed(request, pk)
        question = statuses.Unclear(response, event, hospital)
        act = partial(actions.set_status, actor=request.user, response=response, event=event, hospital=hospital)
        form = forms.MeaningForm(posted(request), question=question)
        context = {"title": "What happened?", "about": str(question), "submit": "Record it", "leave": "Change nothing"}
        return form_page(request, form, act, then, **context)
    return redirect(then)


@dispatchers
@require_POST
def answer(request: Request, pk: int) -> HttpResponse:
    with shown_on(request):
        # One that hadn't fallen due is withdrawn when its unit moves.
        if not Prompt.objects.filter(pk=pk).exists():
            raise Refused("That prompt is no longer needed.")
        prompt = get_object_or_404(log.prompts(request.user), pk=pk)
        actions.answer(
            actor=request.user, prompt=prompt, how=parameter(request, "how"), unit=parameter(request, "unit")
        )
    return back(request, "home")
