"""Finds a table's header, and reads its rows by our own column names."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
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
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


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
        if word and word not in YES | NO:
            raise Refused(f"{column} is “{self[column]}”; write yes or no")
        return word in YES if word else None

    def decimal(self, column: str) -> float | None:
        if not self[column]:
            return None
        with suppress(ValueError):
            if math.isfinite(value := float(self[column].replace(",", ".").replace("−", "-").rstrip("°"))):
                return value
        raise Refused(f"{column} is “{self[column]}”, which isn't a number")


def _match(header: list[str], columns: Sequence[Column]) -> dict[str, int]:
    exact = [fold(cell) for cell in header]
    plain = [fold(re.sub(r"\(.*?\)|\[.*?\]", "", cell)) for cell in header]
    found: dict[str, int] = {}
    for spelling in (exact, plain):
        for column in columns:
            places = (i for name in column.headers for i, cell in enumerate(spelling) if cell == name)
            place = next((i for i in places if i not in found.values()), None)
            if place is not None:
                found.setdefault(column.name, place)
    return found


@dataclass
class _Header:
    reading: Reading
    number: int
    cells: list[str]
    places: dict[str, int]

    @property
    def fit(self) -> tuple[int, int]:
        return len(self.places), sum(map(bool, self.cells))


def _best_header(reading: Reading, columns: Sequence[Column]) -> _Header | None:
    options = []
    with suppress(Refused):  # A wrong delimiter often breaks the quoting. Real faults show when rows are read.
        for number, cells in islice(reading.lines(), HEADER_WITHIN):
            if any(header := [tidy(cell) for cell in cells]):
                options.append(_Header(reading, number, header, _match(header, columns)))
    best = max(options, key=lambda option: len(option.places), default=None)
    return best if best and best.places else max(options, key=lambda option: option.fit, default=None)


class Table:
    def __init__(self, file: IO[bytes], columns: Sequence[Column]) -> None:
        self.columns = columns
        file.seek(max(0, file.seek(0, 2) - 2))
        self.last_bytes = file.read()
        options = [header for way in readings(file) if (header := _best_header(way, columns))]
        if not options:
            raise Refused("No rows can be read from the file. Check its quotation marks.")
        best = max(options, key=lambda option: option.fit)
        self.reading, self.header_row, self.header, self.places = (
            best.reading,
            best.number,
            best.cells,
            best.places,
        )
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
        return not {10, 13} & set(self.last_bytes)

    def remap(self, mapping: Mapping[str, str]) -> None:
        """Corrects the guess: for our column names, the file's header, or "" for none."""
        headers = [fold(cell) for cell in self.header]
        for name, header in mapping.items():
            if name not in (known := [column.name for column in self.columns]):
                raise Refused(f"“{name}” isn't one of our columns: {', '.join(known)}.")
            if header and fold(header) not in headers:
                raise Refused(f"The file has no column “{header}”.")
            self.places.pop(name, None)
            if header:
                self.places[name] = headers.index(fold(header))

    def check(self) -> None:
        if missing := [c.name for c in self.columns if c.required and c.name not in self.places]:
            shown = ", ".join(filter(None, self.header))[:300]
            raise Refused(f"No column for {' or '.join(missing)} was found. Row {self.header_row} has: {shown}.")
        for header in self.mapping.values():
            if [cell.lower() for cell in self.header].count(header.lower()) > 1:
                raise Refused(f"Row {self.header_row}: two columns are headed “{header}”. Rename or remove one.")

    def __iter__(self) -> Iterator[Row]:
        width = len(self.header)
        heading = {name: header.lower() for name, header in self.mapping.items()}
        for number, cells in self.reading.lines():
            if number <= self.header_row or not any(map(str.isalnum, "".join(cells))):
                continue
            found = {name: tidy(cells[place]) for name, place in self.places.items() if place < len(cells)}
            if all(found.get(name, "").lower() == header for name, header in heading.items()):
                continue  # The header again, where two exports were joined.
            row = Row(number, {name: text for name, text in found.items() if text.lower() not in BLANKS})
            row.is_short = len(cells) < width
            if "".join(cells[width:]).strip():
                row.fault = "it has more cells than the header; put quotes around any text with a comma in it"
            yield row
