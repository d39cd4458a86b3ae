"""The shift's handover."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from dispatch.console import queries
from dispatch.sop import forms
from dispatch.sop.services import logbook
from dispatch.units.access import dispatchers
from portal.accounts.access import Request
from portal.region.models import Center
from portal.web.choosing import own_place
from portal.web.posted import posted, shown_on


@dispatchers
def handover(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    now = timezone.now()
    form = forms.AnnouncementForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            first = logbook.announce(actor=request.user, center=center, **form.cleaned_data).first_day
            messages.success(request, f"It is announced from {first:%b} {first.day}.")
            return redirect("handover", slug)
    context = {"center": center, "form": form, **queries.handover(request.user, center, now)}
    context["mass_casualties"] = center.masscasualty_set.filter(closed_at=None)
    return render(request, "sop/handover.html", context)
