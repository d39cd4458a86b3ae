"""Each report is a page, and with ?format=csv or xlsx a download."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from divert import charts
from divert.forms.reports import AggregateForm, HospitalsForm, ReportForm, SummaryForm
from divert.models import DivertType, Overload
from divert.queries import aggregate, history, report
from divert.queries.figures import Spans
from portal.accounts.access import Request, allow, is_admin, member_of
from portal.core.periods import Period
from portal.region import names
from portal.region.models import Hospital
from portal.tables.writer import download, wants_download

managers = allow(member_of(Hospital, manager=True))
# Past this many, the table by hospital and type is a download and not a page.
MOST_LINES = 300


class OverloadLine(NamedTuple):
    overload: Overload
    # How much of it fell within the report's dates.
    time: timedelta
    turns: int


@managers
def summary(request: Request) -> HttpResponseBase:
    form = SummaryForm(request.GET, request.user)
    context: dict[str, Any] = {"form": form, "title": "Divert summary"}
    if form.is_valid():
        chosen = form.cleaned_data
        figures = report.Report(chosen["period"], chosen["hospitals"], timezone.now(), chosen["type"])
        if wants_download(request):
            lines = [*figures.by_both, *figures.by_hospital, *figures.by_type, figures.total]
            rows = [list(line.as_row().values()) for line in lines]
            if not chosen["type"]:
                rows += [_for_crews_row(line) for line in [figures.for_crews.total, *figures.for_crews.by_hospital]]
            return download(request, f"divert summary {chosen['period']}", list(figures.total.as_row()), rows)
        lead = figures if chosen["type"] else figures.for_crews
        context |= chosen | {"report": figures, "lead": lead, "several": len(figures.hospitals) > 1}
        if figures.total.now.count:
            context |= {
                "trend": charts.trend(lead.spans),
                "heat_map": charts.heat_map(lead.spans),
                "timeline": charts.timeline(figures),
                "by_both": figures.by_both if len(figures.by_hospital) * len(figures.by_type) <= MOST_LINES else None,
            }
    return render(request, "divert/summary.html", context)


def _for_crews_row(line: report.Line) -> list[Any]:
    return list((line.as_row() | {"type": "Any that matters to crews"}).values())


@managers
def divert_log(request: Request) -> HttpResponseBase:
    form = ReportForm(request.GET, request.user)
    context: dict[str, Any] = {"form": form, "title": "Divert report: each divert"}
    if form.is_valid():
        period = form.cleaned_data["period"]
        hospitals = form.cleaned_data["hospitals"]
        type = form.cleaned_data["type"]
        diverts = history.during(period, hospitals, type)
        now = timezone.now()
        if wants_download(request):
            return download(request, f"diverts {period}", history.EXPORTED, history.exported(diverts, now))
        spans = Spans(period, hospitals, now, type)
        by_type = spans.by_type()
        page = Paginator(history.with_details(diverts), 500).get_page(request.GET.get("page"))
        hospital_names = names.by_id(Hospital)
        context |= form.cleaned_data | {
            "page": page,
            "rows": [(divert, hospital_names[divert.hospital_id]) for divert in page],
            "total": spans.total(),
            "by_type": [(kind, by_type[kind.pk]) for kind in DivertType.objects.filter(pk__in=by_type)],
        }
    return render(request, "divert/log.html", context)


@allow(is_admin)
def releasable(request: Request) -> HttpResponseBase:
    form = AggregateForm(request.GET)
    context: dict[str, Any] = {"form": form, "title": "Figures for release"}
    if form.is_valid():
        period = form.cleaned_data["period"]
        cells = aggregate.releasable(period, timezone.now())
        if wants_download(request):
            rows = [(cell.month, cell.type.name, cell.count, cell.hours) for cell in cells]
            return download(request, "divert figures for release", ["month", "type", "diverts", "hours"], rows)
        types = list(DivertType.objects.filter(pk__in={cell.type.pk for cell in cells}))
        found = {(cell.month, cell.type): cell for cell in cells}
        months = [month.start for month in aggregate.whole_months(period, timezone.localdate())]
        columns = [[cell for cell in cells if cell.type == type] for type in types]
        context |= {
            "types": types,
            "rows": [(month, [found.get((month, type)) for type in types]) for month in months],
            "sums": [_totals(column) for column in columns],
        }
    return render(request, "divert/aggregate.html", context)


def _totals(cells: list[aggregate.Cell]) -> tuple[int, float]:
    return sum(cell.count for cell in cells), sum(cell.hours for cell in cells)


def _overload_line(overload: Overload, period: Period, now: datetime) -> OverloadLine:
    start = max(overload.started_at, period.starts_at)
    end = min(overload.ends_at, period.ends_at, now)
    turns = [event for event in overload.events.all() if event.kind == "turn"]
    return OverloadLine(overload, end - start, len(turns))


@managers
def overloads(request: Request) -> HttpResponseBase:
    form = HospitalsForm(request.GET, request.user)
    context: dict[str, Any] = {"form": form, "title": "Overloads"}
    if form.is_valid():
        period = form.cleaned_data["period"]
        now = timezone.now()
        found = history.overloads(period, form.cleaned_data["hospitals"])
        lines = [_overload_line(overload, period, now) for overload in found]
        if wants_download(request):
            rows = [
                (str(each.area), each.get_cause_display(), each.started_at, each.ended_at, report.minutes(time), turns)
                for each, time, turns in lines
            ]
            return download(request, f"overloads {period}", ["area", "cause", "start", "end", "minutes", "turns"], rows)
        context |= form.cleaned_data | {"lines": lines, "total": sum((line.time for line in lines), timedelta())}
    return render(request, "divert/overloads.html", context)


@managers
def authority_log(request: Request) -> HttpResponseBase:
    form = HospitalsForm(request.GET, request.user)
    context: dict[str, Any] = {"form": form, "title": "Requests and orders"}
    if form.is_valid():
        period = form.cleaned_data["period"]
        events = history.authority_events(period, form.cleaned_data["hospitals"])
        hospital_names = names.by_id(Hospital)
        if wants_download(request):
            rows = (
                [
                    each.at,
                    hospital_names[each.hospital_id],
                    each.kind,
                    str(each.type or ""),
                    each.until,
                    str(each.actor or ""),
                    each.reason,
                ]
                for each in events.iterator()
            )
            columns = ["at", "hospital", "what", "type", "until", "by", "reason"]
            return download(request, f"requests and orders {period}", columns, rows)
        page = Paginator(events, 500).get_page(request.GET.get("page"))
        context |= form.cleaned_data | {
            "page": page,
            "rows": [(each, hospital_names[each.hospital_id]) for each in page],
        }
    return render(request, "divert/authority_log.html", context)
