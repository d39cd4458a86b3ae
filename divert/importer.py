"""Reads a region's divert history, in our columns or another log's."""

import re
from collections import defaultdict
from datetime import UTC, datetime, timedelta

from django import forms
from django.db.models import Max, Model
from django.utils import timezone

from divert.models import Divert, DivertType
from divert.services.history import check_past, past_divert
from portal.core import dates
from portal.core.errors import Refused
from portal.core.formats import full_when, length
from portal.core.periods import midnight
from portal.region import services
from portal.region.capitals import readable
from portal.region.models import Hospital, Region
from portal.region.rules import fold, free_slug
from portal.tables import cells, contents, standing
from portal.tables.importer import DAY_COLUMNS, MOST_EXAMPLES, DatedOptions, Importer, LeftOut
from portal.tables.reader import Column, Row

# Other logs' names for our divert types, both folded.
ALSO_CALLED = {
    "er": "ed",
    "emergency": "ed",
    "emergencydepartment": "ed",
    "emergencyroom": "ed",
    "edsaturation": "ed",
    "ct": "ctneuro",
    "neuro": "ctneuro",
    "icu": "criticalcare",
    "ob": "obgyn",
    "psych": "psychiatric",
}
WORDS_FOR_DIVERT = re.compile(r"(?i)\b(divert|diversion|bypass)\b")

OF_A_DIVERT = "divert close status event"
# The columns that can say when a divert ended. The first that the file has is used.
END_COLUMNS = ("end", "minutes", "hours", "duration")
WITH_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")

AGAIN = "Other diverts were imported for these hospitals and dates. If this is the same log, check its time zone."


class DivertOptions(DatedOptions):
    create_missing = forms.BooleanField(
        label="Add unknown hospitals (to the board too) and divert types", required=False
    )


class DivertImporter(Importer[Divert]):
    title = "Import divert history"
    about = "Adds past diverts to the reports. It changes no hospital's status and sends no alerts."
    options_form = DivertOptions
    megabytes = 250
    batch = 1000
    own_columns = "hospital, type, start, end"
    named_by = "hospital"
    columns = [
        Column(
            "hospital",
            "hospital, facility, site, name, emergency department",
            required=True,
            holds=contents.WORDS,
            often_with="title",
        ),
        Column(
            "type",
            "type, category, divert, status, closed to",
            holds=contents.CATEGORIES,
            often_with=f"{OF_A_DIVERT} name alert",
            matters=True,
        ),
        Column("start", "start, from, on", required=True, holds=contents.MOMENTS, often_with=OF_A_DIVERT),
        Column(
            "end", "end, until, off, clear, reopened, to", holds=contents.MOMENTS, often_with=OF_A_DIVERT, matters=True
        ),
        Column("start_time", by_hand=True),
        Column("end_time", by_hand=True),
        *DAY_COLUMNS,
        Column("minutes", holds=contents.LENGTHS, often_with=f"{OF_A_DIVERT} duration total length"),
        Column("hours", holds=contents.LENGTHS, often_with=f"{OF_A_DIVERT} duration total length"),
        Column("duration", "length", holds=contents.LENGTHS, often_with=f"{OF_A_DIVERT} total"),
        Column("reason", "reason, comment, note", often_with=OF_A_DIVERT),
        Column("slug"),
        *standing.EVENT_COLUMNS,
    ]
    date_columns = ["start", "end", "date"]

    def prepare(self) -> None:
        self.hospitals: defaultdict[str, list[Hospital]] = defaultdict(list)
        self.slugs = {hospital.slug: hospital for hospital in Hospital.objects.all()}
        for hospital in self.slugs.values():
            self.hospitals[fold(hospital.name)].append(hospital)
        self.types = {fold(name): type for type in DivertType.objects.all() for name in (type.name, type.code)}
        # New hospitals and divert types, which are saved with the next batch.
        self.unsaved: list[Model] = []
        self.logged: set[Hospital] = set()
        last_id = Divert.objects.aggregate(last=Max("pk"))["last"] or 0
        self.imported_before = Divert.objects.filter(source="imported", pk__lte=last_id)
        self.table.require_any(*END_COLUMNS)
        self.end_column = next(name for name in END_COLUMNS if name in self.table.places)
        if "type" not in self.table.places:
            self.result.warnings.add("No column for the type was recognised, so every row was read as an ED divert.")

    def parse(self, row: Row) -> Divert:
        # Total is also a divert type, but a divert has a start.
        if not row["start"] and row.is_total("hospital" if row["hospital"] else "type"):
            raise LeftOut("a totals row")
        if standing.is_void(row) and not self.is_chosen_by("outcome"):
            raise LeftOut("cancelled")
        type_name = row.need("type") if "type" in self.table.places else "ed"
        if fold(type_name) in ("open", "normal"):
            raise LeftOut("not a divert")
        start = self._moment(row, "start")
        end = self._end(row, start)
        if len(row["reason"]) > 500:
            raise Refused("reason is longer than 500 characters")
        check_past(start, end)
        type = self._type(type_name)
        return past_divert(self._hospital(row), type, start, end, source="imported", reason=row["reason"])

    def _end(self, row: Row, start: datetime) -> datetime:
        if self.end_column == "end":
            return self._moment(row, "end", start)
        return start + self._length(row, self.end_column)

    def _length(self, row: Row, column: str) -> timedelta:
        text = row.need(column)
        # Under "minutes", 2:30 might be two and a half of them.
        is_in_doubt = column == "minutes" and text.count(":") == 1
        if not is_in_doubt and (named := cells.length(text)) is not None:
            return named
        if column == "duration":
            raise Refused(f"duration “{text}” has no unit; say that its column is minutes, or hours")
        if not WITH_THOUSANDS.fullmatch(text):
            amount = row.decimal(column) or 0
        elif column == "minutes":
            amount = float(text.replace(",", ""))
        else:
            raise Refused(f"hours is “{text}”, whose comma could mark decimals or thousands; write it without")
        if abs(amount) > 1e6:
            raise Refused(f"{column} is “{text}”, which is too long")
        return timedelta(**{column: amount})

    def _moment(self, row: Row, column: str, after: datetime | None = None) -> datetime:
        """Reads the start or the end. A time of day alone takes the row's date, or else the start's."""
        clock = row[f"{column}_time"]
        text = dates.joined(row[column], clock) if clock else row.need(column)
        if dates.is_moment(text) or not dates.clock(text):
            return self.dates.read(text, column, after)
        if after is None:
            return self.dates.read(self.with_day(row, text), column)
        moment = self.dates.read(dates.joined(f"{after.astimezone(self.dates.zone):%Y-%m-%d}", text), column, after)
        if moment >= after:
            return moment
        self.warn(f"the end “{dates.clock(text)}” was read as the next day")
        next_day = moment.astimezone(self.dates.zone) + timedelta(days=1)
        return next_day.astimezone(UTC)

    def _hospital(self, row: Row) -> Hospital:
        name = row.need("hospital")
        if known := self.slugs.get(row["slug"]):
            return known
        if name in self.slugs and name.islower():
            return self.slugs[name]
        namesakes = self.hospitals[fold(name)]
        if len(namesakes) > 1:
            slugs = ", ".join(hospital.slug for hospital in namesakes)
            raise Refused(f"“{name}” could be any of {slugs}; write the slug")
        if namesakes:
            return namesakes[0]
        hospital = Hospital(name=readable(name), slug=free_slug(name, self.slugs))
        self._add_missing(hospital)
        self.slugs[hospital.slug] = hospital
        namesakes.append(hospital)
        return hospital

    def _type(self, name: str) -> DivertType:
        short = fold(WORDS_FOR_DIVERT.sub("", name)) or "ed"
        for spelling in (fold(name), short, ALSO_CALLED.get(short, "")):
            if spelling in self.types:
                return self.types[spelling]
        taken = {type.code.replace("_", "-") for type in self.types.values()}
        code = free_slug(name[:35], taken).replace("-", "_")
        # Not in use: an import mustn't change what hospitals can declare.
        type = DivertType(name=name, code=code, meaning="From imported history.", is_active=False)
        self._add_missing(type)
        self.types[fold(name)] = type
        return type

    def _add_missing(self, record: Model) -> None:
        noun = record._meta.verbose_name
        if not self.options["create_missing"]:
            raise Refused(f"there is no {noun} “{record}”; correct the name, or use {self.option('create_missing')}")
        services.check(record)
        self.unsaved.append(record)
        self.result.examples.add(f"Add {noun} {record}")
        self.result.counts[f"{noun}s added"] += 1

    def take(self, items: list[Divert]) -> None:
        if self.write:
            self._save_missing()
            # Two imports of one file at once would otherwise both find it new.
            Region.locked()
        new = _without_repeats(items)
        self._give_examples(new)
        self.result.counts["added"] += len(new)
        self.result.counts["already here"] += len(items) - len(new)
        if new:
            start = min(divert.started_at for divert in new)
            end = max(divert.ends_at for divert in new)
            self._widen_dates_shown(start, end)
            self._count_as_on_board({divert.hospital for divert in new if divert.hospital.pk})
            self._warn_if_imported_before(new, start, end)
        if self.write:
            self.journal.note_added(Divert, [divert.pk for divert in Divert.objects.bulk_create(new)])

    def as_stored(self, item: Divert) -> dict[str, object]:
        return {
            "hospital": item.hospital,
            "type": item.type,
            "start": full_when(item.started_at),
            "end": full_when(item.ends_at),
            "lasted": length(item.lasted),
            "reason": item.reason,
        }

    def _count_as_on_board(self, hospitals: set[Hospital]) -> None:
        """A hospital in the log was on the old board while the log ran, so the reports' shares count it from then."""
        self.logged |= hospitals
        opens = round(midnight(self.result.shown_by["start"]).timestamp())
        for hospital in self.logged if self.write else []:
            start, end = hospital.off_board[0] if hospital.off_board else (0, 0)
            if start is None and end is not None and end > opens:
                hospital.off_board = [[None, opens], *hospital.off_board[1:]]
                with self.journal.noting(hospital):
                    hospital.save(update_fields=["off_board"])

    def _save_missing(self) -> None:
        for record in self.unsaved:
            self.store(record)
        self.unsaved.clear()

    def _give_examples(self, diverts: list[Divert]) -> None:
        room = max(0, MOST_EXAMPLES - self.result.counts["added"])
        for divert in diverts[:room]:
            self.result.examples.add(f"Add {divert}, {full_when(divert.started_at)}, {length(divert.lasted)}")

    def _widen_dates_shown(self, start: datetime, end: datetime) -> None:
        days = [*self.result.shown_by.values(), timezone.localdate(start), timezone.localdate(end)]
        self.result.shown_by = {"start": min(days), "end": max(days)}

    def _warn_if_imported_before(self, diverts: list[Divert], start: datetime, end: datetime) -> None:
        hospitals = {divert.hospital.pk for divert in diverts}
        same_days = self.imported_before.filter(hospital__in=hospitals, ends_at__gt=start, ends_at__lt=end)
        if AGAIN not in self.result.warnings and same_days.exists():
            self.result.warnings.insert(0, AGAIN)


def _without_repeats(diverts: list[Divert]) -> list[Divert]:
    """Leaves out the diverts that are already stored, or that come earlier in the list."""
    ends = [divert.ends_at for divert in diverts]
    exact = Divert.objects.filter(ends_at__in=ends)
    # The board's own times have fractions of a second, which a file doesn't keep.
    near = Divert.objects.filter(source="", ends_at__range=(min(ends), max(ends) + timedelta(seconds=1)))
    columns = ("hospital__slug", "type__code", "started_at", "ends_at")
    seen = {_key(*values) for stored in (exact, near) for values in stored.values_list(*columns)}
    new = []
    for divert in diverts:
        key = _key(divert.hospital.slug, divert.type.code, divert.started_at, divert.ends_at)
        if key not in seen:
            seen.add(key)
            new.append(divert)
    return new


def _key(hospital: str, type: str, start: datetime, end: datetime) -> tuple[str, str, int, int]:
    return hospital, type, int(start.timestamp()), int(end.timestamp())
