"""The shift's handover."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from dispatch.console import queries
from dispatch.console.handover import write
from dispatch.sop import forms
from dispatch.sop.services import logbook
from dispatch.units.access import dispatchers
from portal.accounts.access import Request
from portal.core.errors import Refused
from portal.region.models import Center
from portal.web.choosing import own_place
from portal.web.posted import parameter, posted, shown_on

# Where the session holds an unfinished note across the redirect after an announcement.
DRAFT = "handover_note"


@dispatchers
def handover(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    now = timezone.now()
    form = forms.AnnouncementForm(posted(request))
    taken = parameter(request, "taken") or request.session.pop(DRAFT, "")
    if form.is_valid():
        with shown_on(form):
            first = logbook.announce(actor=request.user, center=center, **form.cleaned_data).first_day
            messages.success(request, f"It is announced from {first:%b} {first.day}.")
            request.session[DRAFT] = taken
            return redirect("handover", slug)
    context = {"center": center, "form": form, "taken": taken, **queries.handover(request.user, center, now)}
    return render(request, "sop/handover.html", context)


@dispatchers
@require_POST
def log_handover(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    with shown_on(request):
        # On the page, "text" is the announcement. Sent alone, it is the note.
        field = "taken" if "taken" in request.POST else "text"
        text = " ".join(parameter(request, field).split())
        if not text:
            raise Refused("Say who takes over.")
        entry = write(actor=request.user, center=center, text=text)
        messages.success(request, f"{entry} has the handover, with all that is open.")
        return redirect("logbook", slug)
    return redirect("handover", slug)
