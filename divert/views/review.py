"""The monthly review, and load against diverts."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from divert import charts
from divert.forms.reports import HospitalsForm, MonthForm
from divert.queries import history
from divert.queries.figures import Spans
from divert.queries.report import Report
from divert.queries.review import SECTIONS, load_chart
from divert.views.reports import managers
from portal.accounts.access import Request
from portal.core.periods import Period

TREND_MONTHS = 12


@managers
def load_and_diverts(request: Request) -> HttpResponse:
    form = HospitalsForm(request.GET, request.user)
    context: dict[str, Any] = {"form": form, "title": "Load and diverts"}
    if form.is_valid():
        chosen = form.cleaned_data
        now = timezone.now()
        spans = Report(chosen["period"], chosen["hospitals"], now).for_crews.spans
        context |= chosen | {"chart": load_chart(chosen["hospitals"], spans, now), "several": spans.hospitals > 1}
    return render(request, "divert/load_report.html", context)


@managers
def monthly(request: Request) -> HttpResponse:
    form = MonthForm(request.GET, request.user)
    context: dict[str, Any] = {"form": form, "title": "Monthly review"}
    if form.is_valid():
        month = form.cleaned_data["period"]
        hospitals = form.cleaned_data["hospitals"]
        months = Period.month_of(month.start, TREND_MONTHS)
        now = timezone.now()
        report = Report(month, hospitals, now)
        lead = report.for_crews
        context |= form.cleaned_data | {
            "report": report,
            "lead": lead,
            "several": len(report.hospitals) > 1,
            "is_unfinished": now < month.ends_at,
            "is_before_records": not history.has_diverts_before(month.ends_at, hospitals),
            "trend": charts.trend(Spans(months, hospitals, now).of_types([type.pk for type in lead.types])),
            "heat_map": charts.heat_map(lead.spans),
            "chart": load_chart(hospitals, lead.spans, now),
            "overloads": history.overloads(month, hospitals).count(),
            "sections": list(filter(None, (section(request.user, hospitals, month, months) for section in SECTIONS))),
        }
    return render(request, "divert/review.html", context)
