"""Workbooks as people keep their logs in them."""

import io
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter
from django.core.management import CommandError

from divert.models import Divert
from tests.helpers import at, command

pytestmark = pytest.mark.usefixtures("region")
FORMATS = {datetime: "m/d/yy h:mm", date: "m/d/yy", time: "h:mm", timedelta: "[h]:mm"}
HEADER = ["Hospital", "Start", "End"]
MORNING = [datetime(2025, 5, 6, 8), datetime(2025, 5, 6, 9)]  # noqa: DTZ001
EVENING = [datetime(2025, 5, 6, 20), datetime(2025, 5, 6, 21)]  # noqa: DTZ001


def fill(book, rows, left=0):
    sheet = book.add_worksheet()
    for number, cells in enumerate(rows, start=2):
        for place, cell in enumerate(cells, start=left):
            sheet.write(number, place, cell, book.add_format({"num_format": FORMATS.get(type(cell), "General")}))
    return sheet


@pytest.fixture
def load(table):
    """Imports diverts from the workbook that `write` fills."""

    def from_workbook(write):
        file = io.BytesIO()
        with xlsxwriter.Workbook(file) as book:
            write(book)
        command("import_diverts", table(file.getvalue(), "log.xlsx"))
        return list(Divert.objects.order_by("started_at"))

    return from_workbook


def test_a_time_typed_as_a_number_keeps_its_zeros(load):
    rows = [["Hospital", "Date", "Time on", "Time off"], ["York Hospital", date(2025, 5, 6), 5, 145]]
    [divert] = load(lambda book: fill(book, rows))
    assert divert.started_at == at("2025-05-06T00:05-04:00")
    assert divert.ends_at == at("2025-05-06T01:45-04:00")


@pytest.mark.parametrize("header", ["Duration", "Hours", "Duration (minutes)"])
def test_a_length_in_a_cell_of_its_own_kind_needs_no_unit(load, header):
    rows = [["Hospital", "Start", header], ["York Hospital", MORNING[0], timedelta(hours=26, minutes=15)]]
    [divert] = load(lambda book: fill(book, rows))
    assert divert.lasted == timedelta(hours=26, minutes=15)


def test_a_date_with_a_blank_time_isnt_midnight(load):
    day = date(2025, 5, 6)
    rows = [["Hospital", "Begin date", "Begin time", "End date", "End time"], ["York Hospital", day, "", day, time(9)]]
    with pytest.raises(CommandError, match="Row 4: start is empty"):
        load(lambda book: fill(book, rows))


@pytest.mark.parametrize("left", [0, 2])
def test_a_name_merged_down_two_rows_is_in_both(load, left):
    def write(book):
        sheet = fill(book, [HEADER, ["", *MORNING], ["", *EVENING]], left)
        sheet.merge_range(3, left, 4, left, "York Hospital")

    assert [divert.hospital.slug for divert in load(write)] == ["york-hospital", "york-hospital"]


def test_a_hidden_sheet_isnt_read(load):
    def write(book):
        old = fill(book, [[*HEADER, "Reason"], ["York Hospital", *MORNING, "Beds"]])
        fill(book, [HEADER, ["York Hospital", *EVENING]]).activate()
        old.hide()

    [divert] = load(write)
    assert divert.started_at == at("2025-05-06T20:00-04:00")


@pytest.mark.parametrize("column", [20, 16_000])
def test_a_stray_cell_far_away_is_refused_with_its_remedy(load, column):
    def write(book):
        fill(book, [HEADER, ["York Hospital", *MORNING]]).write(1_000_000, column, "x")

    with pytest.raises(CommandError, match="stray cell"):
        load(write)


def test_formatting_far_away_does_no_harm(load):
    def write(book):
        fill(book, [HEADER, ["York Hospital", *MORNING]]).write_blank(1_000_000, 200, "", book.add_format({"bold": 1}))

    assert len(load(write)) == 1


def test_a_sheet_can_be_chosen(table):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        fill(book, [HEADER, ["York Hospital", *MORNING]])
        fill(book, [HEADER, ["York Hospital", *EVENING]])
    command("import_diverts", table(file.getvalue(), "log.xlsx"), "--sheet", "sheet2")
    assert Divert.objects.get().started_at == at("2025-05-06T20:00-04:00")
