"""Turns a workbook or GeoJSON into lines of JSON: a sheet's name, then a list of cells for each of its rows.

It runs as a process of its own, with a limit on its memory, since a small file can describe a huge table. It reads
the file from standard input, and imports nothing of Divertboard's.
"""

import io
import json
import resource
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# The exit status for a file that isn't what it seemed to be. Any other failure is for want of room.
DAMAGED = 3
MOST_OUTPUT = 600_000_000


def _as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, timedelta) and cell >= timedelta():
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, date) and not isinstance(cell, datetime):
        cell = datetime.combine(cell, time())  # A workbook can't tell midnight from no time.
    return str(cell)


def _sheet_rows(sheet: CalamineSheet) -> Iterator[list[str]]:
    """A cell that is merged down several rows is given in each of them."""
    _, first_column = sheet.start or (0, 0)
    # For each row, the columns where a merged cell starts in it, and the last row that each covers.
    merges = defaultdict(list)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        merges[top].append((left - first_column, bottom))
    carried: dict[int, tuple[str, int]] = {}
    for number, values in enumerate(sheet.iter_rows()):
        cells = [_as_text(value) for value in values]
        for column, bottom in merges.get(number, []):
            if 0 <= column < len(cells):
                carried[column] = cells[column], bottom
        for column, (text, bottom) in carried.items():
            if number <= bottom:
                cells[column] = text
        yield cells


def _workbook(content: bytes) -> Iterator[str | list[str]]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.height:
                yield about.name
                yield from _sheet_rows(sheet)


def _feature_cells(feature: dict[str, Any]) -> dict[str, object]:
    cells = dict(feature.get("properties") or {})
    geometry = feature.get("geometry") or {}
    point = geometry.get("coordinates")
    if point and geometry["type"] == "MultiPoint":
        point = point[0]
    if point and geometry["type"] in ("Point", "MultiPoint"):
        cells["geometry"] = f"POINT ({point[0]} {point[1]})"
    return cells


def _geojson(content: bytes) -> Iterator[str | list[str]]:
    records = [_feature_cells(feature) for feature in json.loads(content)["features"]]
    header = list(dict.fromkeys(name for record in records for name in record))
    yield ""
    yield header
    for record in records:
        yield [_as_text(record.get(name)) for name in header]


def main(kind: str, most_memory: str) -> int:
    with suppress(ValueError):  # The operator's own limit is lower.
        resource.setrlimit(resource.RLIMIT_AS, (int(most_memory), int(most_memory)))
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_FSIZE, (MOST_OUTPUT, MOST_OUTPUT))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    convert = _workbook if kind == "workbook" else _geojson
    try:
        for line in convert(sys.stdin.buffer.read()):
            print(json.dumps(line))
    except CalamineError as error:
        return 1 if "limit exceeded" in str(error) else DAMAGED
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
