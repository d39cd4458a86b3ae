"""The incident log, and an incident's own page."""

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import slugify

from dispatch.incidents import forms
from dispatch.incidents.formats import nemsis
from dispatch.incidents.queries import log
from dispatch.incidents.rules.flags import stored_flags
from dispatch.units.queries import in_ems
from portal.accounts.access import Request, allow, may_act_for
from portal.region.models import Center
from portal.web.posted import parameter


@allow(in_ems)
def search(request: Request) -> HttpResponse:
    form = forms.SearchForm(request.GET)
    incidents = log.incidents(request.user)
    has_several_centers = request.user.is_admin or len(request.user.places(Center)) > 1
    if not has_several_centers:
        form.fields["center"].widget = form.fields["center"].hidden_widget()
    found = form.filter(incidents) if form.is_valid() else incidents.none()
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    return render(request, "incidents/log.html", {"form": form, "page": page})


@allow(in_ems)
def detail(request: Request, pk: int) -> HttpResponse:
    incident = get_object_or_404(log.incidents(request.user), pk=pk)
    context = {
        "incident": incident,
        "lines": log.timeline(request.user, incident),
        "flags": stored_flags(incident),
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
