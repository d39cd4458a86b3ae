import io
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from portal.core.dates import Dates, day_comes_first, localize
from portal.core.errors import Refused
from portal.tables.reader import Column, Table
from tests.helpers import at

COLUMNS = [Column("name", "hospital name", required=True), Column("county")]
CLEAN = 'name,county\n"St. René, North",York\nMercy,Adams\n'
ROWS = [{"name": "St. René, North", "county": "York"}, {"name": "Mercy", "county": "Adams"}]


def read(content):
    table = Table(io.BytesIO(content), COLUMNS)
    table.check()
    return [row.cells for row in table]


def workbook():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet("About").write(0, 0, "Notes")
        sheet = book.add_worksheet("List")
        for number, cells in enumerate([["Our hospitals"], [], ["Name", "County"], *(row.values() for row in ROWS)]):
            sheet.write_row(number, 1, cells)
    return file.getvalue()


SAVED = {
    **{name: CLEAN.encode(name) for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]},
    "semicolons": "sep=;\r\nNAME;County\r\nSt. René, North;York\r\nMercy;Adams".encode(),
    "tabs": "County\tHospital_Name\rYork\tSt. René, North\rAdams\t Mercy\xa0\r".encode(),
    "tildes": "name~county\nSt. René, North~York\nMercy~Adams".encode(),
    "title and blank rows": ("Hospitals, 2026\n\n" + CLEAN.replace("Mercy", ",\n\nname,county\nMercy")).encode(),
    "workbook": workbook(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(form):
    assert read(SAVED[form]) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.4", "isn't a table"),
        (b"name\nRen\xc3\xa9\nZo\xeb\n", "Row 3 isn't UTF-8"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"county\nYork", "No column for name"),
        (b"title,county\nMercy,York", "Is “title” the column for name"),
        (b"name," + b"," * 1_100_000, "one line has over"),
        (b'{"features": [', "whole GeoJSON"),
        (b"name,Name\na,b", "two columns"),
        (b'name,county\nMercy,York\n"Open,York\nOther,Adams\n', "Row 3: a quotation mark"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_an_unreadable_file_gets_its_cause(content, message):
    with pytest.raises(Refused, match=message):
        read(content)


def moment(text, day_first=False, after=None):
    warnings = []
    return Dates(ZoneInfo("America/New_York"), day_first, warnings.append).read(text, "start", after), warnings


@pytest.mark.parametrize(
    "text",
    [
        *("2026-02-03 14:30", "2026-02-03T19:30:00Z", "2026-02-03T11:30:00-08:00", "2026/02/03 14:30:00"),
        *("2/3/2026 2:30 PM", "02/03/26 14:30", "2/3/2026 1430", "Feb 3, 2026 2:30pm", "3-Feb-2026 14:30"),
        *("2026-02-03 11:30 PST", "46056.6041666667", "1770147000", "2026-02-03 @ 14:30:00"),
    ],
)
def test_usual_date_spellings(text):
    assert moment(text) == (at("2026-02-03T14:30-05:00"), [])


@pytest.mark.parametrize("text", ["2026-02-30 10:00", "14:30", "2026-02-03", "soon", "13/13/2026 10:00", "2/3 10:00"])
def test_an_incomplete_or_impossible_time_is_refused(text):
    with pytest.raises(Refused, match="start"):
        moment(text)


@pytest.mark.parametrize(
    ("dates", "answer"),
    [(["02/03/2026", "13/03/2026"], True), (["02/03/2026", "03/13/2026"], False), (["02/03/2026"], None)],
)
def test_a_file_shows_whether_its_days_come_first(dates, answer):
    assert day_comes_first(dates) is answer


def test_a_date_can_be_read_day_first():
    assert moment("03/02/2026 14:30", day_first=True)[0] == at("2026-02-03T14:30-05:00")


@pytest.mark.parametrize(
    ("text", "after", "instant", "warning"),
    [
        ("2026-03-08 02:30", None, "2026-03-08T03:30-04:00", "read as 03:30 EDT"),
        ("2026-11-01 01:30", None, "2026-11-01T01:30-04:00", "the first (EDT)"),
        ("2026-11-01 01:10", at("2026-11-01T01:30-04:00"), "2026-11-01T01:10-05:00", "the second (EST)"),
    ],
)
def test_a_time_in_a_clock_change_gets_a_stated_reading(text, after, instant, warning):
    found, warnings = moment(text, after=after)
    assert found == at(instant)
    assert warning in warnings[0]


def test_2400_is_the_end_of_the_day():
    assert moment("2026-02-03 24:00")[0] == at("2026-02-04T00:00-05:00")


# Lord Howe's clocks go back by half an hour, so only one hourly reading falls in the repeated time.
@pytest.mark.parametrize(
    ("name", "doubts"), [("America/New_York", 2), ("America/Havana", 2), ("Australia/Lord_Howe", 1)]
)
def test_every_local_hour_of_a_year_is_read_as_its_own_instant(name, doubts):
    zone = ZoneInfo(name)
    doubted = 0
    for hours in range(365 * 24):
        instant = datetime(2025, 1, 1, 0, 15, tzinfo=UTC) + timedelta(hours=hours)
        found, doubt = localize(instant.astimezone(zone).replace(tzinfo=None, fold=0), zone, after=instant)
        assert found == instant
        if doubt:
            doubted += 1
    assert doubted == doubts
