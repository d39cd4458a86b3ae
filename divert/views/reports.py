from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from divert.forms.reports import ReportForm
from divert.models import DivertType
from divert.queries import history
from divert.queries.figures import Spans
from portal.accounts.access import Request, allow, member_of
from portal.region.models import Hospital

managers = allow(member_of(Hospital, manager=True))


@managers
def divert_log(request: Request) -> HttpResponse:
    form = ReportForm(request.GET, request.user)
    context = {"form": form}
    if form.is_valid():
        period, hospitals = form.cleaned_data["period"], form.cleaned_data["hospitals"]
        spans = Spans(period, hospitals, timezone.now())
        by_type = spans.by_type()
        diverts = history.with_details(history.during(period, hospitals))
        context |= form.cleaned_data | {
            "page": Paginator(diverts, 1000).get_page(request.GET.get("page")),
            "total": spans.total(),
            "by_type": [(kind, by_type[kind.pk]) for kind in DivertType.objects.filter(pk__in=by_type)],
        }
    return render(request, "divert/log.html", context)
