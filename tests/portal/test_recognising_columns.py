"""Columns are known by their words and their cells. Every row here is invented."""

import io

import pytest

from dispatch.incidents.importers.history import HistoryImporter
from divert.importer import DivertImporter
from portal.lists.importer import HospitalImporter
from portal.tables.reader import Table
from portal.tables.words import words

AT = "2025-04-02 10:{:02}:00".format


def read(kind, **columns):
    """Each argument is a header and its cells, or its one cell. Two underscores stand for a space."""
    cells = [each if isinstance(each, list) else [each] for each in columns.values()]
    rows = [[name.replace("__", " ") for name in columns], *zip(*cells, strict=True)]
    return Table(io.BytesIO("\n".join("\t".join(row) for row in rows).encode()), kind.columns)


def asked(table):
    return {question.column: question.headers for question in table.guess.questions}


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("FAC_NAME", "facility name"),
        ("timeOnScene", "time on scene"),
        ("COUNTYFIPS", "county fips"),
        ("IncidentNumber", "incident id"),
        ("Inc #", "incident id"),
        ("En-Route DtTm", "enroute date time"),
        ("E-mail", "email"),
        ("cost", "cost"),
        ("EDSTATUS", "emergency status"),
        ("TRAUMA_LEV", "trauma level"),
        ("PhoneNumbe", "phone id"),
        ("opener", "opener"),
    ],
)
def test_a_header_is_split_into_words(header, expected):
    assert words(header) == set(expected.split())


@pytest.mark.parametrize(
    ("header", "cell", "ours"),
    [
        ("Provider Cnty Nm", "Elm", "county"),
        ("PHYSICAL_ADDRESS_1", "4 Oak St", "address"),
        ("HospitalTelephone", "555-555-0101", "phone"),
        ("Y_COORD", "40.1", "latitude"),
        ("the_geom", "POINT (-76.1 40.1)", "position"),
        ("Location 1", "4 Oak St (40.1, -76.1)", "position"),
        ("PROV_STATE_CD", "OH", "state"),
        ("Postal Code", "17603-1234", "zip_code"),
        ("Medicare Provider Number", "390999", "cms_id"),
        ("Licensed As", "General Acute Care Hospital", "type"),
        ("Has ER", "Y", "emergency_services"),
        ("Stroke Center Level", "Primary", "stroke"),
    ],
)
def test_a_hospital_column_is_recognised(header, cell, ours):
    assert read(HospitalImporter, name="Oak Hospital", **{header: cell}).mapping == {"name": "name", ours: header}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("County Code", "071"),
        ("Owner Phone", "555-555-0101"),
        ("Mailing Address", "PO Box 4"),
        ("X_COORD", "2391001.5"),
        ("State Licence Date", "2020-01-01"),
        ("Trauma Region", "2"),
        ("Teaching Status", "N"),
        ("Emergency Generator", "No"),
        ("Served By", "North Regional Office"),
        ("Health System", "Oak Hospitals"),
    ],
)
def test_a_column_about_something_else_is_left_alone(header, cell):
    assert read(HospitalImporter, name="Oak Hospital", **{header: cell}).mapping == {"name": "name"}


def test_a_name_isnt_taken_from_an_id_or_an_owner():
    table = read(HospitalImporter, Facility="1042", Operator__Name="Big Health", Site__Label="Oak Hospital")
    assert table.mapping["name"] == "Site Label"


def test_the_parts_of_a_nested_address_are_told_apart():
    table = read(HospitalImporter, name="Oak", address_addresscity="Elmton", address_addressline1="4 Oak St")
    assert table.mapping == {"name": "name", "address": "address_addressline1", "city": "address_addresscity"}


def test_a_description_is_preferred_to_its_code():
    table = read(HistoryImporter, Received=AT(0), Call__Type="31D2", Call__Type__Desc="Unconscious person")
    assert table.mapping["type"] == "Call Type Desc"


def test_a_cads_times_are_told_apart():
    table = read(
        HistoryImporter,
        Time_PhonePickUp=AT(0),
        DISPATCH_TIME_PRIMARY_UNIT=AT(1),
        UnitEnrouteDateTime=AT(2),
        first_arrival_ts=AT(8),
        Time_Depart_Scene=AT(20),
        Time_Arrive_Destination=AT(30),
        Call__Closed=AT(50),
        Last__Updated=AT(59),
    )
    assert list(table.mapping.items()) == [
        ("received", "Time_PhonePickUp"),
        ("dispatched", "DISPATCH_TIME_PRIMARY_UNIT"),
        ("responding", "UnitEnrouteDateTime"),
        ("on_scene", "first_arrival_ts"),
        ("transporting", "Time_Depart_Scene"),
        ("at_hospital", "Time_Arrive_Destination"),
        ("available", "Call Closed"),
    ]


@pytest.mark.parametrize("length", ["00:06:40", "400", "6.7"])
def test_a_response_time_that_is_a_length_isnt_a_time(length):
    assert "responding" not in read(HistoryImporter, Received=AT(0), Response__Time=length).mapping


def test_a_response_date_before_the_dispatch_is_when_the_call_came():
    table = read(HistoryImporter, Response_Date=AT(0), Time_Assigned=AT(2))
    assert table.mapping == {"received": "Response_Date", "dispatched": "Time_Assigned"}


def test_a_files_only_time_is_when_the_call_came():
    assert read(HistoryImporter, date_response=AT(0)).mapping == {"received": "date_response"}


def test_a_publishers_prefix_is_passed_over():
    table = read(HistoryImporter, XFD_Alarm_Time=AT(0), XFD_Arrival_Time=AT(7), Last_XFD_Unit_Clear_Time=AT(40))
    assert list(table.mapping) == ["received", "on_scene", "available"]


def test_a_description_of_something_else_isnt_the_type():
    assert "type" not in read(HistoryImporter, Received=AT(0), Weather_Description="Light rain").mapping


def test_part_of_an_address_isnt_the_address():
    assert "address" not in read(HistoryImporter, Received=AT(0), address_state="Ohio").mapping


def test_an_address_in_parts_is_put_together():
    [row] = read(HistoryImporter, Received=AT(0), Street__Number="4", Street__Name="Oak", Street__Type="Rd")
    assert row.street_address() == "4 Oak Rd"


def test_hospitals_names_need_no_header():
    table = read(HospitalImporter, LANDMARK=["Oak Hospital", "Ash Medical Center", "Yew General"], BEDS=["1", "2", "3"])
    assert table.mapping == {"name": "LANDMARK"}


def test_an_unused_column_that_mentions_emergencies_is_asked_about():
    table = read(HospitalImporter, Name=["Oak", "Ash"], Runs__An__ER=["Y", "N"])
    assert asked(table) == {"emergency_services": ["Runs An ER"]}


def test_an_unknown_time_after_the_dispatch_isnt_when_the_call_came():
    table = read(HistoryImporter, Dispatched=AT(2), Controlled__Time=AT(30))
    assert table.mapping == {"dispatched": "Dispatched"}
    assert asked(table) == {}


def test_two_unknown_times_are_a_start_and_an_end_in_their_order():
    table = read(DivertImporter, Hospital="Oak", Reopened=AT(50), Shut=AT(5))
    assert table.mapping == {"hospital": "Hospital", "start": "Shut", "end": "Reopened"}


def test_each_date_is_joined_to_its_own_time():
    table = read(
        HistoryImporter, Alarm__Date="4/2/2025", Alarm__Time="2358", Arrival__Date="4/3/2025", Arrival__Time="7"
    )
    [row] = table
    assert row["received"] == "4/2/2025 23:58"
    assert row["on_scene"] == "4/3/2025 00:07"


def test_three_unknown_times_are_asked_about():
    table = read(DivertImporter, Hospital="Oak", T1=AT(0), T2=AT(5), T3=AT(9))
    assert asked(table)["start"] == ["T1", "T2", "T3"]


def test_an_unused_column_that_looks_like_the_type_is_asked_about():
    table = read(DivertImporter, Hospital=["Oak"] * 2, Svc=["CT scan", "Trauma"], Start=[AT(0)] * 2, End=[AT(5)] * 2)
    assert asked(table) == {"type": ["Svc"]}


def test_an_unused_column_that_looks_like_the_unit_is_asked_about():
    assert asked(read(HistoryImporter, Received=[AT(0)] * 2, Type=["Fall"] * 2, Rig=["M12", "E4"])) == {"unit": ["Rig"]}


def test_a_battalion_isnt_taken_for_the_unit():
    assert asked(read(HistoryImporter, Received=[AT(0)] * 2, Type=["Fall"] * 2, Battalion=["B1", "B4"])) == {}


def test_kinds_of_facility_in_unknown_codes_are_asked_about():
    assert asked(read(HospitalImporter, Name=["Oak", "Ash"], Fac__Type=["H1", "N4"])) == {"type": ["Fac Type"]}


def test_a_close_choice_is_asked_about():
    table = read(HistoryImporter, Received=[AT(0)] * 2, EMS__Type=["Fall", "Stroke"], Fire__Type=["Assist", "Assist"])
    assert asked(table) == {"type": ["EMS Type", "Fire Type"]}


def test_an_answer_settles_a_question():
    table = read(HistoryImporter, Received=[AT(0)] * 2, Type=["Fall"] * 2, Rig=["M12", "E4"])
    table.remap({"unit": ""})
    assert asked(table) == {}


def test_a_streets_type_isnt_a_calls():
    table = read(HistoryImporter, received=AT(0), street="Oak", st_type="Ave", descript="Fall")
    assert table.mapping["type"] == "descript"


def test_a_time_in_milliseconds_isnt_a_unit():
    table = read(HistoryImporter, received=AT(0), TIMEFIRSTUNITASSIGNED="1743602460000")
    assert "unit" not in table.mapping


def test_row_numbers_arent_asked_about_as_a_kind():
    table = read(HospitalImporter, name=[f"{letter} Hospital" for letter in "ABCDEF"], cat=list("123456"))
    assert asked(table) == {}


def test_a_header_that_is_about_something_else_too_is_pointed_out():
    table = read(HistoryImporter, received=AT(0), Station__address="4 Oak St")
    [warning] = table.guess.loose_guesses()
    assert warning.startswith("“Station address” was read as address")


TREES = ["Oak", "Ash", "Yew", "Elm", "Fir", "Box"]
KINDS = ["General Acute Care Hospital"] * 3 + ["Acute Psychiatric Hospital", "Nursing Home", "Nursing Home"]


@pytest.mark.parametrize("last_cell", ["", "Hospice"])
def test_a_nearly_empty_column_loses_to_one_that_holds_kinds(last_cell):
    table = read(HospitalImporter, Name=TREES, Care__Type=[""] * 5 + [last_cell], QX7=KINDS)
    assert table.mapping["type"] == "QX7"
    assert asked(table) == {}


def test_kinds_in_words_beat_their_well_named_codes():
    table = read(HospitalImporter, Name=TREES, Type__Code=["GACH"] * 3 + ["PH", "NH", "NH"], QX7=KINDS)
    assert table.mapping["type"] == "QX7"
    assert asked(table) == {}


def test_kinds_in_words_are_asked_about_beside_codes_that_differ():
    table = read(HospitalImporter, Name=TREES, Type__Code=["GACH", "SNF", "B"] * 2, QX7=KINDS)
    assert asked(table) == {"type": ["Type Code", "QX7"]}


def test_an_empty_column_doesnt_hide_one_that_looks_like_the_unit():
    table = read(HistoryImporter, Received=[AT(0)] * 2, Type=["Fall"] * 2, Unit=["", ""], Rig=["M12", "E4"])
    assert asked(table) == {"unit": ["Unit", "Rig"]}


def calls_with(**columns):
    return read(HistoryImporter, Received=[AT(0)] * 3, Type=["Fall"] * 3, **columns)


def test_a_count_of_vehicles_isnt_the_unit():
    table = calls_with(Vehicle__Tally=["0", "3", "1"])
    assert "unit" not in table.mapping
    assert asked(table) == {}


def test_small_numbers_are_asked_about_as_the_unit():
    assert asked(calls_with(Units=["1", "3", "12"])) == {"unit": ["Units"]}


@pytest.mark.parametrize(("header", "cells"), [("Apparatus", ["681", "72", "2501"]), ("unit", ["1", "2", "3"])])
def test_units_can_go_by_numbers(header, cells):
    table = calls_with(**{header: cells})
    assert table.mapping["unit"] == header
    assert asked(table) == {}


@pytest.mark.parametrize(
    ("number", "state", "ours"), [("390901", "PA", "cms_id"), ("120901", "PA", "list_id"), ("390901", "", "list_id")]
)
def test_a_facility_id_is_cmss_only_if_it_starts_as_its_states_do(number, state, ours):
    table = read(HospitalImporter, name="Oak Hospital", Facility__ID=number, State=state)
    assert table.mapping[ours] == "Facility ID"


@pytest.mark.parametrize(
    ("cell", "position"),
    [
        ("(-104.9,39.7)", (39.7, -104.9)),
        ("-76.3, 40.04", (40.04, -76.3)),
        ("(40.04, -76.3)", (40.04, -76.3)),
        ("(-33.9, 18.4)", (-33.9, 18.4)),
    ],
)
def test_a_pair_of_degrees_is_read_in_either_order(cell, position):
    [row] = read(HistoryImporter, Received=AT(0), Location=cell)
    assert row.position() == position


@pytest.mark.parametrize(
    ("header", "cells"), [("Pt_Sex", ["Man", "Woman"]), ("Race", ["Asian", "White"]), ("Q4", ["Male", "Female"])]
)
def test_what_describes_a_patient_isnt_offered_as_the_type(header, cells):
    table = read(HistoryImporter, Received=[AT(0)] * 2, Finding=["Chest pain", "Weakness"], **{header: cells})
    assert asked(table) == {"type": ["Finding"]}


def test_a_kind_of_road_is_no_calls_type():
    table = read(HistoryImporter, received=[AT(1), AT(2)], street=["Elm", "Oak"], st_type=["ST", "AV"])
    assert "type" not in table.mapping
    assert table.mapping["street_type"] == "st_type"


def test_a_time_and_its_date_that_disagree_are_asked_about():
    table = read(HistoryImporter, call_time=[AT(1), AT(2)], call_date=["2023-06-10 00:00:01", "2023-06-11 00:00:01"])
    assert set(asked(table)["received"]) == {"call_time", "call_date"}


def test_a_time_beside_its_own_date_is_not_asked_about():
    table = read(HistoryImporter, call_time=[AT(1), AT(2)], call_date=["2025-04-02", "2025-04-02"])
    assert asked(table) == {}


@pytest.mark.parametrize("prefix", ["H", "XQ", "bldg"])
def test_a_known_word_is_found_behind_a_prefix_that_several_headers_share(prefix):
    cells = {"NAME": "Oak Hospital", "COUNTY": "Elm", "ADDR1": "1 Oak St", "ZIP": "17403"}
    headers = {word: prefix + (word if prefix.isupper() else word.lower()) for word in cells}
    table = read(HospitalImporter, **{headers[word]: cell for word, cell in cells.items()})
    assert table.mapping == dict(zip(["name", "county", "address", "zip_code"], headers.values(), strict=True))


def test_a_header_of_prefixed_words_is_found_under_a_title():
    text = "Hospital,Spring,Draft\nXQNAME,XQCITY,XQZIP\nOak Hospital,Elm,17403"
    assert Table(io.BytesIO(text.encode()), HospitalImporter.columns).header_row == 2


def test_letters_before_a_known_word_in_one_header_are_no_prefix():
    assert "city" not in read(HospitalImporter, Name="Oak Hospital", CAPACITY="Large").mapping


def test_a_community_is_a_town():
    assert read(HospitalImporter, Name="Oak Hospital", Community="Elm").mapping["city"] == "Community"


def test_a_phone_with_no_space_after_its_area_code_needs_no_header():
    assert read(HospitalImporter, Name="Oak Hospital", Q7="(717)555-0100").mapping["phone"] == "Q7"


@pytest.mark.parametrize(("cell", "ours"), [("17403", "zip_code"), ("39.9461", "latitude"), ("-76.7192", "longitude")])
def test_what_may_place_a_hospital_is_asked_about_if_nothing_else_does(cell, ours):
    assert asked(read(HospitalImporter, Name="Oak Hospital", Q7=cell)) == {ours: ["Q7"]}


def test_a_number_like_a_zip_code_isnt_asked_about_beside_a_county():
    assert not asked(read(HospitalImporter, Name="Oak Hospital", County="Elm", Q7="17403"))


def times(first):
    return [AT(first + row) for row in range(4)]


@pytest.mark.parametrize("made", [times(40), ["2025-09-01 03:00:00"] * 4, ["2024-09-01 03:00:00"] * 4])
def test_the_time_when_a_record_was_made_gives_way_to_the_calls_own(made):
    table = read(HistoryImporter, Created=made, Dispatch__Time=times(1), Arrived=times(9), Cleared=times(30))
    assert table.mapping == {"dispatched": "Dispatch Time", "on_scene": "Arrived", "available": "Cleared"}
    assert not asked(table)


def test_the_next_best_time_is_taken_for_one_that_gave_way():
    table = read(HistoryImporter, Created=times(40), Alarm=times(0), Dispatch__Time=times(1), Arrived=times(9))
    assert table.mapping["received"] == "Alarm"


def test_a_later_time_that_breaks_the_order_of_better_named_ones_gives_way():
    table = read(HistoryImporter, Call__Time=times(0), Response__Date=times(50), Arrived=times(9), Cleared=times(30))
    assert "responding" not in table.mapping


def test_a_cancellation_may_come_before_the_other_times():
    table = read(HistoryImporter, Call__Time=times(0), Cancelled=times(3), Returned=times(30))
    assert table.mapping.keys() == {"received", "available", "cancelled"}


def test_a_close_choice_between_times_out_of_order_is_asked_about():
    assert asked(read(HistoryImporter, Created=times(5), Dispatch__Time=times(1))) == {"received": ["Created"]}


def test_a_placeholder_for_no_time_casts_no_doubt_on_the_first():
    never = ["1900-01-01 00:00:00"] * 4
    table = read(HistoryImporter, Created=times(0), Dispatch__Time=never, Arrived=never)
    assert table.mapping == {"received": "Created"}
    assert not asked(table)


def test_a_first_time_that_most_rows_share_is_asked_about_beside_one_days_away():
    table = read(HistoryImporter, Created=["2025-09-01 03:00:00"] * 4, Alarm=times(0))
    assert asked(table) == {"received": ["Created", "Alarm"]}
