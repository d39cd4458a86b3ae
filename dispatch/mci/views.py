from functools import partial

from django.contrib import messages
from django.forms import Form
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from dispatch.mci import forms, queries, services
from dispatch.mci.models import TRIAGE, MassCasualty, Patient
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup, Unit
from divert.queries import board
from portal.accounts.access import Request, allow, may_act_for, signed_in
from portal.region.models import Center, Hospital
from portal.web import edits
from portal.web.choosing import own_place
from portal.web.posted import form_page, parameter, posted, shown_on


def _warn(request: Request, mci: MassCasualty, warning: str, unit: str) -> None:
    if warning:
        messages.warning(request, f"Assigned. {warning}")
    for text in services.unit_warnings(mci, unit):
        messages.warning(request, text)


@dispatchers
def declare(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    form = forms.DeclareForm(posted(request), center=center, initial=request.GET.dict())
    act = partial(services.declare, actor=request.user, center=center)
    return form_page(
        request,
        form,
        act,
        reverse("console", args=[slug]),
        title="Declare a mass casualty incident",
        danger="Declare",
        extra="mci/parts/past.html",
        past=MassCasualty.objects.filter(center=center)[:20],
    )


def _forms(request: Request, mci: MassCasualty, action: str) -> dict[str, Form]:
    """Makes the page's forms, by the action of each one's button. Only the one that was sent is bound."""
    classes: dict[str, type[Form]] = {"count": forms.CountForm, "poll": forms.PollForm, "assign": forms.AssignForm}
    initial = {"patient_count": mci.patient_count}
    shown = {}
    for name, form_class in classes.items():
        data = request.POST if name == action else None
        shown[name] = form_class(data, prefix=name, initial=initial)
    return shown


def _submit(request: Request, mci: MassCasualty, action: str, form: Form) -> HttpResponse:
    data = form.cleaned_data
    if action == "assign":
        warning = services.assign(actor=request.user, mci=mci, **data)
        _warn(request, mci, warning, data["unit"])
        return redirect(mci)
    if action == "count":
        services.recount(actor=request.user, mci=mci, **data)
    else:
        services.poll(actor=request.user, mci=mci, **data)
    return redirect(mci)


@dispatchers
def work(request: Request, pk: int) -> HttpResponse:
    mci = get_object_or_404(queries.mass_casualties(request.user), pk=pk)
    action = parameter(request, "action") if posted(request) else ""
    with edits.locked(request, partial(CenterSetup.locked, mci.center), mci):
        shown = _forms(request, mci, action)
        form = shown.get(action)
        if form and form.is_valid():
            with shown_on(form):
                return _submit(request, mci, action, form)
    if action == "close":
        with shown_on(request):
            services.close(actor=request.user, mci=mci)
        return redirect(mci)
    if "resource" in request.POST:
        with shown_on(request):
            services.mark_sent(actor=request.user, mci=mci, resource=parameter(request, "resource"))
        return redirect(mci)
    supervises = may_act_for(request.user, mci.center, manager=True)
    now = timezone.now()
    polls = queries.hospital_warnings(mci, now)
    context = {
        "mci": mci,
        "polls": polls,
        "hospital_topics": " ".join(board.topic(poll.hospital_id) for poll, _ in polls),
        "patients": queries.patient_verdicts(mci, now),
        "forms": shown,
        "form": form,
        "units": Unit.objects.filter(center=mci.center, is_active=True),
        "is_delayed": mci.delayed_until is not None and mci.delayed_until > now,
        "may_stop_drill": mci.is_drill and supervises,
    }
    template = "mci/after_action.html" if mci.closed_at else "mci/work.html"
    return render(request, template, context)


@dispatchers
def reassign(request: Request, pk: int) -> HttpResponse:
    patient = get_object_or_404(Patient, pk=pk, mci__in=queries.mass_casualties(request.user))
    mci = patient.mci

    def act(triage: str, unit: str, hospital: Hospital) -> None:
        warning = services.reassign(actor=request.user, patient=patient, triage=triage, unit=unit, hospital=hospital)
        _warn(request, mci, warning, unit)

    title = f"{mci.drill}Reassign tag {patient.tag}"
    center_lock = partial(CenterSetup.locked, mci.center)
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
        initial = {triage: getattr(poll, triage) for triage in TRIAGE} if poll.answered_at else {}
        form = forms.AnswerForm(posted(request), initial=initial)
        return form_page(request, form, act, then, title=str(poll.mci), about=about, submit="Send the answer")
