from functools import partial

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from dispatch.incidents.queries import log
from dispatch.sop import forms, queries
from dispatch.sop.services import complaints
from dispatch.units.queries import manages_ems
from portal.accounts.access import Request, allow
from portal.web.posted import form_page, posted, shown_on


@allow(manages_ems)
def index(request: Request) -> HttpResponse:
    page = Paginator(queries.complaints(request.user), 50).get_page(request.GET.get("page"))
    return render(request, "sop/complaints.html", {"page": page})


@allow(manages_ems)
def file(request: Request) -> HttpResponse:
    form = forms.ComplaintForm(posted(request), user=request.user)
    act = partial(complaints.file, actor=request.user)
    about = "Only the managers of the two sides and the region's administrators will see it."
    return form_page(request, form, act, reverse("complaints"), title="File a complaint", about=about, submit="File")


@allow(manages_ems)
def detail(request: Request, pk: int) -> HttpResponse:
    complaint = get_object_or_404(queries.complaints(request.user), pk=pk)
    form = forms.ComplaintStepForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            return redirect(complaints.advance(actor=request.user, complaint=complaint, **form.cleaned_data))
    steps = [step for step, follows in complaints.STEPS.items() if complaint.state in follows]
    context = {
        "complaint": complaint,
        "form": form,
        "lines": complaint.steps.select_related("actor").order_by("at", "pk"),
        "steps": steps if queries.reviews(request.user, complaint) else [],
        "sees_incident": log.incidents(request.user).filter(pk=complaint.incident_id or 0).exists(),
    }
    return render(request, "sop/complaint.html", context)
