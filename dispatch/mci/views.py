from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from dispatch.mci import forms, queries, services
from dispatch.mci.models import MassCasualty, Patient
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup, Unit
from portal.accounts.access import Request, allow, may_act_for, signed_in
from portal.region.models import Center
from portal.web import edits
from portal.web.choosing import own_place
from portal.web.posted import form_page, parameter, posted, shown_on


def _warning(request: Request, mci: MassCasualty, act: Callable[..., str | None]) -> Callable[..., None]:
    def with_warning(**fields: Any) -> None:
        if warning := act(**fields):
            messages.warning(request, f"Assigned. {warning}")
        if "unit" in fields and not services.roster_unit(mci, fields["unit"]):
            messages.warning(request, f"{fields['unit']} isn't on your roster, so it was taken as an outside unit.")

    return with_warning


@dispatchers
def declare(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    form = forms.DeclareForm(posted(request), center=center, initial=request.GET.dict())
    act = partial(services.declare, actor=request.user, center=center)
    context = {"title": "Declare a mass casualty incident", "danger": "Declare", "extra": "mci/parts/past.html"}
    return form_page(
        request,
        form,
        act,
        reverse("console", args=[slug]),
        past=MassCasualty.objects.filter(center=center)[:20],
        **context,
    )


@dispatchers
def work(request: Request, pk: int) -> HttpResponse:
    mci = get_object_or_404(queries.mass_casualties(request.user), pk=pk)
    action, who = parameter(request, "action") if posted(request) else "", {"actor": request.user, "mci": mci}
    parts: dict[str, tuple[Any, Callable[..., Any]]] = {
        "count": (forms.CountForm, services.recount),
        "poll": (forms.PollForm, services.poll),
        "assign": (forms.AssignForm, services.assign),
    }
    with edits.locked(request, partial(CenterSetup.locked, mci.center), mci):
        shown = {
            name: form(request.POST if name == action else None, prefix=name, initial=vars(mci))
            for name, (form, _) in parts.items()
        }
        if (form := shown.get(action)) and form.is_valid():
            with shown_on(form):
                _warning(request, mci, parts[action][1])(**who, **form.cleaned_data)
                anchor = "#id_assign-tag" if action == "assign" else ""
                return redirect(mci.get_absolute_url() + anchor)
    if "resource" in request.POST or action == "close":
        with shown_on(request):
            if action == "close":
                services.close(actor=request.user, mci=mci)
            else:
                services.mark_sent(actor=request.user, mci=mci, resource=parameter(request, "resource"))
        return redirect(mci)
    context = {
        "mci": mci,
        "forms": shown,
        "form": form,
        "units": Unit.objects.filter(center=mci.center, is_active=True),
    }
    context["supervises"] = may_act_for(request.user, mci.center, manager=True)
    return render(request, "mci/after_action.html" if mci.closed_at else "mci/work.html", context)


@dispatchers
def reassign(request: Request, pk: int) -> HttpResponse:
    patient = get_object_or_404(Patient, pk=pk, mci__in=queries.mass_casualties(request.user))
    act = _warning(request, patient.mci, partial(services.reassign, actor=request.user, patient=patient))
    title = f"{patient.mci.drill}Reassign tag {patient.tag}"
    center_lock = partial(CenterSetup.locked, patient.mci.center)
    # In two steps, because which trip is the patient's is known only under the first lock.
    with edits.locked(request, center_lock, patient), edits.locked(request, patient.trip):
        initial = {"triage": patient.triage, "unit": patient.trip.unit_name, "hospital": patient.trip.hospital.slug}
        form = forms.ReassignForm(posted(request), initial=initial)
        return form_page(request, form, act, patient.mci.get_absolute_url(), title=title)


@allow(signed_in)
def answer(request: Request, pk: int) -> HttpResponse:
    poll = get_object_or_404(queries.polls(request.user), pk=pk)
    at_hospital = poll.hospital in request.user.places()
    then = reverse("inbound", args=[poll.hospital.slug]) if at_hospital else poll.mci.get_absolute_url()
    about = f"{poll.mci.size}. How many can {poll.hospital} take in all, counting any already assigned?"
    act = partial(services.answer, actor=request.user, poll=poll)
    with edits.locked(request, partial(CenterSetup.locked, poll.mci.center), poll):
        form = forms.AnswerForm(posted(request), initial=vars(poll) if poll.answered_at else {})
        return form_page(request, form, act, then, title=str(poll.mci), about=about, submit="Send the answer")
