"""Answering a request for approval, and forcing a hospital open."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_POST

from divert.forms.status import AnswerForm, ForceOpenForm, RefusalForm, WithdrawalForm
from divert.queries.authority import is_authority
from divert.services import authority as services
from divert.views.status import confirm, hospital_to_change, staff
from portal.accounts.access import Request, allow
from portal.core.errors import Refused
from portal.region.models import Hospital
from portal.web.navigation import back
from portal.web.posted import form_page, posted, shown_on

authorities = allow(is_authority)


def _sent(form: AnswerForm) -> dict[str, Any]:
    if not form.is_valid():
        raise Refused("Nothing was changed. Reload the page and try again.")
    return form.cleaned_data


@authorities
@require_POST
def approve(request: Request, slug: str) -> HttpResponse:
    hospital = get_object_or_404(Hospital, slug=slug)
    with shown_on(request):
        confirm(request, services.approve(actor=request.user, hospital=hospital, **_sent(AnswerForm(request.POST))))
    return back(request, "status", slug)


@authorities
@require_POST
def refuse(request: Request, slug: str) -> HttpResponse:
    hospital = get_object_or_404(Hospital, slug=slug)
    with shown_on(request):
        refused = services.refuse(actor=request.user, hospital=hospital, **_sent(RefusalForm(request.POST)))
        messages.success(request, f"Refused the {refused}.")
    return back(request, "status", slug)


@staff
@require_POST
def withdraw(request: Request, slug: str) -> HttpResponse:
    hospital = hospital_to_change(request, slug)
    with shown_on(request):
        withdrawn = services.withdraw(actor=request.user, hospital=hospital, **_sent(WithdrawalForm(request.POST)))
        messages.success(request, f"Withdrew the {withdrawn}.")
    return back(request, "status", slug)


@authorities
def force_open(request: Request, slug: str) -> HttpResponse:
    hospital = get_object_or_404(Hospital, slug=slug)
    return form_page(
        request,
        ForceOpenForm(posted(request)),
        partial(services.force_open, actor=request.user, hospital=hospital),
        then=reverse("status", args=[slug]),
        done=f"{hospital} has been told.",
        title=f"Force {hospital} open",
        about="This ends its diverts that matter to crews, and bars new ones for a time. It doesn't end a closure.",
        danger="Force open",
    )


@authorities
@require_POST
def release(request: Request, slug: str) -> HttpResponse:
    hospital = get_object_or_404(Hospital, slug=slug)
    with shown_on(request):
        services.release(actor=request.user, hospital=hospital)
        messages.success(request, f"{hospital} can go on divert again.")
    return back(request, "status", slug)
