"""A report that is only tables. One declaration gives its page, its downloads, its API route and its schema."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import takewhile

import numpy as np
from django.core.exceptions import ImproperlyConfigured
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.response import Response

from portal.accounts.access import Check, Request, View, allow
from portal.accounts.models import User
from portal.api.base import ApiView, Call, cleaned
from portal.api.filters import filters_of
from portal.api.refusals import problems
from portal.core.periods import Period
from portal.tables.bars import Bars
from portal.tables.writer import download, wants_download
from portal.web.fields import PeriodForm

Cell = str | int | float | None
Row = Sequence[Cell]


@dataclass(frozen=True)
class Column:
    """The API promises the `key`; the `heading` may be reworded. A float is None when there is nothing to measure."""

    key: str
    heading: str
    type: type[str] | type[int] | type[float]

    def api_field(self) -> serializers.Field:
        if self.type is str:
            return serializers.CharField(help_text=self.heading)
        if self.type is int:
            return serializers.IntegerField(help_text=self.heading)
        return serializers.FloatField(help_text=self.heading, allow_null=True)


@dataclass(frozen=True)
class Layout:
    """A table without its rows. Columns of words come first."""

    key: str
    title: str
    columns: Sequence[Column]

    def table(self, rows: Sequence[Row], note: str = "") -> "Table":
        header = [column.heading for column in self.columns]
        word_columns = list(takewhile(lambda column: column.type is str, self.columns))
        return Table(self.title, header, rows, words=len(word_columns), note=note, layout=self)


@dataclass
class Table:
    """What `Layout.table` makes. One that is made without a layout takes its keys from its wording."""

    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    # How many columns, from the left, are words.
    words: int = 1
    note: str = ""
    layout: Layout | None = None
    # Drawn above it, under its caption.
    chart: Bars | None = None
    chart_caption: str = ""

    @property
    def key(self) -> str:
        return self.layout.key if self.layout else _key_from_wording(self.title)

    @property
    def slug(self) -> str:
        """The table's name in the address of a download."""
        return self.key.replace("_", "-")

    @property
    def labelled(self) -> list[list[tuple[str, Cell]]]:
        return [list(zip(self.header, row, strict=True)) for row in self.rows]

    def as_json(self) -> list[dict[str, Cell]]:
        if self.layout:
            keys = [column.key for column in self.layout.columns]
        else:
            keys = [_key_from_wording(heading) for heading in self.header]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]


def _key_from_wording(heading: str) -> str:
    return slugify(heading.replace("%", "percent")).replace("-", "_")


def _class_name(words: str) -> str:
    return words.title().replace(" ", "").replace("_", "")


def _table_to_download(request: Request, tables: list[Table]) -> Table:
    for table in tables:
        if table.slug == request.GET.get("table"):
            return table
    return tables[0]


def spread(lengths: Sequence[timedelta]) -> list[float | None]:
    """Gives the median and the 90th percentile (nearest rank), in minutes."""
    if not lengths:
        return [None, None]
    minutes = [length.total_seconds() / 60 for length in lengths]
    median = float(np.median(minutes))
    ninetieth = float(np.percentile(minutes, 90, method="inverted_cdf"))
    return [round(median, 1), round(ninetieth, 1)]


@dataclass(frozen=True)
class TableReport:
    title: str
    about: str
    allowed: Check
    tables: Callable[[User, Period], list[Table]]
    # The layout of each table that `tables` gives.
    layouts: Sequence[Layout] = ()
    # What the schema calls the reply. The default follows the title.
    schema_name: str = ""

    def run(self, user: User, period: Period) -> list[Table]:
        tables = self.tables(user, period)
        for table in tables:
            if table.layout and table.layout not in self.layouts:
                raise ImproperlyConfigured(f"Add “{table.key}” to the layouts of the report “{self.title}”.")
        return tables

    def _as_laid_out(self, tables: list[Table]) -> list[Table]:
        """A page shows them in the order of `layouts`."""
        return sorted(tables, key=lambda table: self.layouts.index(table.layout) if table.layout else 0)

    def page(self) -> View:
        @allow(self.allowed)
        def view(request: Request) -> HttpResponseBase:
            form = PeriodForm(request.GET)
            context = {"form": form, "title": self.title, "about": self.about}
            if not form.is_valid():
                return render(request, "tables/report.html", context)
            period = form.cleaned_data["period"]
            tables = self.run(request.user, period)
            if wants_download(request):
                table = _table_to_download(request, tables)
                return download(request, f"{table.title} {period}", table.header, table.rows)
            return render(
                request, "tables/report.html", {**context, "period": period, "tables": self._as_laid_out(tables)}
            )

        return view

    def api(self) -> View:
        report = self

        class ReportView(ApiView):
            @extend_schema(
                description=f"{report.about} `tables` has the same tables and columns as the page.",
                parameters=filters_of(
                    PeriodForm,
                    start="A local date. The default is 29 days ago.",
                    end="A local date, included. The default is today.",
                ),
                responses={200: report._reply_schema(), **problems(400, 401, 403)},
            )
            def get(self, request: Call) -> Response:
                if not report.allowed(request.user):
                    raise PermissionDenied("Only a manager can run this report.")
                period = cleaned(PeriodForm(request.query_params))["period"]
                tables = {table.key: table.as_json() for table in report.run(request.user, period)}
                return Response({"start": period.start, "end": period.end, "tables": tables})

        return ReportView.as_view()

    def _reply_schema(self) -> serializers.Serializer:
        name = self.schema_name or f"{_class_name(self.title)}Report"
        fields = {"start": serializers.DateField(), "end": serializers.DateField(), "tables": self._tables_schema(name)}
        return inline_serializer(name, fields)

    def _tables_schema(self, name: str) -> serializers.Field:
        if not self.layouts:
            return serializers.DictField(child=serializers.ListField(child=serializers.DictField()))
        tables: dict[str, serializers.Field] = {}
        for layout in self.layouts:
            columns = {column.key: column.api_field() for column in layout.columns}
            tables[layout.key] = inline_serializer(f"{name}{_class_name(layout.key)}Row", columns, many=True)
        return inline_serializer(f"{name}Tables", tables)
