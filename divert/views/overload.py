from datetime import timedelta
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from divert.forms.history import ReasonForm
from divert.forms.overload import DeclareOverloadForm, TrialForm
from divert.models import Area
from divert.queries.trial import try_policy
from divert.services import overload as services
from portal.accounts.access import Request, allow, is_admin, member_of
from portal.region.models import Center
from portal.web.navigation import back
from portal.web.posted import form_page, posted, shown_on


@allow(is_admin)
def change(request: Request, pk: int, lifting: bool) -> HttpResponse:
    area = get_object_or_404(Area, pk=pk)
    return _lift(request, area) if lifting else _declare(request, area)


def _declare(request: Request, area: Area) -> HttpResponse:
    return form_page(
        request,
        DeclareOverloadForm(posted(request)),
        partial(services.declare, actor=request.user, area=area),
        then=reverse("board"),
        done=f"The overload in {area} is declared.",
        title=f"Declare an overload in {area}",
        about="Every screen will say that this area's hospitals must accept patients.",
        danger="Declare overload",
    )


def _lift(request: Request, area: Area) -> HttpResponse:
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(services.lift, actor=request.user, area=area),
        then=reverse("board"),
        done=f"The overload in {area} is lifted.",
        title=f"Lift the overload in {area}",
        about="Diverts apply again. A new overload can begin when another hospital goes on ED divert.",
        danger="Lift overload",
    )


@allow(member_of(Center))
@require_POST
def take_turn(request: Request, pk: int) -> HttpResponse:
    area = get_object_or_404(Area, pk=pk)
    with shown_on(request):
        hospital = services.take_turn(actor=request.user, area=area, slug=request.POST.get("hospital", ""))
        messages.success(request, f"This patient goes to {hospital}.")
    return back(request, "board")


@allow(is_admin)
def trial(request: Request, pk: int) -> HttpResponse:
    area = get_object_or_404(Area, pk=pk)
    form = TrialForm(request.GET, area)
    context: dict[str, Any] = {"form": form, "title": f"Try a policy on {area}"}
    if form.is_valid():
        period = form.cleaned_data["period"]
        kind = form.cleaned_data["type"]
        tried = try_policy(area, period, timezone.now(), form.policy, kind.code, form.limits)
        total = sum((time for _, _, time in tried.overloads), timedelta())
        context |= {"period": period, "type": kind, "trial": tried, "lines": tried.overloads, "total": total}
    return render(request, "divert/trial.html", context)
