"""What every import does: check the whole file without writing, then write it."""

import hashlib
import io
from collections.abc import Callable, Iterator, Mapping
from datetime import tzinfo
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import IO, Any, ClassVar, Generic, TypeVar
from zoneinfo import ZoneInfo

from django import forms
from django.db.models import Model
from django.utils import timezone

from portal.accounts import access, audit
from portal.accounts.models import User
from portal.core.dates import Dates, clock, day_comes_first, joined
from portal.core.errors import Refused
from portal.live import topics
from portal.region import services
from portal.region.models import Place
from portal.tables import cells, contents, zones
from portal.tables.choices import Choice
from portal.tables.journal import Journal
from portal.tables.models import SavedMapping
from portal.tables.reader import Column, Row, Table
from portal.tables.results import MOST_STORED_SHOWN, Result
from portal.web.fields import LinesField

# How many of its records a preview of history shows.
MOST_EXAMPLES = 5

# Where a row gives its date apart from its times of day.
DAY_COLUMNS = [
    Column(
        "date", "day", holds=contents.DAYS, often_with="call divert event incident receive report start", strict=True
    ),
    Column("day", holds=contents.NUMBERS, often_with="call incident month", strict=True),
    Column("month", often_with="call incident name", strict=True),
    Column("year", holds=contents.NUMBERS, often_with="call incident", strict=True),
    Column("time_zone", "time zone, timezone, tz", holds=contents.ZONES, strict=True),
]
# What a row may give besides its `address`.
POSITION_COLUMNS = [
    Column(
        "house_number",
        "street id, house id, address id, st id",
        holds=contents.HOUSE_NUMBERS,
        strict=True,
        number_of="address",
    ),
    Column(
        "street_prefix",
        "street prefix, st prefix, street direction, prefix direction, prefix",
        holds=contents.DIRECTIONS,
        strict=True,
    ),
    Column("street_type", "street type, st type, street suffix", strict=True),
    Column("street_suffix", "street suffix, st suffix, post direction", strict=True, second_to="address"),
    Column(
        "latitude", "latitude, y", holds=contents.LATITUDES, often_with="address coordinate incident location point"
    ),
    Column(
        "longitude", "longitude, x", holds=contents.LONGITUDES, often_with="address coordinate incident location point"
    ),
    Column("position", "geometry, coordinate, point, location", holds=contents.POINTS),
]

Item = TypeVar("Item")


class LeftOut(Exception):
    """A good row that this import doesn't want. The message says why."""


class NotChosen(LeftOut):
    """A row that the person asked to leave out, so it needn't be named."""


class Options(forms.Form):
    """An import's options. Each field is also a flag of its command."""

    only = LinesField(
        label="Only the rows where",
        required=False,
        widget=forms.Textarea({"rows": 1}),
        help_text="A column and its values, like Status=Open, Pending. Give as many columns as you like.",
    )
    without = LinesField(label="Leave out the rows where", required=False, widget=forms.Textarea({"rows": 1}))
    sheet = forms.CharField(label="A workbook's sheet, if not the one that fits best", required=False)
    skip_invalid = forms.BooleanField(label="Import the good rows even if others are invalid", required=False)

    def __init__(self, *args: Any, user: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user


class DatedOptions(Options):
    time_zone = forms.CharField(
        label="Time zone of the file's times, if not the region's",
        required=False,
        help_text="Like America/Denver.",
    )
    day_first = forms.BooleanField(label="Dates have the day first, like 31/01/2026", required=False)
    local_times = forms.BooleanField(label="Times that are marked as UTC are really local", required=False)

    def clean_time_zone(self) -> ZoneInfo | None:
        name = self.cleaned_data["time_zone"]
        try:
            return ZoneInfo(name) if name else None
        except (KeyError, ValueError, OSError):
            raise forms.ValidationError(f"“{name}” isn't a time zone. Use a name like America/Denver.") from None


class Importer(Generic[Item]):
    """One pass over a file. A subclass parses a row into an item, and takes items in batches."""

    title: ClassVar[str]
    about: ClassVar[str]
    columns: ClassVar[list[Column]]
    # The usual ones, for someone who is making a file.
    own_columns: ClassVar[str] = ""
    # The column that a row is named by when it is left out.
    named_by: ClassVar[str] = ""
    date_columns: ClassVar[list[str]] = []
    options_form: ClassVar[type[Options]] = Options
    allowed: ClassVar[access.Check] = access.is_admin
    megabytes: ClassVar[int] = 10
    # Rows to a transaction; None is all. History goes in batches so that it never holds up a status change.
    batch: ClassVar[int | None] = None
    # Whether a later row can add to an earlier one's item, so that none is taken until all are read.
    reads_all_rows_first: ClassVar[bool] = False

    # Whether a last row that stops short is left out with a warning, as a long download's often does.
    may_be_cut_short: ClassVar[bool] = False

    def __init__(self, table: Table, actor: User | None, options: dict[str, Any], write: bool) -> None:
        self.table = table
        # None is whoever runs a command on the server.
        self.actor = actor
        self.options = options
        self.write = write
        self.result = Result(written=write)
        self.row_number = 0
        self.journal = Journal(self.title, options.get("file_name", ""), actor)
        self.choices = [Choice.read(table, line, keeps=True) for line in options.get("only", [])]
        self.choices += [Choice.read(table, line, keeps=False) for line in options.get("without", [])]
        for note in [*table.notes, *table.guess.loose_guesses()]:
            self.result.warnings.add(note)
        self.prepare()

    @classmethod
    def formats(cls) -> str:
        """GeoJSON is read for any import, but only records that have a position come in it."""
        has_positions = any(column.name == "latitude" for column in cls.columns)
        return "CSV, TSV, XLSX or GeoJSON" if has_positions else "CSV, TSV or XLSX"

    def prepare(self) -> None:
        """Loads what rows are matched against."""

    def parse(self, row: Row) -> Item:
        """Raises `Refused` for an invalid row, and `LeftOut` for an unwanted one."""
        raise NotImplementedError

    def take(self, items: list[Item]) -> None:
        """Counts what these items change, and stores them if `self.write`."""
        raise NotImplementedError

    def as_stored(self, item: Item) -> dict[str, object]:
        """What a preview shows of an item: each heading and its value."""
        return {}

    def conclude(self) -> None:
        """Adds what can only be said once every row has been read."""

    def store(self, record: Model) -> None:
        """Saves a record of one of the region's lists, in a way that can be undone."""
        with self.journal.noting(record):
            services.store(record)
        topics.touch(topics.REGION)

    def is_chosen_by(self, column: str) -> bool:
        """Whether the person has said which of this column's values to import, which overrides our own judgement."""
        return any(choice.keeps and choice.place == self.table.places.get(column) for choice in self.choices)

    def with_day(self, row: Row, text: str) -> str:
        """Gives a bare time of day the row's date, if it has one."""
        day = row["date"]
        if not day and row["day"] and row["month"] and row["year"]:
            day = "-".join([row["year"], row["month"].zfill(2), row["day"].zfill(2)])
        return joined(day, text) if day and clock(text) else text

    def position_of(self, row: Row) -> tuple[float | None, float | None]:
        position = row.position()
        if position == (None, None) and row["position"] and not cells.point(row["position"]):
            self.warn(f"position is “{row['position'][:60]}”, which isn't a point in degrees, so it wasn't read")
        return position

    def warn(self, text: str) -> None:
        self.result.warnings.add_for_row(self.row_number, text)

    def count(self, record: Model, is_changed: bool) -> None:
        if record.pk is None:
            self.result.counts["added"] += 1
        elif is_changed:
            self.result.counts["updated"] += 1
        else:
            self.result.counts["unchanged"] += 1

    def manages(self, place: Place) -> bool:
        return self.actor is None or access.may_act_for(self.actor, place, manager=True)

    def option(self, name: str) -> str:
        """What to call an option in advice: its label on the page, or its flag."""
        if self.actor:
            return f"“{self.options_form.base_fields[name].label}”"
        return flag(name)

    @cached_property
    def dates(self) -> Dates:
        texts = (row[column] for row in self.table for column in self.date_columns)
        day_first = self.options.get("day_first") or day_comes_first(texts)
        if day_first is None:
            self.result.warnings.add("The dates could be read either way; they were read month first.")
        elif day_first:
            self.result.warnings.add("The dates were read day first.")
        zone = self.options.get("time_zone") or self._zone_of_file() or timezone.get_default_timezone()
        return Dates(zone, bool(day_first), self.warn, self.options.get("local_times") or self._is_utc_false(zone))

    def _is_utc_false(self, zone: tzinfo) -> bool:
        """Open-data portals often mark local times as UTC, which would put every record hours out."""
        marked = zones.marked_as_utc(self.table, self.date_columns)
        if marked is None or str(zone) == "UTC":
            return False
        if plain := zones.same_clock_unmarked(self.table, marked):
            self.result.warnings.add(
                f"“{marked.header}” is marked as UTC, but has the same times as “{plain.header}”, so they were read as "
                f"local. If they are in UTC, say so with {self.option('time_zone')}."
            )
            return True
        self.result.warnings.add(
            f"“{marked.header}” is marked as UTC, and was read so. Some publishers mark local times that way: check a "
            f"time that you know, and if it is hours out, use {self.option('local_times')}."
        )
        return False

    def _zone_of_file(self) -> ZoneInfo | None:
        try:
            zone = zones.zone_of(self.table, [name for name in self.date_columns if name != "date"])
        except zones.NoOneZone:
            advice = f"Say which with {self.option('time_zone')}."
            raise Refused(f"The file's times aren't all in one known zone. {advice}") from None
        if zone:
            self.result.warnings.add(f"The file says that its times are in {zone}, and they were read so.")
        return zone

    def run(self, progress: Callable[[int], None], only_check: bool = False) -> Result:
        if self.date_columns:
            _ = self.dates  # Reads the file too, so it can't wait until the rows are being read.
        items = iter(list(self._items())) if self.reads_all_rows_first else self._items()
        while batch := list(islice(items, self.batch)):
            if self.write:
                with topics.atomic():
                    self.take(batch)
                    self.journal.save()
            elif not only_check:
                self.take(batch)
            progress(self.result.rows)
        for choice in self.choices:
            for value in choice.unmatched:
                self.result.warnings.add(f"No row has “{value}” as its {choice.header}.")
        self.conclude()
        return self.result

    def _items(self) -> Iterator[Item]:
        for row, following in pairwise(chain(self.table, [None])):
            assert row
            self.result.rows += 1
            self.row_number = row.number
            try:
                if following is None:
                    self._leave_out_if_cut_short(row)
                yield self._item(row)
            except NotChosen as why:
                self.result.leave_out(str(why))
            except LeftOut as why:
                self.result.leave_out(str(why), row[self.named_by] or f"row {row.number}")
            except Refused as why:
                if following is None and row.is_totals_row:
                    self.result.leave_out("a totals row")
                else:
                    self.result.errors.add_for_row(row.number, str(why).rstrip("."))

    def _item(self, row: Row) -> Item:
        if row.fault:
            raise Refused(row.fault)
        # Each is asked, so that each learns which of its values the file has.
        if refusing := [choice for choice in self.choices if not choice.admits(row)]:
            raise NotChosen(refusing[0].reason)
        item = self.parse(row)
        if len(self.result.stored) < MOST_STORED_SHOWN and (shown := self.as_stored(item)):
            self.result.stored.append({heading: str(value or "") for heading, value in shown.items()})
        return item

    def _leave_out_if_cut_short(self, last_row: Row) -> None:
        if self.may_be_cut_short and last_row.is_short and self.table.ends_abruptly():
            self.warn("the file ends in the middle of this row, so it was left out")
            raise LeftOut("cut short")


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _signature(kind: type[Importer], table: Table) -> str:
    return hashlib.sha256(repr([kind.title, table.header]).encode()).hexdigest()


def open_table(
    kind: type[Importer], file: IO[bytes], mapping: Mapping[str, str] | None = None, sheet: str = ""
) -> Table:
    size = file.seek(0, io.SEEK_END)
    if size > kind.megabytes * 1_000_000:
        raise Refused(f"The file is over the limit of {kind.megabytes} MB. Split it and import each part.")
    table = Table(file, kind.columns, sheet)
    if saved := SavedMapping.objects.filter(signature=_signature(kind, table)).first():
        table.remap(saved.mapping)
    table.remap(mapping or {})
    return table


def _remember_choices(kind: type[Importer], table: Table) -> None:
    """Only what a person said is kept, so a later release is free to guess the rest better."""
    mapping = {name: "" if place is None else table.header[place] for name, place in table.chosen.items()}
    if mapping:
        SavedMapping.objects.update_or_create(signature=_signature(kind, table), defaults={"mapping": mapping})


def run_import(
    kind: type[Importer],
    table: Table,
    *,
    actor: User | None,
    options: dict[str, Any],
    dry_run: bool,
    progress: Callable[[int, int | None], None] = lambda done, total: None,
) -> Result:
    table.check()
    checker = kind(table, actor, options, write=False)
    plan = checker.run(lambda done: progress(done, None), only_check=not dry_run)
    if not plan.rows:
        raise Refused(f"The file has a header in row {table.header_row} and no rows under it.")
    if dry_run or plan.is_refused(options.get("skip_invalid", False)):
        return plan
    writer = kind(table, actor, options, write=True)
    result = writer.run(lambda done: progress(done, plan.rows))
    _remember_choices(kind, table)
    writer.journal.finish(result.summary)
    result.import_id = writer.journal.record.pk
    audit.record(actor, f"{kind.title}: {result.summary}")
    return result
