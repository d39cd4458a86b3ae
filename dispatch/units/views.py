from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from dispatch.units import forms, queries, services
from dispatch.units.models import CenterSetup
from portal.accounts.access import Request, allow, member_of, nobody, reach
from portal.accounts.models import User
from portal.errors import shown_on
from portal.posted import posted
from portal.region.catalog import Catalog
from portal.region.models import Center


def _setups(user: User) -> QuerySet[CenterSetup]:
    return (
        CenterSetup.objects.filter(center__in=reach(user, Center, manager=True))
        .select_related("center")
        .order_by("center__name")
    )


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
    ),
    Catalog(
        "stations",
        forms.StationForm,
        [("Agency", "agency"), ("Center", "center")],
        allowed=queries.manages_ems,
        records=queries.stations,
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


@allow(queries.in_ems)
def service(request: Request, pk: int) -> HttpResponse:
    unit = get_object_or_404(queries.units(request.user), pk=pk)
    initial = {"in_service": "no" if unit.in_service else "yes"}
    form = forms.ServiceForm(posted(request), unit=unit, initial=initial)
    if form.is_valid():
        with shown_on(form):
            services.set_service(actor=request.user, unit=unit, **form.cleaned_data)
            messages.success(request, f"{unit} is {'in' if unit.in_service else 'out of'} service.")
            return redirect("home")
    context = {"title": f"Service status of {unit}", "form": form, "extra": "units/service.html", "back": "/home/"}
    return render(request, "portal/form.html", context | {"changes": unit.service_changes.select_related("actor")[:20]})
