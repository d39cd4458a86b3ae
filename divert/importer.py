"""Reads a region's divert history, in our columns or another log's."""

import re
from collections import defaultdict
from datetime import UTC, datetime, timedelta

from django import forms
from django.db.models import Max, Model
from django.utils import timezone

from divert.models import Divert, DivertType
from divert.services.history import check_past, past_divert
from portal.core.errors import Refused
from portal.core.formats import full_when, length
from portal.live import topics
from portal.region import services
from portal.region.models import Hospital, Region
from portal.region.rules import fold, free_slug
from portal.tables.importer import DatedOptions, Importer, LeftOut
from portal.tables.reader import Column, Row

ALSO_CALLED = dict.fromkeys(["er", "emergency", "emergencydepartment", "emergencyroom", "edsaturation"], "ed")
ALSO_CALLED |= {"ct": "ctneuro", "neuro": "ctneuro", "icu": "criticalcare", "ob": "obgyn", "psych": "psychiatric"}


def _headers(words: str, *forms: str) -> str:
    return ",".join(form.format(word) for form in forms for word in words.split())


STARTS, ENDS = "start started begin began from on", "end ended stop stopped to until off finish cleared"
WHOLE = ("{}", "{} at", "{} datetime", "{} timestamp", "divert {}", "diversion {}", "datetime {}", "{} dttm", "{} dt")
DAYS = ("{} date", "date {}", "divert {} date", "diversion {} date")
CLOCKS = ("{} time", "time {}", "divert {} time", "diversion {} time")


AGAIN = "Other diverts were imported for these hospitals and dates. If this is the same log, check its time zone."


class DivertOptions(DatedOptions):
    create_missing = forms.BooleanField(
        label="Add unknown hospitals (to the board too) and divert types", required=False
    )


class DivertImporter(Importer):
    title = "Import divert history"
    about = "Adds past diverts to the reports. It changes no hospital's status and sends no alerts."
    options_form = DivertOptions
    megabytes = 250
    batch = 1000
    columns = [
        Column("hospital", "hospital full, hospital name, facility, facility name, name, site", required=True),
        Column(
            "type",
            "divert type, diversion type, diversion category, category, divert, diversion, status, kind, closed to",
        ),
        Column("start", _headers(STARTS, *WHOLE, *DAYS, *CLOCKS), required=True),
        Column("end", _headers(ENDS, *WHOLE, *DAYS, *CLOCKS)),
        Column("start_time", _headers(STARTS, *CLOCKS)),
        Column("end_time", _headers(ENDS, *CLOCKS)),
        Column("date", "day, divert date, diversion date"),
        Column("minutes", "duration in minutes, duration minutes, duration min, duration mins, total minutes, mins"),
        Column("hours", "duration in hours, duration hours, duration hrs, total hours"),
        Column("reason", "divert reason, diversion reason, comment, comments, notes, note"),
        Column("slug"),
    ]
    date_columns = ["start", "end", "date"]

    def prepare(self) -> None:
        self.hospitals: defaultdict[str, list[Hospital]] = defaultdict(list)
        self.slugs = {hospital.slug: hospital for hospital in Hospital.objects.all()}
        for hospital in self.slugs.values():
            self.hospitals[fold(hospital.name)].append(hospital)
        self.types = {fold(name): type for type in DivertType.objects.all() for name in (type.name, type.code)}
        self.new: list[Model] = []
        self.earlier = Divert.objects.filter(
            source="imported", pk__lte=Divert.objects.aggregate(last=Max("pk"))["last"] or 0
        )
        if not {"end", "minutes", "hours"} & self.table.places.keys():
            raise Refused(
                f"No column for end, minutes or hours was found. The header has: {', '.join(self.table.header)}."
            )
        if "type" not in self.table.places:
            self.result.warnings.add("No column for the type was recognised, so every row was read as an ED divert.")

    def _missing(self, record: Model) -> None:
        noun = record._meta.verbose_name
        if not self.options["create_missing"]:
            raise Refused(f"there is no {noun} “{record}”; correct the name, or use {self.option('create_missing')}")
        services.check(record)
        self.new.append(record)
        self.result.examples.add(f"Add {noun} {record}")
        self.result.counts[f"{noun}s added"] += 1

    def _hospital(self, row: Row) -> Hospital:
        name = row.need("hospital")
        if known := self.slugs.get(row["slug"]):
            return known
        found = self.hospitals[fold(name)]
        if name in self.slugs and name.islower():
            return self.slugs[name]
        if len(found) > 1:
            raise Refused(f"“{name}” could be any of {', '.join(each.slug for each in found)}; write the slug")
        if not found:
            self._missing(new := Hospital(name=name, slug=free_slug(name, self.slugs)))
            self.slugs[new.slug] = new
            found.append(new)
        return found[0]

    def _type(self, name: str) -> DivertType:
        short = fold(re.sub(r"(?i)\b(divert|diversion|bypass)\b", "", name)) or "ed"
        if known := self.types.get(fold(name)) or self.types.get(short) or self.types.get(ALSO_CALLED.get(short, "")):
            return known
        code = free_slug(name[:35], {type.code.replace("_", "-") for type in self.types.values()}).replace("-", "_")
        # Not in use: an import mustn't change what hospitals can declare.
        self._missing(new := DivertType(name=name, code=code, meaning="From imported history.", is_active=False))
        self.types[fold(name)] = new
        return new

    def _moment(self, row: Row, column: str, after: datetime | None = None) -> datetime:
        text, clock = row[column] or row[f"{column}_time"] or row.need(column), row[f"{column}_time"]
        if re.fullmatch(r"(?i)\d{1,2}:?\d\d(:\d\d)? ?([ap]m)?", text):
            day = row["date"] or (row["start"] if after else "")
            moment = self.dates.read(self._joined(day, text), column, after)
            if after and moment < after:  # One date for both times, and the divert ran past midnight.
                local = moment.astimezone(self.dates.zone) + timedelta(days=1)
                self.warn(f"the end, {text}, was read as the next day")
                return local.astimezone(UTC)
            return moment
        return self.dates.read(self._joined(text, clock) if clock else text, column, after)

    @staticmethod
    def _joined(day: str, clock: str) -> str:
        clock = f"{clock.zfill(4)[:2]}:{clock[-2:]}" if clock.isdigit() else clock
        return re.sub(r"[ T]\d{1,2}:\d\d.*", "", day) + " " + clock

    def parse(self, row: Row) -> Divert:
        # Total is also a divert type, but a divert has a start.
        if not row["start"] and row.is_total("hospital" if row["hospital"] else "type"):
            raise LeftOut("a totals row")
        name = row.need("type") if "type" in self.table.places else "ed"
        if fold(name) in ("open", "normal"):
            raise LeftOut("not a divert")
        start = self._moment(row, "start")
        unit = next(name for name in ("end", "minutes", "hours") if name in self.table.places)
        if unit == "end":
            end = self._moment(row, "end", start)
        elif abs(amount := row.decimal(unit) or 0) > 1e6 or not row.need(unit):
            raise Refused(f"{unit} is “{row[unit]}”, which is too long")
        else:
            end = start + timedelta(**{unit: amount})
        if len(row["reason"]) > 500:
            raise Refused("reason is longer than 500 characters")
        check_past(start, end)
        type = self._type(name)
        return past_divert(self._hospital(row), type, start, end, source="imported", reason=row["reason"])

    def take(self, items: list[Divert]) -> None:
        while self.write and self.new:
            self.new.pop(0).save()
            topics.touch(topics.REGION)
        if self.write:
            # Two imports of one file at once would otherwise both find it new.
            Region.locked()
        ends = [divert.ends_at for divert in items]
        exact = Divert.objects.filter(ends_at__in=ends)
        # The board's own times have fractions of a second, which a file doesn't keep.
        near = Divert.objects.filter(source="", ends_at__range=(min(ends), max(ends) + timedelta(seconds=1)))
        columns = ("hospital__slug", "type__code", "started_at", "ends_at")
        seen = {_key(*values) for found in (exact, near) for values in found.values_list(*columns)}
        fresh = []
        for divert in items:
            if (key := _key(divert.hospital.slug, divert.type.code, divert.started_at, divert.ends_at)) not in seen:
                seen.add(key)
                fresh.append(divert)
        for divert in fresh[: max(0, 5 - self.result.counts["added"])]:
            self.result.examples.add(f"Add {divert}, {full_when(divert.started_at)}, {length(divert.lasted)}")
        self.result.counts.update({"added": len(fresh), "already here": len(items) - len(fresh)})
        if fresh:
            self._note_dates(fresh)
        if self.write:
            Divert.objects.bulk_create(fresh)

    def _note_dates(self, fresh: list[Divert]) -> None:
        start, end = min(divert.started_at for divert in fresh), max(divert.ends_at for divert in fresh)
        days = [*self.result.shown_by.values(), timezone.localdate(start), timezone.localdate(end)]
        self.result.shown_by = {"start": min(days), "end": max(days)}
        hospitals = {divert.hospital.pk for divert in fresh}
        same_days = self.earlier.filter(hospital__in=hospitals, ends_at__gt=start, ends_at__lt=end)
        if AGAIN not in self.result.warnings and same_days.exists():
            self.result.warnings.insert(0, AGAIN)


def _key(hospital: str, type: str, start: datetime, end: datetime) -> tuple[str, str, int, int]:
    return hospital, type, int(start.timestamp()), int(end.timestamp())
