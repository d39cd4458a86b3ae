"""Finds which row of a file is its header, and which way of reading the file shows it best."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from portal.core.errors import Refused
from portal.tables.cells import tidy
from portal.tables.columns import Column
from portal.tables.files import Reading
from portal.tables.words import prefixes, with_prefixes_apart

HEADER_WITHIN = 30
MOST_COLUMNS = 500
# A cell of data can have one of a column's words too, but has others with it.
CLEARLY_NAMED = 0.72


class Fit(NamedTuple):
    """How much a row looks like the header. The first of these counts most."""

    names_a_required_column: bool
    columns_named: int
    headings: int


@dataclass
class Header:
    reading: Reading
    number: int
    cells: list[str]
    fit: Fit


def _fit(cells: list[str], columns: Sequence[Column]) -> Fit:
    headings = with_prefixes_apart([cell for cell in cells if cell[:1].isalpha()])
    shared = prefixes(cell.split()[0] for cell in headings)
    named = [column for column in columns if any(column.named_by(cell, shared) >= CLEARLY_NAMED for cell in headings)]
    naming = {cell for cell in headings if any(column.named_by(cell, shared) >= CLEARLY_NAMED for column in named)}
    return Fit(any(column.required for column in named), len(naming), len(headings))


def best_header(reading: Reading, columns: Sequence[Column]) -> Header | None:
    options = []
    with suppress(Refused):  # A wrong delimiter often breaks the quoting. Real faults show when rows are read.
        for number, cells in islice(reading.lines(), HEADER_WITHIN):
            header = [tidy(cell) for cell in cells[:MOST_COLUMNS]]
            if any(header):
                options.append(Header(reading, number, header, _fit(header, columns)))
    # A title fills one cell, whatever its words.
    if any(option.fit.headings > 2 for option in options):
        options = [option for option in options if option.fit.headings > 1]
    # Of rows that name as many columns, the first is the header, and the rest are data.
    return max(options, key=lambda option: (option.fit.columns_named, option.fit.headings > 1), default=None)
