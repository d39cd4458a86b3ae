"""A report that is only tables: one view gives its page, and another its API route."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.access import Check, Request, View, allow
from portal.accounts.models import User
from portal.api.base import Call, cleaned
from portal.api.refusals import problems
from portal.core.periods import Period
from portal.tables.writer import download, wants_download
from portal.web.fields import PeriodForm


@dataclass
class Table:
    title: str
    header: Sequence[str]
    rows: list[list[Any]]
    # How many columns, from the left, are words.
    words: int = 1
    note: str = ""

    @property
    def labelled(self) -> list[list[tuple[str, Any]]]:
        return [list(zip(self.header, row, strict=True)) for row in self.rows]

    def as_json(self) -> list[dict[str, Any]]:
        return [dict(zip(map(_key, self.header), row, strict=True)) for row in self.rows]


def _key(heading: str) -> str:
    return slugify(heading.replace("%", "percent")).replace("-", "_")


def spread(lengths: Sequence[timedelta]) -> list[float | None]:
    """The median and the 90th percentile (nearest rank), in minutes."""
    if not lengths:
        return [None, None]
    minutes = [length.total_seconds() / 60 for length in lengths]
    return [
        round(float(figure), 1) for figure in (np.median(minutes), np.percentile(minutes, 90, method="inverted_cdf"))
    ]


@dataclass(frozen=True)
class TableReport:
    title: str
    about: str
    allowed: Check
    tables: Callable[[User, Period], list[Table]]

    def page(self) -> View:
        @allow(self.allowed)
        def view(request: Request) -> HttpResponseBase:
            form = PeriodForm(request.GET)
            context: dict[str, Any] = {"form": form, "title": self.title, "about": self.about}
            if form.is_valid():
                period = form.cleaned_data["period"]
                tables = self.tables(request.user, period)
                if wants_download(request):
                    table = next((t for t in tables if slugify(t.title) == request.GET.get("table")), tables[0])
                    return download(request, f"{table.title} {period}", table.header, table.rows)
                context |= {"period": period, "tables": tables}
            return render(request, "tables/report.html", context)

        return view

    def api(self) -> View:
        report = self
        lines = serializers.ListField(child=serializers.DictField())
        fields = {"start": serializers.DateField(), "end": serializers.DateField()}
        reply = inline_serializer(
            f"{self.title.title().replace(' ', '')}Report", {**fields, "tables": serializers.DictField(child=lines)}
        )

        class ReportView(APIView):
            @extend_schema(
                description=f"{report.about} `tables` has the same tables and columns as the page.",
                parameters=[OpenApiParameter(name, date, description="A local date, included.") for name in fields],
                responses={200: reply, **problems(400, 401, 403)},
            )
            def get(self, request: Call) -> Response:
                if not report.allowed(request.user):
                    raise PermissionDenied("Only a manager can run this report.")
                period = cleaned(PeriodForm(request.query_params))["period"]
                tables = {_key(table.title): table.as_json() for table in report.tables(request.user, period)}
                return Response({"start": period.start, "end": period.end, "tables": tables})

        return ReportView.as_view()
