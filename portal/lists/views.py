from functools import partial

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from portal.accounts.access import Request, allow, is_admin, member_of, reach
from portal.accounts.models import User
from portal.core import formats
from portal.lists import forms
from portal.lists.catalog import Catalog, RecordForm
from portal.lists.services import save_record
from portal.region.models import Agency, Center, Hospital, Place, Region
from portal.web import edits
from portal.web.posted import posted

SLUG = ("Slug, for the API", "slug")
PLACE_COLUMNS = [("County", "county"), ("Phone", "phone"), SLUG]


def _managed(kind: type[Place], user: User) -> QuerySet[Place]:
    return reach(user, kind, manager=True).select_related("county")


def _place_catalog(name: str, form: type[RecordForm], kind: type[Place], about: str) -> Catalog:
    """A place's managers may edit it, but only an administrator adds or deletes one."""
    return Catalog(
        name,
        form,
        PLACE_COLUMNS,
        allowed=member_of(kind, manager=True),
        records=partial(_managed, kind),
        keepers=is_admin,
        about=about,
    )


def _unplaced(user: User) -> str:
    inexact = Hospital.objects.filter(is_active=True, latitude=None)
    if not (count := inexact.count()):
        return ""
    missing = inexact.filter(zip_latitude=None).count()
    return (
        f"Positions: {count - missing:,} approximate and {missing:,} missing. "
        "Open a hospital to give its ZIP code or coordinates, or to drag its pin."
    )


CATALOGS = [
    Catalog(
        "hospitals",
        forms.HospitalForm,
        [
            ("County", "county"),
            ("Division", "division"),
            ("Trauma center", "trauma_center"),
            ("Position", "position_in_words"),
            ("On the board", "is_active"),
            SLUG,
        ],
        about="Each hospital here appears on the board. Then give its staff sign-ins under Manage, People.",
        import_url="import-hospitals",
        notice=_unplaced,
        extra="region/parts/pin.html",
    ),
    Catalog(
        "capabilities",
        forms.CapabilityForm,
        [("Code", "code"), ("Levels", "levels_in_words")],
        about="Kinds of care that only some hospitals give. Say which have them under Manage, Hospitals' capabilities.",
    ),
    Catalog("divisions", forms.DivisionForm, about="The board groups hospitals by division."),
    Catalog("counties", forms.CountyForm, [("State", "state"), SLUG]),
    _place_catalog("centers", forms.CenterForm, Center, "After adding one, choose its SOP under Manage, Center setup."),
    _place_catalog("agencies", forms.AgencyForm, Agency, "After adding one, add its stations and units under Manage."),
]


@allow(is_admin)
def region_settings(request: Request) -> HttpResponse:
    with edits.locked(request, Region.locked):
        form = forms.RegionForm(posted(request), instance=Region.current())
        if form.is_valid():
            save_record(actor=request.user, record=form.save(commit=False), changed=form.changed_data)
            messages.success(request, "Saved the region's settings.")
            return redirect("manage")
    context = {"title": "Region settings", "about": formats.zone_note(), "form": form, "back": reverse("manage")}
    return render(request, "portal/form.html", context)
