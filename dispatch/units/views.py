from dataclasses import dataclass

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from dispatch.units import agreements, forms, queries, services
from dispatch.units.models import CenterSetup, RosterRequest
from portal.accounts.access import Request, allow, may_act_for, member_of, nobody, reach
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.lists.catalog import Catalog
from portal.region.models import Center
from portal.web.posted import parameter, posted, shown_on


@dataclass
class WaitingRequest:
    request: RosterRequest
    may_answer: bool


def _setups(user: User) -> QuerySet[CenterSetup]:
    return (
        CenterSetup.objects.filter(center__in=reach(user, Center, manager=True))
        .select_related("center")
        .order_by("center__name")
    )


def _waiting_notice(user: User) -> str:
    count = queries.roster_requests(user).filter(state=RosterRequest.State.WAITING).count()
    if not count:
        return ""
    requests = "1 request is" if count == 1 else f"{count} requests are"
    return format_html('<a href="{}">{} waiting</a> for a center to agree.', reverse("roster-requests"), requests)


CATALOGS = [
    Catalog(
        "units",
        forms.UnitForm,
        [
            ("Type", "level"),
            ("Agency", "agency"),
            ("Center", "center"),
            ("Station", "station"),
            ("In service", "in_service"),
        ],
        allowed=queries.manages_ems,
        records=lambda user: queries.units(user, manager=True),
        import_url="import-units",
        links=lambda unit: [("Service status", "unit-service")],
        notice=_waiting_notice,
    ),
    Catalog(
        "stations",
        forms.StationForm,
        [("Agency", "agency"), ("Center", "center")],
        allowed=queries.manages_ems,
        records=queries.stations,
        notice=_waiting_notice,
    ),
    Catalog(
        "center-setups",
        forms.SetupForm,
        [("SOP profile", "sop_title"), ("Resource hospital", "resource_hospital")],
        allowed=member_of(Center, manager=True),
        keepers=nobody,
        when_empty="Each comm center has one: add a comm center first.",
        records=_setups,
        search="center__name",
    ),
]


@allow(queries.manages_ems)
def roster_requests(request: Request) -> HttpResponse:
    found = queries.roster_requests(request.user)
    waiting = [
        WaitingRequest(each, may_answer=may_act_for(request.user, each.center, manager=True))
        for each in found.filter(state=RosterRequest.State.WAITING)
    ]
    settled = found.exclude(state=RosterRequest.State.WAITING).order_by("-settled_at")[:50]
    return render(request, "units/requests.html", {"waiting": waiting, "settled": settled})


@allow(queries.manages_ems)
@require_POST
def answer_roster_request(request: Request, pk: int) -> HttpResponse:
    asked = get_object_or_404(queries.roster_requests(request.user), pk=pk)
    with shown_on(request):
        match parameter(request, "action"):
            case "agree":
                agreements.agree(actor=request.user, request=asked)
                messages.success(request, f"{asked.name} is on the roster of {asked.center}.")
            case "decline":
                agreements.decline(actor=request.user, request=asked)
                messages.success(request, f"Declined {asked}.")
            case "withdraw":
                agreements.withdraw(actor=request.user, request=asked)
                messages.success(request, f"Withdrew the request for {asked}.")
            case _:
                raise Refused("Nothing was changed. Choose an answer.")
    return redirect("roster-requests")


@allow(queries.in_ems)
def service(request: Request, pk: int) -> HttpResponse:
    unit = get_object_or_404(queries.units(request.user), pk=pk)
    initial = {"in_service": "no" if unit.in_service else "yes"}
    form = forms.ServiceForm(posted(request), unit=unit, initial=initial)
    if form.is_valid():
        with shown_on(form):
            services.set_service(actor=request.user, unit=unit, **form.cleaned_data)
            state = "in service" if unit.in_service else "out of service"
            messages.success(request, f"{unit} is {state}.")
            return redirect("home")
    context = {
        "title": f"Service status of {unit}",
        "form": form,
        "press": "Service status",
        "extra": "units/service.html",
        "back": "/home/",
        "changes": unit.service_changes.select_related("actor")[:20],
    }
    return render(request, "portal/form.html", context)
