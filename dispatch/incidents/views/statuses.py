"""The statuses that crews and dispatchers press for a unit."""

from functools import partial

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from dispatch.incidents import forms
from dispatch.incidents.models import Response
from dispatch.incidents.queries import log
from dispatch.incidents.services import actions, statuses
from dispatch.incidents.services.transport import hospital_named
from dispatch.incidents.views.incidents import console_url
from dispatch.units.queries import in_ems
from portal.accounts.access import Request, allow, may_act_for
from portal.core.errors import Refused
from portal.region.models import Hospital
from portal.web.navigation import back
from portal.web.posted import form_page, parameter, posted, shown_on


@allow(in_ems)
@require_POST
def status(request: Request, pk: int) -> HttpResponse:
    """Takes a crew's own status."""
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
    which = Q(pk=key) if key.isdecimal() else Q(unit_name=parameter(request, "unit"))
    response = own.filter(which).last()
    event = parameter(request, "event")
    if response is None or event not in actions.CREW_EVENTS:
        raise Refused("That isn't a status of a unit on this incident.")
    hospital = hospital_named(parameter(request, "hospital")) if event == "transporting" else None
    return response, event, hospital


@allow(in_ems)
def clarify(request: Request, pk: int) -> HttpResponse:
    """Asks what a status that goes backwards means."""
    incident = get_object_or_404(log.incidents(request.user), pk=pk)
    then = console_url(incident.center) if may_act_for(request.user, incident.center) else reverse("home")
    with shown_on(request):
        response, event, hospital = _pressed(request, pk)
        question = statuses.Unclear(response, event, hospital)
        act = partial(actions.set_status, actor=request.user, response=response, event=event, hospital=hospital)
        form = forms.MeaningForm(posted(request), question=question)
        context = {"title": "What happened?", "about": str(question), "submit": "Record it", "leave": "Change nothing"}
        return form_page(request, form, act, then, **context)
    return redirect(then)
