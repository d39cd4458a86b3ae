"""Reads a CAD's export: a row for each unit, or for each call."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, TypedDict

from django import forms
from django.utils import timezone

from dispatch.incidents.importers import unit_times
from dispatch.incidents.importers.columns import CALLED, COLUMNS, unit_names
from dispatch.incidents.models import Incident, Response, Rules
from dispatch.units.importer import LEVELS, level_in_name
from dispatch.units.models import CenterSetup, Unit, goes_as
from portal.accounts.access import member_of, reach
from portal.core import bulk
from portal.core.dates import joined
from portal.core.errors import Refused
from portal.core.formats import full_when, words
from portal.live import topics
from portal.region.models import Center
from portal.region.rules import fold
from portal.tables.cells import named_times
from portal.tables.importer import MOST_EXAMPLES, DatedOptions, Importer, LeftOut
from portal.tables.reader import STARTS_WITH_HOUSE, ColumnNeeded, Row

# The most characters that each column can hold.
LIMITS = {"incident": 40, "type": 100, "address": 200, "box": 30, "disposition": 100, "hospital": 170}
LONGEST_UNIT_NAME = 40
# Rows of one number are two calls if they are further apart than this: with the same type and address, with one of
# those different, and with both. Where they have only one of the two, its being different counts as both.
LONGEST_CALL = (timedelta(days=7), timedelta(hours=12), timedelta(hours=1))
# What is added to a number that an earlier call has used, and to one used twice in a day: its name and its format.
NUMBER_ENDINGS = {"date": "/%y%m%d", "time": "/%y%m%d-%H%M"}
# The name of the response in a row that has a unit's times but no unit.
UNNAMED_UNIT = "First unit"
# For a unit whose level neither the file, the roster nor its name gives.
USUAL_LEVEL = "BLS"

# An incident's number, a unit's name in lower case, and when it was dispatched.
ResponseKey = tuple[str, str, datetime | None]


class ParsedRow(TypedDict):
    row: Row
    times: dict[str, datetime]
    number: str
    opened_at: datetime
    priority: str
    position: tuple[float | None, float | None]
    units: list[str]
    # Each unit and its own times, where the row's cells list them.
    responses: list[tuple[str, unit_times.Times]]


@dataclass(frozen=True)
class _Call:
    """What tells one call from another of the same number."""

    opened_at: datetime
    type: str
    address: str

    @classmethod
    def of_row(cls, item: ParsedRow) -> "_Call":
        return cls(item["opened_at"], item["row"]["type"], item["row"]["address"])

    @classmethod
    def of_incident(cls, incident: Incident) -> "_Call":
        return cls(incident.opened_at, incident.type, incident.address)

    def differences(self, other: "_Call") -> int:
        pairs = [(self.type, other.type), (self.address, other.address)]
        agreements = [mine == theirs for mine, theirs in pairs if mine and theirs]
        if agreements and not any(agreements):
            return len(pairs)
        return sum(mine != theirs for mine, theirs in pairs)

    def is_another_than(self, other: "_Call") -> bool:
        return abs(self.opened_at - other.opened_at) > LONGEST_CALL[self.differences(other)]


@dataclass
class _Batch:
    """The records that one batch of rows concerns: those already stored, and those that it adds."""

    numbers: set[str]
    incidents: dict[str, Incident]
    response_keys: set[ResponseKey]
    # For each stored incident's number, how many flags it had before this batch.
    stored_flags: dict[str, int]
    new_incidents: list[Incident] = field(default_factory=list)
    # Each with its incident's number, since a new incident has no ID yet.
    new_responses: list[tuple[str, Response]] = field(default_factory=list)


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
        self.has_only_days = self._has_only_days()
        if self.has_only_days:
            header = self.table.mapping["received"]
            self.result.warnings.add(f"“{header}” has no times of day, so each call was put at midnight.")
        else:
            self._warn_of_one_time_of_day()
        self.center = self._center(self.options["center"])
        # In a dry run a new center isn't saved, and has no records.
        self.center_id = self.center.pk or 0
        self.profile = CenterSetup.of(self.center).sop if self.center.pk else CenterSetup().sop
        self.rules = Rules.pin(self.profile) if self.write else ""
        self.units = {unit.name.lower(): unit for unit in Unit.objects.filter(center=self.center_id)}
        self.emergencies = {fold(word) for word in self.options["emergency"].split(",")} - {""}
        self.time_columns = [name for name in CALLED if name in self.table.places]
        self.lists_times = any(self.table.sources[name][-1].holds_named_times for name in self.time_columns)
        # Where other rows tell of their units, one that was only closed had nobody sent.
        tells_of_units = self.table.places.keys() & {"unit", "dispatched"}
        self.times_of_the_call = {"received", "available"} if tells_of_units else {"received"}
        # A data frame writes 7 as 7.0. Beside a 7.1, the decimal is part of the number.
        numbers = self.table.sources["incident"][0].filled if "incident" in self.table.places else []
        self.has_whole_numbers = all(number.removesuffix(".0").isdecimal() for number in numbers)
        self.now = timezone.now()
        self.previous_numbers: set[str] = set()
        self.warned_of_priorities = False

    def _check_times(self) -> None:
        places = self.table.places
        if "date" in places and not places.keys() & {"received", "dispatched"}:
            header = self.table.mapping["date"]
            message = f"“{header}” has dates, but no column has a call's time of day."
            raise ColumnNeeded(
                f"{message} If it is read as received, each call is put at midnight.", ["received"], header
            )
        self.table.require_any("received", "dispatched")
        if spare := [f"“{sample.header}”" for sample in self.table.guess.spare_times()]:
            self.result.warnings.add(f"These columns hold times, and weren't read: {', '.join(spare)}.")

    def _has_only_days(self) -> bool:
        """Whether a person has said to take a column of dates as the calls' only time."""
        is_chosen = self.table.chosen.get("received") is not None
        if not is_chosen or self.table.places.keys() & CALLED.keys() != {"received"}:
            return False
        return all(sample.holds_days for sample in self.table.sources["received"])

    def _warn_of_one_time_of_day(self) -> None:
        for name, samples in self.table.sources.items():
            sample = samples[-1]
            if name in CALLED and sample.has_one_time_of_day:
                self.result.warnings.add(f"“{sample.header}” has one time of day throughout, so it may be only a date.")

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
        if self.has_only_days and row["received"] and ":" not in row["received"]:
            row.cells["received"] = joined(row["received"], "00:00")
        times, responses = self._listed_times(row) if self.lists_times else (self._times(row), [])
        if not times and "received" not in self.time_columns and row["date"]:
            raise LeftOut("no unit was dispatched, and the file has no other time of day")
        if not times:
            raise Refused("it has no time")
        opened_at = next(iter(times.values()))
        if opened_at > self.now:
            raise Refused("its time is in the future")
        position = self.position_of(row)
        if position.count(None) == 1:
            self.warn("only one of latitude and longitude is given, so neither was read")
            position = (None, None)
        number = self._number(row, opened_at)
        # After the number, which must come out the same whether or not the second column is read.
        row.cells["type"] = row["type"] or row["other_type"]
        row.cells["address"] = _place(row)
        for name, most in LIMITS.items():
            if len(row[name]) > most:
                raise Refused(f"{name} is longer than {most} characters")
        units = list(dict.fromkeys(name for name, _ in responses)) if responses else self._unit_names(row["unit"])
        return {
            "row": row,
            "times": times,
            "number": number,
            "opened_at": opened_at,
            "position": position,
            "units": units,
            "responses": responses,
            "priority": self._priority(row["priority"]),
        }

    def _times(self, row: Row) -> dict[str, datetime]:
        times = {}
        first = None
        for name in self.time_columns:
            if text := row.cells.get(name):
                times[name] = self.dates.read_after(text if first else self.with_day(row, text), name, first)
                if first is None:
                    first = times[name]
        return times

    def _listed_times(self, row: Row) -> tuple[unit_times.Times, list[tuple[str, unit_times.Times]]]:
        """The call's first time of each kind, and each unit's own. A time with no name is every unit's."""
        listed = {}
        shared = {}
        first = None
        for name in filter(row.cells.get, self.time_columns):
            entries = named_times(row[name]) or [("", row[name])]
            if first is None:
                first = unit_times.earliest([self.dates.read(self.with_day(row, text), name) for _, text in entries])
            listed[name] = [(unit, self.dates.read_after(text, name, first)) for unit, text in entries]
            if not entries[0][0]:
                shared[name] = listed[name][0][1]
        times = {name: min(moment for _, moment in entries) for name, entries in listed.items()}
        responses = unit_times.responses({name: listed[name] for name in listed if name not in shared})
        if responses:
            timed = {unit.lower() for unit, _ in responses}
            responses += [(unit, {}) for unit in self._unit_names(row["unit"]) if unit.lower() not in timed]
        return times, [(unit, _in_order(shared | own)) for unit, own in responses]

    def _unit_names(self, cell: str) -> list[str]:
        names = [cell] if cell.lower() in self.units or cell.isalnum() else unit_names(cell)
        if any(len(name) > LONGEST_UNIT_NAME for name in names):
            raise Refused(f"unit is longer than {LONGEST_UNIT_NAME} characters")
        return names

    def _number(self, row: Row, opened_at: datetime) -> str:
        if "incident" in self.table.places:
            number = row.need("incident")
            return number.removesuffix(".0") if self.has_whole_numbers else number
        # Made from the call's details, so that importing the file again gives the same number.
        details = [opened_at.timestamp(), row["type"], row["address"], row["municipality"], row["note"]]
        digest = hashlib.sha256(repr(details).encode()).hexdigest()
        return f"{opened_at.astimezone(self.dates.zone):%y%m%d}-{digest[:10]}"

    def _priority(self, text: str) -> str:
        if self.emergencies:
            return "emergency" if fold(text) in self.emergencies else "routine"
        if text.lower() in self.profile.priorities:
            return text.lower()
        # One CAD's priority 3 is another's priority 1, so codes aren't guessed.
        if text and not self.warned_of_priorities:
            self.warned_of_priorities = True
            advice = f"name those that are with {self.option('emergency')}"
            self.warn(f"priorities like “{text}” were read as emergencies; {advice}")
        return "emergency"

    def take(self, items: list[ParsedRow]) -> None:
        if self.write:
            CenterSetup.locked(self.center)
        batch = self._load({item["number"] for item in items})
        for ending in NUMBER_ENDINGS:
            if not self._renumber_reused(batch, items, ending):
                break
            batch = self._load({item["number"] for item in items})
        for item in items:
            added_incident = self._add_incident(batch, item)
            if item["responses"]:
                added_responses = [
                    self._add_response(batch, {**item, "times": times}, name) for name, times in item["responses"]
                ]
            else:
                added_responses = [self._add_response(batch, item, name) for name in item["units"] or [""]]
            if not added_incident and not any(added_responses):
                self.result.counts["already here"] += 1
            if not added_incident:
                self._warn_if_another_call(batch.incidents[item["number"]], item, any(added_responses))
        self._give_examples(batch.new_incidents)
        self.previous_numbers = batch.numbers
        if self.write:
            self._store(batch)

    def _renumber_reused(self, batch: _Batch, items: list[ParsedRow], ending: str = "date") -> bool:
        """Some CADs start their numbers again each year or day. A later call with a used one gets its date added."""
        calls = {number: _Call.of_incident(incident) for number, incident in batch.incidents.items()}
        has_renumbered = False
        for item in items:
            call = _Call.of_row(item)
            if call.is_another_than(calls.setdefault(item["number"], call)):
                text = f"the number “{item['number']}” is an earlier call's, so its {ending} was added to it"
                self.result.warnings.add_for_row(item["row"].number, text)
                added = call.opened_at.astimezone(self.dates.zone).strftime(NUMBER_ENDINGS[ending])
                number = item["row"]["incident"] or item["number"]
                item["number"] = number[: LIMITS["incident"] - len(added)] + added
                has_renumbered = True
        return has_renumbered

    def _warn_if_another_call(self, incident: Incident, item: ParsedRow, added_a_response: bool) -> None:
        """Points out a row that is too like its number's call to be kept apart, but may not be the same."""
        gap = abs(item["opened_at"] - incident.opened_at)
        if not gap:
            return
        differs = _Call.of_row(item).differences(_Call.of_incident(incident)) > 0
        is_much_later = gap > min(LONGEST_CALL)
        # A further unit is often sent later, or after the type has changed.
        is_doubtful = (differs and is_much_later) if added_a_response else (differs or is_much_later)
        if is_doubtful:
            text = f"it was taken to be part of the call “{incident.number}”, though its time differs"
            self.result.warnings.add_for_row(item["row"].number, f"{text}. If it isn't, give it a number of its own")

    def _load(self, numbers: set[str]) -> _Batch:
        stored = Incident.objects.filter(center=self.center_id, number__in=numbers).order_by()
        incidents = {incident.number: incident for incident in stored}
        responses = Response.objects.filter(incident__in=[incident.pk for incident in incidents.values()]).order_by()
        keys = responses.values_list("incident__number", "unit_name", "dispatched")
        return _Batch(
            numbers=numbers,
            incidents=incidents,
            response_keys={(number, unit_name.lower(), dispatched) for number, unit_name, dispatched in keys},
            stored_flags={number: len(incident.flags) for number, incident in incidents.items()},
        )

    def _add_incident(self, batch: _Batch, item: ParsedRow) -> bool:
        """Says whether the row's incident was new."""
        number = item["number"]
        if number in batch.incidents:
            return False
        incident = self._incident(item)
        batch.incidents[number] = incident
        batch.new_incidents.append(incident)
        # A dry run can't find in the database what the batch before would have added.
        if self.write or number not in self.previous_numbers:
            self.result.counts["incidents added"] += 1
        return True

    def _add_response(self, batch: _Batch, item: ParsedRow, unit_name: str) -> bool:
        """Says whether the row added a unit's response."""
        number = item["number"]
        incident = batch.incidents[number]
        tells_of_a_unit = unit_name or item["times"].keys() - self.times_of_the_call
        key = (number, (unit_name or UNNAMED_UNIT).lower(), item["times"].get("dispatched"))
        if not tells_of_a_unit or key in batch.response_keys or not incident.is_imported:
            return False
        response = self._response(item, unit_name)
        self._flag(incident, response, item)
        batch.response_keys.add(key)
        batch.new_responses.append((number, response))
        self.result.counts["unit responses added"] += 1
        return True

    def _incident(self, item: ParsedRow) -> Incident:
        row = item["row"]
        latitude, longitude = item["position"]
        return bulk.new(
            Incident,
            center_id=self.center.pk,
            rules_id=self.rules,
            number=item["number"],
            opened_at=item["opened_at"],
            priority=item["priority"],
            type=row["type"],
            address=row["address"],
            box=row["box"],
            disposition=row["disposition"],
            latitude=latitude,
            longitude=longitude,
            facts={name: row[name] for name in ("municipality", "note") if row[name]},
            is_open=False,
            is_imported=True,
        )

    def _response(self, item: ParsedRow, unit_name: str) -> Response:
        row = item["row"]
        times = {name: at for name, at in item["times"].items() if name != "received"}
        level = LEVELS.get(fold(row["level"]), "")
        response = bulk.new(Response, status=next(reversed(times), "dispatched"), hospital=row["hospital"], **times)
        if unit := self._unit(unit_name, level, row.number):
            response.unit_id = unit.pk
            response.unit_name = unit.name
            response.agency_id = unit.agency_id
            response.level = goes_as(level or unit.level)
        else:
            response.unit_name = unit_name or UNNAMED_UNIT
            response.level = goes_as(level or level_in_name(unit_name) or USUAL_LEVEL)
        return response

    def _unit(self, name: str, level: str, row_number: int = 0) -> Unit | None:
        if not name:
            return None
        unit = self.units.get(name.lower())
        if unit is None and self.options["create_missing"]:
            unit = Unit(name=name, center=self.center, level=level or self._guess_level(name, row_number))
            self.units[name.lower()] = unit
            self.result.counts["new units"] += 1
            if self.write:
                with self.journal.noting(unit):
                    unit.save()
        return unit

    def _guess_level(self, name: str, row_number: int) -> str:
        named = level_in_name(name)
        how = f"as {named}, going by its name" if named else f"as {USUAL_LEVEL}"
        text = f"the new unit “{name}” has no known level, so it is added {how}. Check it on the roster"
        self.result.warnings.add_for_row(row_number, text)
        return named or USUAL_LEVEL

    def _flag(self, incident: Incident, response: Response, item: ParsedRow) -> None:
        flags = []
        dispatched_before_call = response.dispatched and response.dispatched < item["opened_at"]
        if dispatched_before_call or response.is_out_of_order:
            flags.append(f"Times out of order for {response}")
            incident.needs_review = True
        # Counted even when there are none, which fixes its place in the summary.
        self.result.counts["with times out of order"] += len(flags)
        # Old exports name many units that are long gone, which isn't worth a supervisor's review.
        if item["units"] and response.unit_name.lower() not in self.units:
            flags.append(f"Unknown unit {response}")
            self.result.counts["by units not on the roster"] += 1
        incident.flags = [*incident.flags, *flags]

    def _give_examples(self, incidents: list[Incident]) -> None:
        room = max(0, MOST_EXAMPLES - self.result.examples.total)
        for incident in incidents[:room]:
            opened = full_when(incident.opened_at)
            self.result.examples.add(f"Add {incident}, {opened}, {incident.type}, {incident.address}")

    def as_stored(self, item: ParsedRow) -> dict[str, object]:
        row = item["row"]
        latitude, longitude = item["position"]
        times = item["times"]
        return {
            "incident": item["number"],
            "type": row["type"],
            "units": ", ".join(item["units"]),
            **{words(name): _to_the_second(times.get(name)) for name in self.time_columns},
            "address": row["address"],
            "position": latitude and longitude and f"{latitude:.4f}, {longitude:.4f}",
        }

    def _store(self, batch: _Batch) -> None:
        bulk.insert(batch.new_incidents)
        ids = dict(Incident.objects.filter(center=self.center, number__in=batch.numbers).values_list("number", "pk"))
        for number, response in batch.new_responses:
            response.incident_id = ids[number]
        responses = Response.objects.filter(incident__in=list(ids.values())).order_by().values_list("pk", flat=True)
        stored_before = set(responses) if batch.stored_flags else set()
        bulk.insert([response for _, response in batch.new_responses])
        self.journal.note_added(Incident, [ids[incident.number] for incident in batch.new_incidents])
        self.journal.note_added(Response, set(responses.all()) - stored_before)
        for number, flags_before in batch.stored_flags.items():
            incident = batch.incidents[number]
            if len(incident.flags) > flags_before:
                self._store_flags(incident)

    def _store_flags(self, incident: Incident) -> None:
        with self.journal.noting(incident):
            incident.save(update_fields=["flags", "needs_review"])


def _place(row: Row) -> str:
    """A street with no house number is given with the one that crosses it."""
    street = row.street_address()
    if not row["cross_street"] or row["house_number"] or STARTS_WITH_HOUSE.match(row["address"]):
        return street
    if fold(row["cross_street"]) in fold(street):
        return street
    crossing = f"{row['cross_street']} {row['cross_street_type']}".strip()
    return f"{street} / {crossing}" if street else crossing


def _in_order(times: unit_times.Times) -> unit_times.Times:
    return {name: times[name] for name in CALLED if name in times}


def _to_the_second(moment: datetime | None) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S}" if moment else ""
