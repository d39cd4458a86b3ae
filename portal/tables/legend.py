"""Finds the rows under a header that describe its columns, by their types or in words, and aren't data."""

import re
from collections.abc import Sequence
from itertools import takewhile

from portal.core import dates
from portal.tables.cells import BLANKS, tidy
from portal.tables.contents import share
from portal.tables.words import words

MOST_ROWS = 3
ROWS_COMPARED = 20
LEAST_WORDS_IN_PROSE = 3
# A type as a database or a spreadsheet names it, the pattern of a date or a time, or a tag like #loc+name.
TYPE = re.compile(
    r"(?i)(text|str(ing)?|n?(var)?char(acter)?|(big|small)?int(eger)?|long|float|double|decimal|real|num(ber|eric)?|"
    r"bool(ean)?|date|time|date ?/?time|timestamp|object|point|geometry|required|optional)\d* ?(\([\w, ]+\))?"
    r"|(?=.*(yy|hh))[ymdhst/:. -]+|#[a-z]\w+( ?\+\w+)*"
)


def _cell(row: Sequence[str], place: int) -> str:
    text = tidy(row[place]) if place < len(row) else ""
    return "" if text.lower() in BLANKS else text


def _is_figure(cell: str) -> bool:
    """Whether it is a number, a phone, a date or a time."""
    if re.search(r"[^\W\d]{4}", cell):
        return len(cell.split()) <= 5 and cell[-1:] in "0123456789Mm" and dates.is_moment(cell)
    return any(map(str.isdigit, cell)) and not TYPE.fullmatch(cell)


def _is_numbered(cell: str, heading: str) -> bool:
    """Whether it is a figure with its column's word, as "Station 6" is among stations like "82"."""
    rest = words(cell) - words(heading)
    return any(map(str.isdigit, rest)) and all(word.isdigit() or len(word) == 1 for word in rest)


def _describes(row: Sequence[str], header: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """A row is judged where the rows below it have figures, since a name can have any words."""
    filled = {place: cell for place in range(len(header)) if (cell := _cell(row, place))}
    if len(filled) > 1 and all(map(TYPE.fullmatch, filled.values())):
        return True
    judged = {}
    for place, cell in filled.items():
        column = [text for other in below if (text := _cell(other, place))]
        if column and share(_is_figure)(column) >= 0.5:
            if _is_figure(cell) or _is_numbered(cell, header[place]):
                return False
            judged[header[place]] = cell
    described = [
        cell
        for heading, cell in judged.items()
        if TYPE.fullmatch(cell)
        or words(cell) & words(heading)
        or (len(judged) > 1 and len(cell.split()) >= LEAST_WORDS_IN_PROSE)
    ]
    return len(described) * 2 >= len(judged) > 0


def length(header: Sequence[str], rows: Sequence[Sequence[str]]) -> int:
    """How many of the first rows describe the columns."""

    def is_legend(index: int) -> bool:
        return _describes(rows[index], header, rows[index + 1 : index + ROWS_COMPARED])

    return len(list(takewhile(is_legend, range(min(MOST_ROWS, len(rows))))))
