"""How exports give their units' times. Every row here is invented."""

import pytest
from django.core.management import CommandError

from dispatch.incidents.models import Incident, Response
from tests.helpers import at, command

pytestmark = pytest.mark.usefixtures("region")
HEADER = "Incident,Date,Dispatch Times,Arrive Times\n"


@pytest.fixture
def load(table):
    return lambda text: command("import_incidents", table(text), "--center", "lancaster")


def times(name):
    responses = Response.objects.filter(unit_name=name).order_by("dispatched")
    return list(responses.values_list("dispatched", "on_scene"))


def on(day, clock):
    return at(f"2026-01-{day}T{clock}-05:00")


@pytest.mark.parametrize(
    "cell", ["E2=23:20:31, M1=23:21:02", "E2: 23:20:31; M1: 23:21:02", "E2 (23:20:31) M1 (23:21:02)"]
)
def test_each_unit_gets_its_own_times(load, cell):
    load(f'{HEADER}7,2026-01-15,"{cell}",M1=23:30:00')
    assert times("E2") == [(on(15, "23:20:31"), None)]
    assert times("M1") == [(on(15, "23:21:02"), on(15, "23:30"))]


def test_a_call_opens_at_its_first_time_in_any_order_across_midnight(load):
    load(f'{HEADER}7,2026-01-15,"E2=00:02, M1=23:55",M1=00:04')
    assert Incident.objects.get().opened_at == on(15, "23:55")
    assert times("E2") == [(on(16, "00:02"), None)]


def test_a_unit_dispatched_twice_has_two_responses(load):
    load(f'{HEADER}7,2026-01-15,"E2=10:00, E2=10:20",E2=10:25')
    assert times("E2") == [(on(15, "10:00"), None), (on(15, "10:20"), on(15, "10:25"))]


def test_a_time_with_no_name_is_every_units(load):
    load(f'{HEADER}7,2026-01-15,10:00,"E2=10:05, M1=10:07"')
    assert times("M1") == [(on(15, "10:00"), on(15, "10:07"))]


def test_a_list_headed_only_units_is_read_as_their_dispatch_with_a_warning(load):
    said = load('Incident,Received,Units\n7,2026-01-15 10:00,"E2=10:01, M1=10:02"')
    assert times("M1") == [(on(15, "10:02"), None)]
    assert "“Units” was read as dispatched" in said


def test_a_call_with_only_a_date_is_left_out_by_number(load):
    said = load(f"{HEADER}7,2026-01-15,E2=10:00,\n8,2026-01-15,NULL,NULL")
    assert "no other time of day. 8." in said


def test_importing_again_adds_nothing(load):
    text = f'{HEADER}7,2026-01-15,"E2=10:00, E2=10:20","E2=10:25, M1=10:26"'
    load(text)
    assert "1 already here" in load(text)


def test_a_unit_with_no_time_of_its_own_has_the_calls(load):
    load("Incident,Unit,Dispatched,Arrive Times\n7,E2 M1,2026-01-15 10:00,E2=10:05")
    assert times("M1") == [(on(15, "10:00"), None)]


def test_the_order_of_arrival_is_no_time(load):
    rows = [f"{number},M{number},2026-01-15 00:1{number},{number % 2 + 1}\n" for number in range(5)]
    load("Incident,Unit,Dispatched,ArrivalOrder\n" + "".join(rows))
    assert times("M1") == [(on(15, "00:11"), None)]


def test_dispatch_is_notified_before_its_unit_is(load):
    rows = [f"{number},M{number},2026-01-15 10:1{number},2026-01-15 10:1{max(number, 1)}\n" for number in range(5)]
    load("Incident,Unit,Dispatch Notified Date Time,Unit Notified By Dispatch Date Time\n" + "".join(rows))
    assert Incident.objects.get(number="0").opened_at == on(15, "10:10")
    assert times("M0") == [(on(15, "10:11"), None)]


def test_a_call_that_was_only_received_and_closed_has_no_response(load):
    load("Incident,Unit,Received,Available\n7,,2026-01-15 10:00,2026-01-15 10:05")
    assert Incident.objects.count() == 1
    assert not Response.objects.exists()


def test_a_file_that_names_no_units_keeps_its_closing_times(load):
    load("Incident,Received,Available\n7,2026-01-15 10:00,2026-01-15 10:05")
    assert Response.objects.get().available == on(15, "10:05")


@pytest.mark.parametrize(("cell", "clock"), [("1530", "00:15:30"), ("7", "00:00:07"), ("4512", "00:45:12")])
def test_times_with_seconds_get_back_the_zeros_that_a_spreadsheet_dropped(load, cell, clock):
    load(f"Incident,Alarm Date,Alarm Time\n7,2026-01-15,{cell}\n8,2026-01-15,91502\n9,2026-01-15,235608")
    assert Incident.objects.get(number="7").opened_at == on(15, clock)


def test_dates_exported_as_midnight_in_utc_get_a_warning(load):
    rows = "".join(f"{day},2026-01-{day}T05:00:00.000Z\n" for day in range(10, 20))
    assert "“Received” has one time of day throughout" in load(f"Incident,Received\n{rows}")


def test_a_geocoders_copy_of_the_address_isnt_asked_about(load):
    rows = "7,1 Oak St,2026-01-15 10:00,1 Oak St\n8,2 Ash St,2026-01-15 11:00,2 Ash St"
    load(f"Incident,Address,Received,ARC_Street\n{rows}")
    assert Incident.objects.count() == 2


def test_every_time_of_a_row_gets_back_its_zeros(load):
    rows = [
        "Incident,Unit,Date,Received,Dispatched,On Scene",
        "7,M1,2026-01-15,1530,1610,2210",
        "8,M2,2026-01-15,91502,91540,92201",
        "9,M3,2026-01-15,235608,235701,412",
        "10,M4,2026-01-15,140000,140100,140900",
        "11,M5,2026-01-15,150000,150100,150900",
    ]
    load("\n".join(rows))
    assert times("M1") == [(on(15, "00:16:10"), on(15, "00:22:10"))]
    assert times("M3") == [(on(15, "23:57:01"), on(16, "00:04:12"))]


def test_a_cross_streets_direction_isnt_given_to_the_street(load):
    load("Incident,Received,street,st_type,xst_prefix,xst_type,xst_suffix\n7,2026-01-15 10:00,Hazel,Ave,N,St,")
    assert Incident.objects.get().address == "Hazel Ave"


def test_a_master_incident_number_is_preferred_to_the_rows_id(load):
    load("ID,MASTERINCIDENTNUMBER,Received\n7990000,F26-12,2026-01-15 10:00")
    assert Incident.objects.get().number == "F26-12"


def test_a_column_without_seconds_beside_one_with_them_is_left_alone(load):
    rows = [f"{number},M{number},2026-01-15,152{number}08,153{number}" for number in range(1, 4)]
    load("\n".join(["Incident,Unit,Date,Received,Dispatched", *rows]))
    assert times("M1") == [(on(15, "15:31"), None)]


MARKED = "Incident,Start\n1,2026/01/15 22:10:04+00\n2,2026/01/15 09:45:00+00"
MARKED_AND_PLAIN = "Incident,Start,Logged\n1,2026/01/15 22:10:04+00,22:10:04\n2,2026/01/15 09:45:00+00,9:45:00"


def opened_in_utc(table, text, *flags):
    printed = command("import_incidents", table(text), "--center", "lancaster", *flags)
    return printed, f"{Incident.objects.get(number='1').opened_at:%d %H:%M}"


def test_a_time_marked_as_utc_is_believed_with_a_warning(table):
    printed, opened = opened_in_utc(table, MARKED)
    assert opened == "15 22:10"
    assert "--local-times" in printed


@pytest.mark.parametrize("text", [MARKED, "Incident,Start\n1,1768515004000"])
def test_times_marked_as_utc_can_be_read_as_local(table, text):
    _, opened = opened_in_utc(table, text, "--local-times")
    assert opened == "16 03:10"


def test_reading_times_as_local_keeps_any_other_offset(table):
    _, opened = opened_in_utc(table, "Incident,Start\n1,2026-01-15T22:10:04-08:00", "--local-times")
    assert opened == "16 06:10"


def test_the_same_clock_unmarked_shows_that_utc_is_false(table):
    printed, opened = opened_in_utc(table, MARKED_AND_PLAIN)
    assert opened == "16 03:10"
    assert "has the same times as “Logged”" in printed


def test_another_clock_unmarked_leaves_utc_standing(table):
    _, opened = opened_in_utc(table, "Incident,Start,Logged\n1,2026/01/15 22:10:04+00,17:10:04")
    assert opened == "15 22:10"


def test_saying_that_a_file_is_in_utc_settles_it(table):
    _, opened = opened_in_utc(table, MARKED_AND_PLAIN, "--time-zone", "UTC")
    assert opened == "15 22:10"


def test_a_call_that_was_closed_with_no_dispatch_has_no_response(load):
    load("Incident,Received,Dispatched,Cleared\n1,2026-01-15 22:00,,2026-01-15 22:01")
    assert not Response.objects.exists()


def test_a_response_date_gives_way_to_a_time_en_route(load):
    load(
        "Incident,ResponseDate,TimePhonePickup,TimeFirstUnitAssigned,TimeFirstUnitEnroute\n"
        "1,2026-01-15 22:01,2026-01-15 22:00,2026-01-15 22:02,2026-01-15 22:04"
    )
    assert Response.objects.get().responding == on(15, "22:04")


def test_a_calls_primary_unit_isnt_taken_for_the_rows_own_unasked(load):
    with pytest.raises(CommandError, match="“Unit_ID” or “Primary_Unit”"):
        load("Incident,Unit_ID,Primary_Unit,Dispatched\n1,E2,E2,2026-01-15 22:00\n1,M1,E2,2026-01-15 22:01")


def test_times_of_day_with_no_date_are_offered_one(table):
    path = table("Incident,Call Time,Entry Date\n1,22:00:10,2026-01-15")
    with pytest.raises(CommandError, match="--column 'date=Entry Date'"):
        command("import_incidents", path, "--center", "lancaster")
    command("import_incidents", path, "--center", "lancaster", "--column", "date=Entry Date")
    assert Incident.objects.get().opened_at == on(15, "22:00:10")
