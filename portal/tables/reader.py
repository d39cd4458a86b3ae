"""Reads a table's rows by our own column names."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile
from typing import IO

from portal.core import dates
from portal.core.errors import Refused
from portal.region.rules import fold
from portal.tables import cells as values
from portal.tables import legend, repairs, words
from portal.tables.cells import BLANKS, NO, YES, tidy
from portal.tables.columns import Column
from portal.tables.files import Reading, readings
from portal.tables.guess import Guess, Question
from portal.tables.header import MOST_COLUMNS, best_header
from portal.tables.sample import MOST_ROWS, Sample

__all__ = ["Column", "ColumnNeeded", "Row", "Table", "Unsettled", "tidy"]

TOTAL = re.compile(r"(?i)(grand )?totals?:?")
ADDRESS_PARTS = ("house_number", "street_prefix", "street_type", "street_suffix")
# A house's number and then a street's name. "50 Street NW" is only a name.
STARTS_WITH_HOUSE = re.compile(r"(?i)\d+ (?!(st|street|ave?|avenue|rd|road)\.?( [NSEW]{1,2})?$)")


class Unsettled(Refused):
    """A guess that matters is in doubt."""

    def __init__(self, questions: list[Question]) -> None:
        super().__init__(" ".join(map(str, questions)))
        self.questions = questions


class ColumnNeeded(Refused):
    """A refusal that naming one of these columns would settle. `header` is the likely one, if any is."""

    def __init__(self, message: str, columns: Sequence[str], header: str = "") -> None:
        super().__init__(message)
        self.columns = columns
        self.header = header


@dataclass(slots=True)
class Row:
    number: int
    cells: dict[str, str]
    fault: str = ""
    is_short: bool = False
    # All its cells, as the file has them.
    line: Sequence[str] = ()

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def need(self, column: str) -> str:
        if not self[column]:
            raise Refused(f"{column} is empty")
        return self[column]

    def is_total(self, column: str) -> bool:
        return bool(TOTAL.fullmatch(self[column]))

    @property
    def is_totals_row(self) -> bool:
        """Whether its first cell says so. Ask only of a row that is no good otherwise."""
        first = next(filter(str.strip, self.line), "")
        return bool(TOTAL.fullmatch(first.strip()))

    def yes(self, column: str) -> bool | None:
        word = self[column].lower()
        if not word:
            return None
        if word not in YES | NO:
            raise Refused(f"{column} is “{self[column]}”; write yes or no")
        return word in YES

    def decimal(self, column: str) -> float | None:
        if not self[column]:
            return None
        number = values.number(self[column])
        if number is None:
            raise Refused(f"{column} is “{self[column]}”, which isn't a number")
        return number

    def street_address(self) -> str:
        """Puts together an address that is in parts."""
        street = values.without_point(self["address"]) or values.before_point(self["position"])
        if not street or self.cells.keys().isdisjoint(ADDRESS_PARTS):
            return street
        before = [self["house_number"].removesuffix(".0"), self["street_prefix"]]
        if STARTS_WITH_HOUSE.match(street):
            before = []
        # An export may give the whole street as well as its parts.
        has = street.lower().split()
        after = [self["street_type"], self["street_suffix"]]
        before = [part for part in before if part.lower() != has[0]]
        after = [part for part in after if part.lower() not in has[1:]]
        return " ".join(filter(None, [*before, street, *after]))

    def position(self) -> tuple[float | None, float | None]:
        """From `latitude` and `longitude`, unless one cell has it better. Lists write 0, 0 for none."""
        found = (self.decimal("latitude"), self.decimal("longitude"))
        if not any(found) or has_whole_degrees(found):
            found = values.point(self["position"] or self["address"]) or found
        return found if any(found) else (None, None)


class Table:
    def __init__(self, file: IO[bytes], columns: Sequence[Column], sheet: str = "") -> None:
        self.columns = columns
        size = file.seek(0, io.SEEK_END)
        file.seek(max(0, size - 2))
        self.last_bytes = file.read()
        headers = [best_header(reading, columns) for reading in _chosen(readings(file), sheet)]
        options = [header for header in headers if header]
        if not options:
            raise Refused("No rows can be read from the file. Check its quotation marks.")
        best = max(options, key=lambda option: option.fit)
        self.reading = best.reading
        self.header_row = best.number
        self.header = best.cells
        self.notes = [best.reading.note] if best.reading.note else []
        if best.reading.sheet and len(options) > 1:
            others = ", ".join(option.reading.sheet for option in options if option is not best)
            self.notes.append(f"Only the sheet “{best.reading.sheet}” was read. To read another, name it: {others}.")
        # The number of the last row that isn't data.
        self._data_after = self.header_row
        self._repairs: dict[int, repairs.Repair] = {}
        # What a person has said: for one of our columns, its place in a row, or None for none.
        self.chosen: dict[str, int | None] = {}
        self._guess()

    @cached_property
    def samples(self) -> list[Sample]:
        """Also settles which rows are data, and which columns need repair."""
        rows = self._first_rows()
        samples = self._sample(rows)
        self._repairs = repairs.find(samples)
        self.notes += [repair.warning for repair in self._repairs.values() if repair.warning]
        return self._sample([_repaired(row, self._repairs) for row in rows]) if self._repairs else samples

    def _first_rows(self) -> list[list[str]]:
        """Passes over any rows that only describe the columns."""
        numbers = []
        rows = []
        with suppress(Refused):  # It is raised again when the rows are read.
            for number, cells in islice(self._lines(), MOST_ROWS):
                numbers.append(number)
                rows.append(cells[:MOST_COLUMNS])
        skipped = legend.length(self.header, rows)
        for number, cells in zip(numbers[:skipped], rows, strict=False):
            self._data_after = number
            if [tidy(cell) for cell in cells] != self.header:
                shown = ", ".join(filter(None, map(tidy, cells)))[:60]
                self.notes.append(f"Row {number} describes the columns, so it wasn't read as data: “{shown}”.")
        return rows[skipped:]

    def _sample(self, rows: list[list[str]]) -> list[Sample]:
        wordings = words.with_prefixes_apart(self.header)
        prefixes = words.prefixes(wordings)
        return [Sample(place, header, rows, prefixes, wordings[place]) for place, header in enumerate(self.header)]

    def _guess(self) -> None:
        self.guess = Guess(self.columns, self.samples, self.chosen)
        found = self.guess.found
        # For each of our columns that the file has, its place in a row.
        self.places = {column.name: found[column.name].place for column in self.columns if column.name in found}

    @property
    def mapping(self) -> dict[str, str]:
        return {name: self.header[place] for name, place in self.places.items()}

    @property
    def sources(self) -> dict[str, list[Sample]]:
        """For each of our columns that the file has, the one or two that it is read from."""
        return {name: list(self.guess.split.get(name, [self.samples[place]])) for name, place in self.places.items()}

    @property
    def unused(self) -> str:
        return ", ".join(sample.header for sample in self.guess.unused)

    @property
    def titles(self) -> list[str]:
        """The rows above the header."""
        above = takewhile(lambda line: line[0] < self.header_row, self.reading.lines())
        return [" ".join(cells) for _, cells in above]

    def ends_abruptly(self) -> bool:
        return b"\n" not in self.last_bytes and b"\r" not in self.last_bytes

    def place_of(self, header: str) -> int:
        for spelling in (str.strip, fold):
            headers = [spelling(cell) for cell in self.header]
            if spelling(header) and spelling(header) in headers:
                return headers.index(spelling(header))
        raise Refused(f"The file has no column “{header}”.")

    def remap(self, mapping: Mapping[str, str]) -> None:
        """Corrects the guess: for our column names, the file's header, or "" for none."""
        known = [column.name for column in self.columns]
        for name, header in mapping.items():
            if name not in known:
                raise Refused(f"“{name}” isn't one of our columns: {', '.join(known)}.")
            self.chosen[name] = self.place_of(header) if header else None
        if mapping:
            self._guess()

    def check(self) -> None:
        if self.guess.questions:
            raise Unsettled(self.guess.questions)
        missing = [column.name for column in self.columns if column.required and column.name not in self.places]
        if missing:
            shown = ", ".join(filter(None, self.header))[:300]
            message = f"No column for {' or '.join(missing)} was found. Row {self.header_row} has: {shown}."
            raise ColumnNeeded(message, missing)
        headers = [cell.lower() for cell in self.header]
        for header in self.mapping.values():
            if headers.count(header.lower()) > 1:
                raise Refused(f"Row {self.header_row}: two columns are headed “{header}”. Rename or remove one.")

    def require_any(self, *names: str) -> None:
        """Refuses a file that has none of these columns, of which there are at least two."""
        if not any(name in self.places for name in names):
            wanted = f"{', '.join(names[:-1])} or {names[-1]}"
            raise ColumnNeeded(f"No column for {wanted} was found. The header has: {', '.join(self.header)}.", names)

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for number, cells in self.reading.lines():
            if number > self._data_after and any(map(str.isalnum, "".join(cells))):
                yield number, cells

    def __iter__(self) -> Iterator[Row]:
        width = len(self.header)
        heading = {name: header.lower() for name, header in self.mapping.items()}
        needed = repairs.of_times(self.guess.times_of_day) | self._repairs
        for number, line in self._lines():
            cells = _repaired(line, needed) if needed else line
            found = {name: tidy(cells[place]) for name, place in self.places.items() if place < len(cells)}
            if all(found.get(name, "").lower() == header for name, header in heading.items()):
                continue  # The header again, where two exports were joined.
            for name, (day, clock) in self.guess.split.items():
                found[name] = _whole_time(cells, day.place, clock.place)
            row = Row(number, {name: text for name, text in found.items() if text.lower() not in BLANKS}, line=line)
            row.is_short = len(cells) < width
            if width < MOST_COLUMNS and "".join(cells[width:]).strip():
                row.fault = "it has more cells than the header; put quotes around any text with a comma in it"
            yield row


def has_whole_degrees(position: tuple[float | None, float | None]) -> bool:
    """An export that takes a coordinate for an integer moves each place by up to 35 miles."""
    return any(degrees and degrees.is_integer() for degrees in position)


def _repaired(cells: list[str], needed: Mapping[int, repairs.Repair]) -> list[str]:
    cells = cells.copy()
    for place, repair in needed.items():
        if place < len(cells):
            cells[place] = repair.of_cell(tidy(cells[place]))
    return cells


def _chosen(ways: list[Reading], sheet: str) -> list[Reading]:
    named = [reading for reading in ways if fold(reading.sheet) == fold(sheet)]
    if sheet and not named:
        sheets = ", ".join(reading.sheet for reading in ways if reading.sheet) or "none"
        raise Refused(f"The file has no sheet “{sheet}”. It has: {sheets}.")
    return named if sheet else ways


def _whole_time(cells: list[str], *places: int) -> str:
    """A date with no time of day beside it is no time at all."""
    texts = [tidy(cells[place]) if place < len(cells) else "" for place in places]
    day, clock = ("" if text.lower() in BLANKS else text for text in texts)
    return dates.joined(day, clock) if clock else ""
