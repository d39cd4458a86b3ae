"""Imports a CAD's export: a row for each unit, or for each call."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone

from dispatch.incidents.importers.columns import CALLED, COLUMNS
from dispatch.incidents.importers.history_batches import BatchKeeper
from dispatch.incidents.importers.history_rows import ParsedRow, RowReader
from dispatch.incidents.models import Rules
from dispatch.units.models import CenterSetup, Unit
from portal.accounts.access import member_of, reach
from portal.core.errors import Refused
from portal.core.formats import words
from portal.live import topics
from portal.region.models import Center
from portal.tables.importer import DatedOptions, Importer
from portal.tables.reader import ColumnNeeded, Row


class HistoryOptions(DatedOptions):
    center = forms.SlugField(label="The center's slug", max_length=150)
    emergency = forms.CharField(
        label="The file's priorities that mean an emergency",
        required=False,
        help_text="Like 3, E. The rest count as routine.",
    )
    create_missing = forms.BooleanField(label="Add unknown units to the roster", required=False)
    field_order = ["center"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user:
            centers = reach(self.user, Center, manager=True).values_list("slug", "name")
            self.fields["center"] = forms.ChoiceField(choices=[("", "Choose"), *centers])


class HistoryImporter(Importer[ParsedRow]):
    title = "Import incidents"
    about = "Adds a CAD's past incidents to the log and the reports. It raises no prompt or alert."
    options_form = HistoryOptions
    allowed = member_of(Center, manager=True)
    megabytes = 1000
    batch = 1000
    may_be_cut_short = True
    own_columns = "incident, unit, type, address, received, dispatched, responding, on_scene, available"
    named_by = "incident"
    columns = COLUMNS
    date_columns = [*CALLED, "date"]

    def prepare(self) -> None:
        self._check_times()
        self.center = self._center(self.options["center"])
        profile = CenterSetup.of(self.center).sop if self.center.pk else CenterSetup().sop
        units = {unit.name.lower(): unit for unit in Unit.objects.filter(center=self.center.pk or 0)}
        self.reader = RowReader(self, profile, units)
        self.keeper = BatchKeeper(self, self.center, Rules.pin(profile) if self.write else "", units)

    def _check_times(self) -> None:
        places = self.table.places
        if "date" in places and not places.keys() & {"received", "dispatched"}:
            header = self.table.mapping["date"]
            message = f"“{header}” has dates, but no column has a call's time of day."
            raise ColumnNeeded(
                f"{message} If it is read as received, each call is put at midnight.", ["received"], header
            )
        self.table.require_any("received", "dispatched")
        self._check_dates()
        if spare := [f"“{sample.header}”" for sample in self.table.guess.spare_times()]:
            self.result.warnings.add(f"These columns hold times, and weren't read: {', '.join(spare)}.")

    def _check_dates(self) -> None:
        """Any other column's date may be the day on which the record was made, so a person must say."""
        sources = self.table.sources
        first = sources.get("received") or sources["dispatched"]
        is_undated = all(sample.judged and sample.holds_clocks for sample in first)
        days = [sample.header for sample in self.table.guess.unused if sample.holds_days]
        if is_undated and days and sources.keys().isdisjoint({"date", "day"}):
            message = f"“{first[0].header}” has times of day, and no column is known to have their date."
            raise ColumnNeeded(message, ["date"], days[0])

    def _center(self, slug: str) -> Center:
        if center := Center.objects.filter(slug=slug).first():
            return center
        if self.actor or not self.options["create_missing"]:
            raise Refused(f"There is no center “{slug}”. Add it under Manage, or use --create-missing.")
        center = Center(slug=slug, name=slug.replace("-", " ").title())
        if self.write:
            with topics.atomic():
                self.store(center)
                self.journal.save()
        return center

    def parse(self, row: Row) -> ParsedRow:
        return self.reader.read(row)

    def take(self, items: list[ParsedRow]) -> None:
        self.keeper.take(items)

    def as_stored(self, item: ParsedRow) -> dict[str, object]:
        row = item["row"]
        latitude, longitude = item["position"]
        times = item["times"]
        return {
            "incident": item["number"],
            "type": row["type"],
            "units": ", ".join(item["units"]),
            **{words(name): _to_the_second(times.get(name)) for name in self.reader.time_columns},
            "address": row["address"],
            "position": latitude and longitude and f"{latitude:.4f}, {longitude:.4f}",
        }


def _to_the_second(moment: datetime | None) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S}" if moment else ""
