"""What dispatchers send about an incident."""

from datetime import datetime
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from dispatch.incidents import forms
from dispatch.incidents.models import Incident
from dispatch.incidents.queries import log
from dispatch.incidents.rules import hand_overs
from dispatch.incidents.services import actions
from dispatch.incidents.services.transport import under_way
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from dispatch.units.queries import involving
from portal.accounts.access import Request
from portal.core.errors import Refused
from portal.core.formats import full_when
from portal.region.models import Center
from portal.web import edits
from portal.web.choosing import own_place
from portal.web.navigation import back
from portal.web.posted import form_page, parameter, posted, shown_on


def _ours(request: Request, pk: int) -> Incident:
    return get_object_or_404(Incident.objects.filter(involving(request.user, Center)), pk=pk)


def _with_warning(warning: str, about: str = "") -> str:
    """The words above a form."""
    return format_html('<b class="danger">{}</b> {}', warning, about) if warning else about


def console_url(center: Center) -> str:
    return reverse("console", args=[center.slug])


@dispatchers
def new(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    profile = CenterSetup.of(center).sop
    form = forms.IncidentForm(posted(request), profile=profile)
    if form.is_valid():
        with shown_on(form):
            incident = actions.open_incident(actor=request.user, center=center, **form.cleaned_data)
            return redirect(f"{console_url(center)}?incident={incident.pk}")
    context = {"title": "New incident", "submit": "Open", "extra": "incidents/parts/types.html", "profile": profile}
    return render(request, "portal/form.html", {"form": form, "back": console_url(center), "is_new": True, **context})


@dispatchers
def edit(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    profile = incident.profile
    with edits.locked(request, partial(CenterSetup.locked, incident.center), incident):
        form = forms.IncidentForm(posted(request), profile=profile, editing=True, initial=_as_entered(incident))
        warning = hand_overs.news_warning(incident)

        def act(**fields: str) -> None:
            actions.update(actor=request.user, incident=incident, **form.changes)
            # The call may have been handed over since the form was opened.
            if warning and form.changes.keys() - hand_overs.OWN_FACTS:
                messages.warning(request, warning)

        then = console_url(incident.center) if "pane" in request.GET else reverse("incident", args=[pk])
        return form_page(
            request,
            form,
            act,
            then,
            title=f"Update {incident}",
            about=_with_warning(warning),
            extra="incidents/parts/types.html",
            profile=profile,
        )


def _as_entered(incident: Incident) -> dict[str, object]:
    """The incident's facts, under the names of its form's fields."""
    priority = incident.circumstances.response_class or incident.priority
    return incident.facts | {
        "type": incident.type,
        "address": incident.address,
        "box": incident.box,
        "priority": priority,
    }


@dispatchers
def cancel(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)

    def act(**fields: str) -> None:
        if actions.cancel(actor=request.user, incident=incident, **fields):
            messages.success(request, f"Cancelled {fields['unit'] or 'every unit'} on {incident}.")
        else:
            messages.warning(request, "Not cancelled: they may not. Relay the request to the unit, which decides.")

    form = forms.CancelForm(posted(request), incident=incident, initial=request.GET.dict())
    return form_page(
        request,
        form,
        act,
        console_url(incident.center),
        title=f"Cancel on {incident}",
        about=_with_warning(hand_overs.cancelling_warning(incident)),
        danger="Record the cancellation",
        leave="Go back",
    )


@dispatchers
def close(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    form = forms.CloseForm(posted(request), incident=incident)
    act = partial(actions.close, actor=request.user, incident=incident)
    inbound = [f"{trip} is still on the way, and stays on that ED's screen." for trip in under_way(incident)]
    effects = " ".join(["Its units are released.", *dict.fromkeys(inbound)])
    about = _with_warning(hand_overs.closing_warning(incident), effects)
    then = console_url(incident.center)
    return form_page(request, form, act, then, title=f"Close {incident}?", about=about, submit="Close", leave="Go back")


@dispatchers
def correct(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    entry = get_object_or_404(incident.events, key=parameter(request, "entry"))
    form = forms.CorrectionForm(posted(request), initial={"at": timezone.localtime(entry.at)})

    def act(*, at: datetime | None, reason: str) -> None:
        if at:
            actions.correct(actor=request.user, incident=incident, key=entry.key, reason=reason, at=at)
            return
        restored = actions.undo(actor=request.user, entry=entry, reason=reason)
        for sentence in restored.done:
            messages.success(request, sentence)
        for sentence in restored.warnings:
            messages.warning(request, sentence)

    about = f"{log.describe(entry)}, at {full_when(entry.at)}. The old entry stays, struck out."
    return form_page(request, form, act, reverse("incident", args=[pk]), title="Correct an entry", about=about)


@dispatchers
@require_POST
def act(request: Request, pk: int) -> HttpResponse:
    incident = _ours(request, pk)
    with shown_on(request):
        match parameter(request, "action"):
            case "dispatch":
                shown = request.POST.getlist("unit")
                messages.success(request, actions.send_recommended(request.user, incident, shown))
            case "advised":
                actions.note(
                    actor=request.user, incident=incident, event="advised", note=parameter(request, "advisory")
                )
            case "note" if parameter(request, "note"):
                actions.note(actor=request.user, incident=incident, note=parameter(request, "note"))
                if warning := hand_overs.news_warning(incident):
                    messages.warning(request, warning)
            case "waive":
                messages.success(request, actions.waive_needs(actor=request.user, incident=incident))
            case "reopen":
                actions.reopen(actor=request.user, incident=incident)
            case "undo_closing":
                actions.undo_closing(actor=request.user, incident=incident)
            case "review":
                actions.review(actor=request.user, incident=incident)
            case _:
                raise Refused("There was nothing to add.")
    return back(request, "incident", pk)
