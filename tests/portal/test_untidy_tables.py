"""Rows that aren't data, dates in odd forms and addresses in parts. Every row here is invented."""

import io

import pytest

from dispatch.incidents.importers.history import HistoryImporter
from dispatch.units.importer import RosterImporter
from portal.lists.importer import HospitalImporter
from portal.tables.reader import Table

CALLS = "7,Fall,2025-04-02 10:00,40.0411\n8,Fire,2025-04-02 11:00,40.0511"


def read(text, kind=HistoryImporter):
    return Table(io.BytesIO(text.encode()), kind.columns)


def column(table, name):
    return [row[name] for row in table]


@pytest.mark.parametrize(
    "legend",
    [
        "int64,varchar(20),datetime,float",
        "Incident number,What it was,When the call came,Degrees north of the equator",
        ",,YYYY-MM-DD HH:MM,",
        "#event+id,#event+type,#date,#geo+lat",
        "Incident number,Nature,Time received,Latitude\nnumber,text,date,number",
    ],
)
def test_rows_that_describe_the_columns_are_passed_over(legend):
    table = read(f"inc_no,call_type,received,lat\n{legend}\n{CALLS}")
    assert column(table, "incident") == ["7", "8"]
    assert "Row 2 describes the columns" in table.notes[0]


@pytest.mark.parametrize("row", ["6,Fall,some time ago,", "X,Fall,soon,north"])
def test_a_bad_first_row_is_still_data(row):
    assert len(list(read(f"inc_no,call_type,received,lat\n{row}\n{CALLS}"))) == 3


def test_a_hospital_whose_cells_echo_the_header_is_still_data():
    text = "Hospital,County,Phone\nOak Hospital,Elm County,ask at the desk\nAsh Hospital,Elm County,555-555-0101"
    assert column(read(text, HospitalImporter), "name") == ["Oak Hospital", "Ash Hospital"]


@pytest.mark.parametrize(
    "rows",
    [
        "2025-04-02,12/30/1899 09:05:00\n2025-04-20,12/30/1899 23:58:00",
        "2025-04-02 00:00:01,2026-01-09 09:05:00\n2025-04-20 00:00:01,2026-01-09 23:58:00",
        "2025-04-02 05:00:00+00,09:05:00\n2025-04-20 04:00:00+00,23:58:00",
        "1743566400000,09:05:00\n1745121600000,23:58:00",
        "20250402,09:05:00\n20250420,23:58:00",
    ],
)
def test_a_date_and_a_time_each_give_only_their_own_part(rows):
    table = read(f"Alarm Date,Alarm Time\n{rows}")
    assert column(table, "received") == ["2025-04-02 09:05:00", "2025-04-20 23:58:00"]
    assert not table.guess.questions


def test_a_date_that_is_set_aside_is_pointed_out():
    table = read("Date,Alarm Time\n2025-04-02,2026-01-09 09:05\n2025-04-20,2026-01-09 23:58")
    assert table.notes == ["“Alarm Time” has the date 2026-01-09 throughout, so only its times were read."]


def test_one_days_calls_keep_their_date():
    table = read("Inspection Date,Alarm Time\n2025-04-02,2026-01-09 09:05\n2025-04-20,2026-01-09 23:58")
    assert column(table, "received") == ["2026-01-09 09:05", "2026-01-09 23:58"]


def test_a_time_in_digits_alone_is_read_but_a_number_like_it_is_not():
    [row] = read("Incident,Alarm\n202504201305,42020251305")
    assert row["incident"] == "202504201305"
    assert row["received"] == "04/20/2025 13:05"


def test_seconds_arent_a_time_of_day():
    table = read("Received,Arrival Time\n2025-04-02 01:00,301\n2025-04-02 02:00,288\n2025-04-02 02:10,255")
    assert "on_scene" not in table.mapping


def test_a_length_gives_way_to_the_next_best_time():
    table = read("Received,In Service,Unit Clear Stamp Final\n2025-04-02 10:00,00:30:00,10:30:00")
    assert table.mapping["available"] == "Unit Clear Stamp Final"


def test_leaving_is_no_transport_in_a_file_without_hospitals():
    assert "transporting" not in read("Received,Time Left\n2025-04-02 10:00,2025-04-02 10:30").mapping


def test_a_remark_about_the_address_isnt_the_address():
    remarks = ["Exact", "Same building", "In the street outside", "Exact"]
    table = read("Received,Address Accuracy\n" + "\n".join(f"2025-04-02 10:00,{remark}" for remark in remarks))
    assert "address" not in table.mapping


@pytest.mark.parametrize(
    ("header", "cells", "address"),
    [
        ("Number,St Prefix,Street,St Type,St Suffix", "4,N,Oak,Rd,Ext", "4 N Oak Rd Ext"),
        ("Street,No.", "Oak Rd,4", "4 Oak Rd"),
        ("House No,Street", "5010,50 Street", "5010 50 Street"),
        ("House No,Prefix,Street,Street Type", "4,N,4 N Oak Rd,Rd", "4 N Oak Rd"),
    ],
)
def test_an_address_is_put_together_from_all_its_parts(header, cells, address):
    [row] = read(f"Incident No,Received,{header}\n7,2025-04-02 10:00,{cells}")
    assert row.street_address() == address


@pytest.mark.parametrize(("numbers", "ours"), [((510, 17, 230), "house_number"), ((101, 102, 104), "incident")])
def test_a_number_before_a_street_is_the_houses_unless_it_is_in_order(numbers, ours):
    table = read("Received,Number,Street\n" + "\n".join(f"2025-04-02 10:00,{number},Oak Rd" for number in numbers))
    assert table.mapping[ours] == "Number"


def test_a_first_row_that_spells_out_its_station_is_still_data():
    table = read("unit,agency,station\nM1,Oak EMS,Station 6\nM2,Oak EMS,82\nM3,Oak EMS,9", RosterImporter)
    assert column(table, "unit") == ["M1", "M2", "M3"]
