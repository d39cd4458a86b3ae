"""The administrator's pages for measures and their settings, and a hospital's for its feeds."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from divert.forms.load import FeedForm, LoadSettingsForm, MeasureForm
from divert.models import Feed
from portal.accounts.access import Request, allow, is_admin, member_of, reach
from portal.accounts.models import User
from portal.lists.catalog import Catalog
from portal.lists.services import save_record
from portal.region.models import Hospital, Region
from portal.web import edits
from portal.web.posted import posted


def _feeds(user: User) -> QuerySet[Feed]:
    return Feed.objects.filter(hospital__in=reach(user, Hospital, manager=True)).select_related("hospital")


MEASURES = Catalog(
    "measures",
    MeasureForm,
    [("Code", "code"), ("In use", "is_active"), ("Due every (minutes)", "due_minutes"), ("LOINC", "loinc")],
    about="The numbers that hospitals report. Occupancy needs ED census and ED beds in use, and NEDOCS all seven.",
)
FEEDS = Catalog(
    "feeds",
    FeedForm,
    [("Hospital", "hospital"), ("State", "state")],
    about="A feed's token lets one of the hospital's own systems post its measures, and nothing else. "
    "Delete a feed to revoke its token.",
    allowed=member_of(Hospital, manager=True),
    records=_feeds,
)


@allow(is_admin)
def settings(request: Request) -> HttpResponse:
    with edits.locked(request, Region.locked):
        form = LoadSettingsForm(posted(request), instance=Region.current())
        if form.is_valid():
            save_record(actor=request.user, record=form.save(commit=False), changed=form.changed_data)
            messages.success(request, "Saved.")
            return redirect("manage")
    context = {"title": "ED load, offload and bulletins", "form": form, "back": reverse("manage")}
    return render(request, "portal/form.html", context)
