"""Counties, positions, addresses and phones, as other publishers write them. Every row here is invented."""

import json

import pytest

from portal.region.models import Hospital
from tests.helpers import command, hospital
from tests.portal.lists.helpers import names


@pytest.mark.parametrize("cells", ['"4 Oak St, Elmton",', ",4 Oak St"])
def test_an_address_has_its_street_and_its_city_once(load, cells):
    load(f"Facility,Address1,Address2,City\nOak Hospital,{cells},Elmton\nAsh Hospital,9 Ash Rd,,Elmton")
    assert hospital("oak-hospital").address == "4 Oak St, Elmton"


@pytest.mark.parametrize("cells", ["0,0", "missing,missing", ","])
def test_a_position_that_isnt_one_is_left_empty(load, cells):
    load(f"name,latitude,longitude\nLinden,{cells}")
    assert hospital("linden").position is None


def test_geojson_gives_a_position(new_region, table):
    feature = {"properties": {"LABEL": "Linden Hospital"}, "geometry": {"type": "Point", "coordinates": [-76.5, 40.25]}}
    command("import_hospitals", table(json.dumps({"type": "FeatureCollection", "features": [feature]}), "list.geojson"))
    assert hospital("linden-hospital").position == (40.25, -76.5)


def test_a_position_after_an_address_is_taken_out_of_it(load):
    load('name,Location\nLinden,"4 Oak St\n(40.25, -76.5)"', "--column", "address=Location")
    assert hospital("linden").address == "4 Oak St"
    assert hospital("linden").position == (40.25, -76.5)


@pytest.mark.parametrize(
    ("cell", "phone"),
    [
        ("Main Number: (717) 555 - 0100\nEmergency Room Number: (717) 555 - 0122", "(717) 555-0122"),
        ("Admitting 717-555-0101, Gift Shop 717-555-0102, Health Educ", "717-555-0101"),
        ("717-555-0100 main; 717-555-0122 ER", "717-555-0122"),
        ("717-555-0122 (ED), 717-555-0100", "717-555-0122"),
        ("717-555-0100, ER: 717-555-0122 ext. 4", "717-555-0122 ext. 4"),
        ("Fax 717-555-0109 Office 717-555-0100 Non-emergency 717-555-0103", "717-555-0100"),
        ("+1 717 555 0100", "+1 717 555 0100"),
    ],
)
def test_the_emergency_departments_phone_is_read_or_else_the_first(load, cell, phone):
    load(f'name,phone\nLinden,"{cell}"')
    assert hospital("linden").phone == phone


def test_an_unreadable_phone_is_only_warned_of(load):
    said = load("name,phone\nLinden,Ask at the front desk for the number of the nurse in charge")
    assert hospital("linden").phone == ""
    assert "no number to ring was found" in said


@pytest.mark.parametrize(("cell", "phone"), [("5550100", "(717) 555-0100"), ("814-555-0100", "814-555-0100")])
def test_a_local_number_takes_its_area_code(load, cell, phone):
    load(f"Name,Tel Area Code,Telephone\nLinden Hospital,717,{cell}")
    assert hospital("linden-hospital").phone == phone


def test_a_list_that_places_no_hospital_gets_a_warning(load):
    assert "No county, position or ZIP code was found" in load("Name,Q7\nOak Hospital,Elm")


def counties():
    return [(each.county.name, each.county.state) for each in Hospital.objects.all()]


def test_census_codes_become_counties(load):
    said = load("name,county\nAsh Hospital,15009.0\nOak Hospital,6037")
    assert counties() == [("Maui", "HI"), ("Los Angeles", "CA")]
    assert "read as the Census Bureau's county codes" in said


@pytest.mark.parametrize("flags", [["--state", "HI"], ["--county", "Maui"]])
def test_rows_with_census_codes_can_be_chosen_by_name(load, flags):
    load("name,county\nAsh Hospital,15009\nOak Hospital,6037", *flags)
    assert names() == ["Ash Hospital"]


@pytest.mark.parametrize("code", ["12", "15009", "42000", "42 133"])
def test_another_numbering_of_counties_is_kept_with_a_warning(load, code):
    said = load(f"name,county,state\nAsh Hospital,{code},PA")
    assert counties() == [(code, "PA")]
    assert f"a county will be named “{code}”" in said


def test_an_independent_city_isnt_merged_with_its_namesake(load):
    load("name,county\nAsh Hospital,24005\nOak Hospital,24510")
    assert counties() == [("Baltimore", "MD"), ("Baltimore City", "MD")]


def test_a_name_or_an_unknown_code_doesnt_stop_the_others_being_read(load):
    said = load("name,county\nAsh,42133\nBay,42133\nElm,42071\nFir,09110\nOak,Adams")
    assert [name for name, _ in counties()] == ["York", "York", "Lancaster", "09110", "Adams"]
    assert "a county will be named “09110”" in said


@pytest.mark.parametrize("header", ["COUNTY_FIPS", "County Code"])
def test_a_column_of_census_codes_is_recognised(load, header):
    load(f"name,{header}\nAsh Hospital,42133")
    assert counties() == [("York", "PA")]


def test_a_countys_name_is_preferred_to_its_code(load):
    said = load("name,County FIPS,County Name\nAsh Hospital,42133,York")
    assert "county = County Name" in said


def test_an_address_in_front_of_a_position_is_read(load):
    load('Name,Location\nOak Hospital,"12 Elm Street\nYork, PA\n(39.946, -76.719)"')
    assert Hospital.objects.get().address == "12 Elm Street York, PA"


@pytest.mark.parametrize(
    ("address", "zip_code"),
    [("12 Elm St, York, PA 17403", "17403"), ("12 Elm St, York, PA, 17403-1234", "17403"), ("PO BOX 17403", "")],
)
def test_a_zip_code_is_read_from_the_end_of_an_address(load, address, zip_code):
    load(f'name,address\nOak Hospital,"{address}"')
    assert Hospital.objects.get().zip_code == zip_code


@pytest.mark.parametrize(
    ("header", "cell", "county"),
    [("Jurisdiction", "Elm County", "Elm"), ("Borough", "Queens", "Queens")],
)
def test_a_county_may_go_by_another_word(load, header, cell, county):
    load(f"Name,{header}\nOak Hospital,{cell}")
    assert counties() == [(county, "")]


def test_a_borough_that_is_a_town_isnt_a_county(load):
    said = load("Name,Borough,ZIP\nOak Hospital,Elmton,17403")
    assert Hospital.objects.get().county is None
    assert "No county was found" in said


def test_a_point_is_preferred_to_a_coordinate_in_whole_degrees(load):
    said = load("name,latitude,longitude,geometry\nLinden,40.25,-77.0,POINT (-76.62 40.25)")
    assert hospital("linden").position == (40.25, -76.62)
    assert "whole number of degrees" not in said


def test_a_coordinate_in_whole_degrees_is_pointed_out(load):
    assert "a coordinate is a whole number of degrees" in load("name,latitude,longitude\nLinden,40.25,-77")
