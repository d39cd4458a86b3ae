import pytest
from django.core.management import CommandError

from dispatch.incidents.models import Incident, Response
from dispatch.prompts.models import Prompt
from dispatch.units.models import Unit
from portal.alerts.models import Message
from tests.helpers import at, command, shared

pytestmark = pytest.mark.usefixtures("region")
EXPORT = """Event Number,Radio Name,Nature,Time Received,Time Assigned,En Route Time,Time Arrived,Clear Time
7A,Medic 6-1,Fall,1/15/2026 22:00,1/15/2026 22:01,1/15/2026 22:09,1/15/2026 22:15,1/15/2026 22:45
7A,E9,Fall,1/15/2026 22:00,1/15/2026 22:01,1/15/2026 22:05,1/15/2026 22:03,
"""


def imported(file, *flags):
    return command("import_incidents", file, "--center", "lancaster", *flags)


JANUARY = "?start=2026-01-01&end=2026-01-31"


def test_an_export_imports_once(table):
    assert "1 incidents added, 1 with times out of order, 2 unit responses added" in imported(table(EXPORT))
    assert "2 rows: 2 already here." in imported(table(EXPORT))


def test_doubtful_history_is_flagged(table):
    imported(table(EXPORT))
    assert Incident.objects.get().flags == ["Times out of order for E9", "Unknown unit E9"]


def test_history_never_prompts_or_alerts(table):
    imported(table(EXPORT))
    assert not Prompt.objects.exists()
    assert not Message.objects.exists()


def test_history_counts_in_the_times_report(table, api):
    imported(table(EXPORT))
    [times] = api("officer").get(f"/api/v1/reports/times/{JANUARY}").json()["tables"]["times_in_minutes"]
    assert times["turnout_median"] == 8
    assert times["response_median"] == 14
    assert times["on_scene_median"] == 30


def test_history_is_judged_in_the_compliance_report(table, api):
    imported(table(EXPORT))
    [due] = api("supervisor").get(f"/api/v1/reports/compliance/{JANUARY}").json()["tables"]["prompts"]
    assert due["prompt"] == "Next due"
    assert due["fell_due"] == 1
    assert due["median_min"] == 2


def test_a_bad_row_stops_the_file(table):
    with pytest.raises(CommandError, match="Row 4: received"):
        imported(table(EXPORT + "8,E9,Fall,2/30/2026 10:00\n"))
    assert not Incident.objects.exists()


def test_half_a_position_is_pointed_out(table):
    said = imported(table("Incident,Received,Latitude,Longitude\n7,2026-01-15 10:00,40.0411,"))
    assert "only one of latitude and longitude" in said


def test_san_franciscos_unit_responses():
    imported(shared("samples/sf_unit_responses.csv"), "--create-missing", "--emergency", "3")
    assert Incident.objects.count() == 5292
    assert Response.objects.filter(unit__isnull=False).count() == 10410


def test_montgomerys_calls_have_no_id_and_end_in_mid_row():
    said = imported(shared("samples/montgomery_calls.csv"))
    assert "Row 9228: the file ends" in said
    assert Incident.objects.count() == 9226
    assert Response.objects.count() == 0
    assert "9,226 already here" in imported(shared("samples/montgomery_calls.csv"), "--dry-run")


def test_bare_times_follow_the_calls_date_past_midnight(table):
    imported(table("Call No,Unit,Call Time,Dispatched,Arrived\n7,M1,1/15/2026 23:58,23:59,00:06"))
    assert (Response.objects.get().on_scene - Response.objects.get().dispatched).total_seconds() == 420


@pytest.mark.parametrize(
    ("cell", "units"),
    [
        ("E7 M12 AIR3", ["E7", "M12", "AIR3"]),
        ("Medic 4; Engine 9", ["Medic 4", "Engine 9"]),
        ("Medic 4 Engine 9", ["Medic 4", "Engine 9"]),
        ("Medic 6-1", ["Medic 6-1"]),
        ("Oak Township Medic 4", ["Oak Township Medic 4"]),
    ],
)
def test_a_cell_can_list_several_units(table, cell, units):
    imported(table(f"Call No,Units,Call Time\n7,{cell},1/15/2026 23:58"))
    assert list(Response.objects.values_list("unit_name", flat=True)) == units


@pytest.mark.parametrize(
    "text",
    [
        "Call No,Date,Time\n7,15/01/2026,23:58:09",
        "Call No,Call Date,Time Received\n7,2026-01-15T00:00:00.000,235809",
        "Call No,Year,Month,Day,Call Time\n7,2026,Jan,15,11:58:09 PM",
        "Call No,Month,Day,Year,Call Time\n7,1,15,2026,23:58:09",
    ],
)
def test_a_date_can_be_apart_from_its_time(table, text):
    imported(table(text))
    assert Incident.objects.get().opened_at == at("2026-01-15T23:58:09-05:00")


def test_times_under_unknown_headers_are_named_by_hand(table):
    file = table("Ref No,Day,A,B,C\n7,15/01/2026,23:58:09,23:59:30,00:06:00")
    with pytest.raises(CommandError, match="--column received=A"):
        imported(file)
    said = imported(file, "--column", "received=A", "--column", "on_scene=C")
    assert Response.objects.get().on_scene == at("2026-01-16T00:06-05:00")
    assert "hold times, and weren't read: “B”" in said


def test_dates_with_no_time_of_day_are_refused(table):
    with pytest.raises(CommandError, match="no column has a call's time of day"):
        imported(table("Call No,Incident Date\n7,2026-01-15"))


def test_a_totals_row_at_the_end_is_left_out(table):
    assert "Left out 1: a totals row" in imported(table(EXPORT + "Total,2,,,,,,\n"))


def test_half_a_position_is_none(table):
    imported(table("Call No,Call Time,Lat,Lon\n7,1/15/2026 23:58,n/a,-76.3"))
    assert Incident.objects.get().longitude is None


def test_a_number_used_again_next_year_is_another_call(table):
    file = table("Call No,Unit,Type,Call Time\n1,M1,Fall,1/15/2025 10:00\n1,M2,Chest pain,1/15/2026 10:00")
    assert "is an earlier call's" in imported(file)
    assert list(Incident.objects.values_list("number", "type")) == [("1/260115", "Chest pain"), ("1", "Fall")]
    assert "2 already here" in imported(file)


def test_one_number_for_another_type_and_address_hours_later_is_another_call(table):
    rows = "11,M1,Fall,2 B St,2025-03-04 23:00\n11,M2,Stroke,9 Z St,2025-03-05 06:00"
    imported(table(f"incident,unit,type,address,received\n{rows}"))
    assert list(Incident.objects.values_list("number", "type")) == [("11/250305", "Stroke"), ("11", "Fall")]


def numbers():
    return sorted(Incident.objects.values_list("number", flat=True))


def test_with_no_addresses_another_type_hours_later_is_another_call(table):
    said = imported(table("incident,type,received\n11,Fall,2025-03-04 08:00\n11,Stroke,2025-03-04 11:00"))
    assert numbers() == ["11", "11/250304"]
    assert "is an earlier call's" in said


def test_a_number_can_be_used_three_times_in_a_day(table):
    rows = "11,Fall,2025-03-04 08:00\n11,Stroke,2025-03-04 11:00\n11,Burn,2025-03-04 15:30"
    file = table(f"incident,type,received\n{rows}")
    imported(file)
    assert numbers() == ["11", "11/250304", "11/250304-1530"]
    assert "3 rows: 3 already here" in imported(file)


@pytest.mark.parametrize("row", ["11,Stroke,2025-03-04 08:20", "11,Fall,2025-03-04 14:00"])
def test_a_row_that_may_be_another_call_isnt_dropped_in_silence(table, row):
    said = imported(table(f"incident,type,received\n11,Fall,2025-03-04 08:00\n{row}"))
    assert "Row 3: it was taken to be part of the call “11”" in said


def test_a_further_unit_for_a_call_whose_type_changed_is_no_surprise(table):
    rows = "11,M1,Fall,2025-03-04 08:00\n11,M2,Stroke,2025-03-04 08:20"
    said = imported(table(f"incident,unit,type,dispatched\n{rows}"))
    assert numbers() == ["11"]
    assert "Warning" not in said


@pytest.mark.parametrize(("header", "code"), [("Call Type ID", "52B1"), ("Nature Code", "745")])
def test_a_call_with_no_description_has_its_code_as_its_type(table, header, code):
    rows = f"1,17A1,Fall at home,2025-03-04 08:00\n2,{code},,2025-03-04 09:00"
    imported(table(f"incident,{header},Call Type Description,received\n{rows}"))
    assert dict(Incident.objects.values_list("number", "type")) == {"1": "Fall at home", "2": code}


def call_at(cell, header="geometry"):
    quoted = cell.replace('"', '""')
    return f'incident,received,{header}\n7,2025-03-04 08:00,"{quoted}"'


@pytest.mark.parametrize(
    "cell",
    [
        '{"type": "Point", "coordinates": [-76.3, 40.04]}',
        '{"coordinates":[[-76.3,40.04,12]],"type":"MultiPoint"}',
        "{'type': 'Feature', 'geometry': {'type': 'Point', 'coordinates': [-76.3, 40.04]}}",
        "SRID=4326;POINT(-76.3 40.04)",
        "West Point 10 20 (40.04, -76.3)",
        "POINT Z (-76.3 40.04 12)",
        "MULTIPOINT ((-76.3 40.04), (-76.4 40.05))",
    ],
)
def test_a_position_can_be_geojson_or_well_known_text(table, cell):
    imported(table(call_at(cell, header="shp")))
    assert Incident.objects.values_list("latitude", "longitude").get() == (40.04, -76.3)


@pytest.mark.parametrize(
    "cell",
    [
        "POINT (2391001.5 260114.2)",
        '{"type": "Point", "coordinates": [2391001.5, 26.2]}',
        '{"type": "LineString", "coordinates": [[-76.3, 40.04], [-76.4, 40.05]]}',
    ],
)
def test_a_position_that_cant_be_read_gets_a_warning(table, cell):
    assert "isn't a point in degrees" in imported(table(call_at(cell)))
    assert Incident.objects.get().latitude is None


@pytest.mark.parametrize(
    ("name", "level"),
    [
        ("Engine 77", "FIRE"),
        ("Oak Truck 77", "FIRE"),
        ("12TK77", "FIRE"),
        ("E77", "FIRE"),
        ("Medic 77", "ALS"),
        ("Rescue 77", "BLS"),
        ("77E", "BLS"),
        ("977", "BLS"),
    ],
)
def test_a_new_unit_with_no_level_goes_by_its_name(table, name, level):
    said = imported(table(f"incident,unit,received\n7,{name},2025-03-04 08:00"), "--create-missing")
    assert Unit.objects.get(name=name).level == level
    assert f"Row 2: the new unit “{name}” has no known level, so it is added as {level}" in said


def test_a_level_in_the_file_outweighs_a_name(table):
    imported(table("incident,unit,level,received\n7,Engine 77,QRS,2025-03-04 08:00"), "--create-missing")
    assert Unit.objects.get(name="Engine 77").level == "QRS"


def test_an_import_says_to_undo_it_before_a_corrected_one(table):
    assert "undo it first: importing again removes nothing" in imported(table(EXPORT))


@pytest.mark.parametrize("day", ["1/15/2026", "1/15/2026 12:00:00 AM"])
def test_a_refusal_of_dates_alone_prints_the_flag_that_settles_it(table, day):
    file = table(f"Incident,Call Date,Nature\n7,{day},Fall\n")
    with pytest.raises(CommandError, match="--column 'received=Call Date'"):
        imported(file)
    assert "each call was put at midnight" in imported(file, "--column", "received=Call Date")
    assert Incident.objects.count() == 1


def test_a_refusal_for_want_of_a_column_prints_its_flag(table):
    with pytest.raises(CommandError, match="--column received=HEADER"):
        imported(table("Incident,Nature\n7,Fall\n"))


@pytest.mark.parametrize(
    ("cells", "address"),
    [
        (",Elm St,Oak,Ave", "Elm St / Oak Ave"),
        (",Elm St,5,St", "Elm St / 5 St"),
        ("12,Elm St,Oak,Ave", "12 Elm St"),
        (",Elm St & Oak Ave,Oak,Ave", "Elm St & Oak Ave"),
    ],
)
def test_a_street_with_no_number_gets_its_cross_street(table, cells, address):
    imported(table(f"incident,received,street_number,street_name,xstreet,xstreet_type\n1,2026-01-15 22:00,{cells}"))
    assert Incident.objects.get().address == address


def test_an_empty_column_isnt_taken_for_a_loose_header(table):
    assert "longitude" not in imported(table("incident,received,x_ramp_side\n1,2026-01-15 22:00,"))


def test_imported_incidents_share_no_list_of_flags(table):
    imported(table(EXPORT + "8A,Medic 6-1,Fall,1/15/2026 23:00,1/15/2026 23:01,,,"))
    assert Incident.objects.get(number="8A").flags == []


@pytest.mark.parametrize(("other", "number"), [("8.0", "7"), ("7.1", "7.0")])
def test_a_whole_number_loses_a_data_frames_decimal(table, other, number):
    imported(table(f"incident,received\n7.0,2026-01-15 22:00\n{other},2026-01-15 23:00"))
    assert Incident.objects.earliest("opened_at").number == number
