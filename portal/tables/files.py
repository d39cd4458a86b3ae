"""Turns a CSV, TSV, workbook or GeoJSON into rows of cells, however it was saved."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO

from portal.core.errors import Refused
from portal.tables.sheets import Sheets

# Each row's number, and its cells.
Lines = Iterator[tuple[int, list[str]]]

LONGEST_LINE = 500_000
DELIMITERS = ",\t;|"
RARE_DELIMITERS = "~^¬"
# UTF-32 comes first, since one of its marks begins with one of UTF-16's.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# How files begin: XLSX and XLS, then PDF and gzip.
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
OTHER_FILE_STARTS = (b"%PDF", b"\x1f\x8b")
UNREADABLE = "\ufffd"
SAVE_AS = "Save it as CSV or XLSX and try again."


@dataclass(frozen=True)
class Reading:
    """One way to read a file: a sheet of a workbook, or text with one delimiter."""

    lines: Callable[[], Lines]
    note: str = ""
    sheet: str = ""


def readings(file: IO[bytes]) -> list[Reading]:
    file.seek(0)
    head = file.read(4096)
    if not head.strip():
        raise Refused("The file is empty.")
    if head.startswith(WORKBOOK_STARTS):
        return _sheets(file, "workbook")
    if head.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        return _sheets(file, "geojson")
    encoding = _encoding(file, head)
    _refuse_endless_lines(file)
    note = ""
    if encoding == "cp1252":
        note = "The file isn't UTF-8, so it was read as Windows-1252. Check any accented letters."
    start = head.decode(encoding, errors="ignore")
    delimiters = [*DELIMITERS, *(each for each in RARE_DELIMITERS if start.count(each) > 1)]
    return [Reading(partial(_text_lines, file, encoding, delimiter), note) for delimiter in delimiters]


def _encoding(file: IO[bytes], head: bytes) -> str:
    for name in _likely_encodings(head):
        if _decodes_as(file, name):
            return name
        _refuse_mixed_text(file)
    raise Refused("The file's text encoding isn't recognised. Save it as “CSV UTF-8” and try again.")


def _likely_encodings(head: bytes) -> list[str]:
    for mark, name in MARKS:
        if head.startswith(mark):
            return [name]
    # In UTF-16, one of the two bytes of most characters is zero.
    if head.count(0) > len(head) // 4:
        zeros_come_second = head[1::2].count(0) > head[::2].count(0)
        return ["utf-16-le" if zeros_come_second else "utf-16-be"]
    if 0 in head or head.startswith(OTHER_FILE_STARTS):
        raise Refused(f"This isn't a table. {SAVE_AS}")
    return ["utf-8-sig", "cp1252"]


def _decodes_as(file: IO[bytes], encoding: str) -> bool:
    file.seek(0)
    chunks = iter(partial(file.read, 1 << 20), b"")
    try:
        for _ in codecs.iterdecode(chunks, encoding):
            pass
    except UnicodeError:
        return False
    return True


def _refuse_mixed_text(file: IO[bytes]) -> None:
    """UTF-8 with a stray byte, read as Windows-1252, would garble every accent in the file."""
    file.seek(0)
    stray_row = None
    has_accents = False
    for number, line in enumerate(file, start=1):
        text = line.decode(errors="replace")
        if stray_row is None and UNREADABLE in text:
            stray_row = number
        if not text.replace(UNREADABLE, "").isascii():
            has_accents = True
        if stray_row and has_accents:
            raise Refused(
                f"Row {stray_row} isn't UTF-8 text, though other rows are. Retype it, or save the file again."
            )


def _refuse_endless_lines(file: IO[bytes]) -> None:
    """One line is held whole while it is split into cells."""
    file.seek(0)
    for chunk in iter(partial(file.read, LONGEST_LINE), b""):
        if len(chunk) == LONGEST_LINE and b"\n" not in chunk and b"\r" not in chunk:
            raise Refused(f"This isn't a table: one line has over {LONGEST_LINE:,} characters. {SAVE_AS}")


def _text_lines(file: IO[bytes], encoding: str, delimiter: str) -> Lines:
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    number = 0
    try:
        rows = csv.reader(text, delimiter=delimiter, strict=True, skipinitialspace=True)
        for number, cells in enumerate(rows, start=1):
            yield number, cells
    except csv.Error as error:
        raise Refused(f"Row {number + 1}: a quotation mark is unclosed or misplaced ({error}).") from error
    finally:
        if not file.closed:
            text.detach()  # Or the wrapper would close the file.


def _sheets(file: IO[bytes], kind: str) -> list[Reading]:
    sheets = Sheets(file, kind)
    if not sheets.starts:
        raise Refused("The workbook is empty, or all its sheets are hidden.")
    return [Reading(partial(sheets.lines, name), sheet=name) for name in sheets.starts]
