"""The logbook, and the switches for the conditions that it records."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from dispatch.sop import forms, queries
from dispatch.sop.services import logbook
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from portal.accounts.access import Request
from portal.region.models import Center
from portal.tables.writer import download, wants_download
from portal.web.choosing import own_place
from portal.web.navigation import back
from portal.web.posted import parameter, posted, shown_on

EXPORTED = ["number", "at", "category", "author", "text", "reply_to__number", "digest"]


@dispatchers
def page(request: Request, slug: str) -> HttpResponseBase:
    center = own_place(request, Center, slug)
    form = forms.EntryForm(posted(request), prefix="new", initial={"reply_to": request.GET.get("reply")})
    if form.is_valid():
        with shown_on(form):
            entry = logbook.write(actor=request.user, center=center, **form.cleaned_data)
            messages.success(request, f"{entry} is written.")
            return redirect("logbook", slug)
    search = forms.LogbookSearchForm(request.GET)
    entries = queries.logbook(request.user).filter(center=center)
    entries = search.filter(entries) if search.is_valid() else entries.none()
    if wants_download(request) and search.is_valid():
        header = [name.removesuffix("__number") for name in EXPORTED]
        rows = entries.reverse().values_list(*EXPORTED).iterator()
        return download(request, f"{center} logbook", header, rows)
    shown = Paginator(entries.prefetch_related("replies"), 200).get_page(request.GET.get("page"))
    context = {"center": center, "setup": CenterSetup.of(center), "form": form, "search": search, "page": shown}
    return render(request, "sop/logbook.html", context)


@dispatchers
@require_POST
def switch(request: Request, slug: str) -> HttpResponse:
    condition, _, state = parameter(request, "condition").partition(" ")
    center = own_place(request, Center, slug)
    with shown_on(request):
        logbook.set_condition(actor=request.user, center=center, condition=condition, on=state == "on")
    return back(request, "console", slug)
