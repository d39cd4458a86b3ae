"""The incident log, and an incident's own page."""

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import slugify

from dispatch.incidents import forms
from dispatch.incidents.formats import nemsis
from dispatch.incidents.queries import log
from dispatch.units.queries import in_ems
from portal.accounts.access import Request, allow, may_act_for
from portal.region.models import Center
from portal.web.posted import parameter


@allow(in_ems)
def search(request: Request) -> HttpResponse:
    form, found = forms.SearchForm(request.GET), log.incidents(request.user)
    if not request.user.is_admin and len(request.user.places(Center)) < 2:
        form.fields["center"].widget = form.fields["center"].hidden_widget()
    found = form.filter(found) if form.is_valid() else found.none()
    return render(
        request, "incidents/log.html", {"form": form, "page": Paginator(found, 50).get_page(request.GET.get("page"))}
    )


@allow(in_ems)
def detail(request: Request, pk: int) -> HttpResponse:
    incident = get_object_or_404(log.incidents(request.user), pk=pk)
    context = {
        "incident": incident,
        "lines": log.timeline(request.user, incident),
        "is_ours": may_act_for(request.user, incident.center),
        "may_review": may_act_for(request.user, incident.center, manager=True),
    }
    return render(request, "incidents/detail.html", context)


@allow(in_ems)
def unit_times(request: Request, pk: int) -> HttpResponse:
    unit = parameter(request, "unit")
    response = log.responses(request.user).filter(incident=pk, unit_name__iexact=unit).last()
    if response is None:
        raise Http404
    name = slugify(f"{response.incident} {response}")
    return HttpResponse(
        nemsis.document(response),
        "application/xml",
        headers={"Content-Disposition": f'attachment; filename="{name}.xml"'},
    )
