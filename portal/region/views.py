from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from portal.accounts.access import Request, allow, is_admin
from portal.region import forms, services
from portal.region.catalog import Catalog
from portal.region.models import Region

PLACE_COLUMNS = [("County", "county"), ("Phone", "phone"), ("Slug", "slug")]

CATALOGS = [
    Catalog(
        "hospitals",
        forms.HospitalForm,
        [
            *(("County", "county"), ("Division", "division"), ("Trauma center", "trauma_center")),
            *(("On the board", "is_active"), ("Slug", "slug")),
        ],
        about="Each hospital here appears on the board. Then give its staff sign-ins under Manage, People.",
        import_url="import-hospitals",
    ),
    Catalog("divisions", forms.DivisionForm, about="The board groups hospitals by division."),
    Catalog("counties", forms.CountyForm, [("State", "state"), ("Slug", "slug")]),
    Catalog("centers", forms.CenterForm, PLACE_COLUMNS),
    Catalog("agencies", forms.AgencyForm, PLACE_COLUMNS),
]


@allow(is_admin)
def region_settings(request: Request) -> HttpResponse:
    form = forms.RegionForm(request.POST if request.method == "POST" else None, instance=Region.current())
    if form.is_valid():
        services.save_record(actor=request.user, record=form.save(commit=False), changed=form.changed_data)
        messages.success(request, "Saved the region's settings.")
        return redirect("manage")
    context = {"title": "Region settings", "form": form, "back": reverse("manage")}
    return render(request, "portal/form.html", context)
