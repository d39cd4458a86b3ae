"""Reads one row of a CAD's export: its call, its units and their times."""

import hashlib
from datetime import datetime
from typing import TypedDict

from django.utils import timezone

from dispatch.incidents.importers import unit_times
from dispatch.incidents.importers.columns import CALLED, unit_names
from dispatch.profiles.schema import Profile
from dispatch.units.models import Unit
from portal.core.dates import joined
from portal.core.errors import Refused
from portal.region.rules import fold
from portal.tables.cells import named_times
from portal.tables.importer import Importer, LeftOut
from portal.tables.reader import STARTS_WITH_HOUSE, Row

# The most characters that each column can hold.
LIMITS = {"incident": 40, "type": 100, "address": 200, "box": 30, "disposition": 100, "hospital": 170}
LONGEST_UNIT_NAME = 40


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


class RowReader:
    def __init__(self, importer: Importer[ParsedRow], profile: Profile, units: dict[str, Unit]) -> None:
        """`units` are the center's, by their names in lower case."""
        self.importer = importer
        self.table = importer.table
        self.profile = profile
        self.units = units
        self.has_only_days = self._has_only_days()
        if self.has_only_days:
            header = self.table.mapping["received"]
            importer.result.warnings.add(f"“{header}” has no times of day, so each call was put at midnight.")
        else:
            self._warn_of_one_time_of_day()
        self.emergencies = {fold(word) for word in importer.options["emergency"].split(",")} - {""}
        self.time_columns = [name for name in CALLED if name in self.table.places]
        self.lists_times = any(self.table.sources[name][-1].holds_named_times for name in self.time_columns)
        # A data frame writes 7 as 7.0. Beside a 7.1, the decimal is part of the number.
        numbers = self.table.sources["incident"][0].filled if "incident" in self.table.places else []
        self.has_whole_numbers = all(number.removesuffix(".0").isdecimal() for number in numbers)
        self.now = timezone.now()
        self.warned_of_priorities = False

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
                self.importer.result.warnings.add(
                    f"“{sample.header}” has one time of day throughout, so it may be only a date."
                )

    def read(self, row: Row) -> ParsedRow:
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
        position = self.importer.position_of(row)
        if position.count(None) == 1:
            self.importer.warn("only one of latitude and longitude is given, so neither was read")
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
                dated = text if first else self.importer.with_day(row, text)
                times[name] = self.importer.dates.read_after(dated, name, first)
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
                dated = [self.importer.with_day(row, text) for _, text in entries]
                first = unit_times.earliest([self.importer.dates.read(text, name) for text in dated])
            listed[name] = [(unit, self.importer.dates.read_after(text, name, first)) for unit, text in entries]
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
        return f"{opened_at.astimezone(self.importer.dates.zone):%y%m%d}-{digest[:10]}"

    def _priority(self, text: str) -> str:
        if self.emergencies:
            return "emergency" if fold(text) in self.emergencies else "routine"
        if text.lower() in self.profile.priorities:
            return text.lower()
        # One CAD's priority 3 is another's priority 1, so codes aren't guessed.
        if text and not self.warned_of_priorities:
            self.warned_of_priorities = True
            advice = f"name those that are with {self.importer.option('emergency')}"
            self.importer.warn(f"priorities like “{text}” were read as emergencies; {advice}")
        return "emergency"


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
