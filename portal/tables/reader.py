"""Finds a table's header, and reads its rows by our own column names."""

import io
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import IO

from portal.core.errors import Refused
from portal.region.rules import fold
from portal.tables.files import Reading, readings

HEADER_WITHIN = 30
BLANKS = {"n/a", "#n/a", "null", "nan", "not available", "-", "--", "—", "-999", "\\n"}
YES = {"yes", "y", "true", "t", "1", "x", "✓", "✔"}
NO = {"no", "n", "false", "f", "0", "none"}
# A terminal's colour codes, control characters and spaces of no width.
UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff]")


class Column:
    """A column by our name, and the other headers that mean it, likeliest first."""

    def __init__(self, name: str, others: str = "", *, required: bool = False) -> None:
        self.name = name
        self.required = required
        self.headers = [fold(header) for header in [name, *others.split(",")] if header]


def tidy(cell: str) -> str:
    if cell.isprintable() and "  " not in cell and "=" not in cell:
        return cell.strip()
    text = " ".join(UNSEEN.sub("", cell).split())
    # Excel's way to keep leading zeros.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text


@dataclass(slots=True)
class Row:
    number: int
    cells: dict[str, str]
    fault: str = ""
    is_short: bool = False

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def need(self, column: str) -> str:
        if not self[column]:
            raise Refused(f"{column} is empty")
        return self[column]

    def is_total(self, column: str) -> bool:
        return bool(re.fullmatch(r"(?i)(grand )?totals?:?", self[column]))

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
        text = self[column].replace(",", ".").replace("−", "-").rstrip("°")
        with suppress(ValueError):
            value = float(text)
            if math.isfinite(value):
                return value
        raise Refused(f"{column} is “{self[column]}”, which isn't a number")


def _match(header: list[str], columns: Sequence[Column]) -> dict[str, int]:
    """For each of our columns that the header has, its place. No two get the same place."""
    exact = [fold(cell) for cell in header]
    without_brackets = [fold(re.sub(r"\(.*?\)|\[.*?\]", "", cell)) for cell in header]
    found: dict[str, int] = {}
    for spelling in (exact, without_brackets):
        for column in columns:
            place = _free_place(column, spelling, taken=found.values())
            if place is not None:
                found.setdefault(column.name, place)
    return found


def _free_place(column: Column, header: list[str], taken: Collection[int]) -> int | None:
    for name in column.headers:
        for place, cell in enumerate(header):
            if cell == name and place not in taken:
                return place
    return None


@dataclass
class _Header:
    reading: Reading
    number: int
    cells: list[str]
    places: dict[str, int]

    @property
    def fit(self) -> tuple[int, int]:
        """The best header has the most of our columns, and then the most cells filled."""
        filled = [cell for cell in self.cells if cell]
        return len(self.places), len(filled)


def _best_header(reading: Reading, columns: Sequence[Column]) -> _Header | None:
    options = []
    with suppress(Refused):  # A wrong delimiter often breaks the quoting. Real faults show when rows are read.
        for number, cells in islice(reading.lines(), HEADER_WITHIN):
            header = [tidy(cell) for cell in cells]
            if any(header):
                options.append(_Header(reading, number, header, _match(header, columns)))
    if any(option.places for option in options):
        return max(options, key=lambda option: len(option.places))
    return max(options, key=lambda option: option.fit, default=None)


class Table:
    def __init__(self, file: IO[bytes], columns: Sequence[Column]) -> None:
        self.columns = columns
        size = file.seek(0, io.SEEK_END)
        file.seek(max(0, size - 2))
        self.last_bytes = file.read()
        headers = [_best_header(reading, columns) for reading in readings(file)]
        options = [header for header in headers if header]
        if not options:
            raise Refused("No rows can be read from the file. Check its quotation marks.")
        best = max(options, key=lambda option: option.fit)
        self.reading = best.reading
        self.header_row = best.number
        self.header = best.cells
        # For each of our columns that the file has, its place in a row.
        self.places = best.places
        self.notes = [best.reading.note] if best.reading.note else []
        if best.reading.sheet and len(options) > 1:
            self.notes.append(f"Only the sheet “{best.reading.sheet}” was read.")

    @property
    def mapping(self) -> dict[str, str]:
        return {name: self.header[place] for name, place in self.places.items()}

    @property
    def unused(self) -> str:
        return ", ".join(cell for place, cell in enumerate(self.header) if cell and place not in self.places.values())

    def ends_abruptly(self) -> bool:
        return b"\n" not in self.last_bytes and b"\r" not in self.last_bytes

    def remap(self, mapping: Mapping[str, str]) -> None:
        """Corrects the guess: for our column names, the file's header, or "" for none."""
        headers = [fold(cell) for cell in self.header]
        known = [column.name for column in self.columns]
        for name, header in mapping.items():
            if name not in known:
                raise Refused(f"“{name}” isn't one of our columns: {', '.join(known)}.")
            if header and fold(header) not in headers:
                raise Refused(f"The file has no column “{header}”.")
            self.places.pop(name, None)
            if header:
                self.places[name] = headers.index(fold(header))

    def check(self) -> None:
        missing = [column.name for column in self.columns if column.required and column.name not in self.places]
        if missing:
            shown = ", ".join(filter(None, self.header))[:300]
            raise Refused(f"No column for {' or '.join(missing)} was found. Row {self.header_row} has: {shown}.")
        headers = [cell.lower() for cell in self.header]
        for header in self.mapping.values():
            if headers.count(header.lower()) > 1:
                raise Refused(f"Row {self.header_row}: two columns are headed “{header}”. Rename or remove one.")

    def require_any(self, *names: str) -> None:
        """Refuses a file that has none of these columns, of which there are at least two."""
        if not any(name in self.places for name in names):
            wanted = f"{', '.join(names[:-1])} or {names[-1]}"
            raise Refused(f"No column for {wanted} was found. The header has: {', '.join(self.header)}.")

    def __iter__(self) -> Iterator[Row]:
        width = len(self.header)
        heading = {name: header.lower() for name, header in self.mapping.items()}
        for number, cells in self.reading.lines():
            is_blank = not any(map(str.isalnum, "".join(cells)))
            if number <= self.header_row or is_blank:
                continue
            found = {name: tidy(cells[place]) for name, place in self.places.items() if place < len(cells)}
            if all(found.get(name, "").lower() == header for name, header in heading.items()):
                continue  # The header again, where two exports were joined.
            row = Row(number, {name: text for name, text in found.items() if text.lower() not in BLANKS})
            row.is_short = len(cells) < width
            if "".join(cells[width:]).strip():
                row.fault = "it has more cells than the header; put quotes around any text with a comma in it"
            yield row
