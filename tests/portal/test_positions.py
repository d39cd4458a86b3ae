"""Where hospitals are, exactly or by their ZIP codes, and the counties around them."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from portal.ops import environment
from portal.region.models import Hospital
from tests.helpers import command, hospital, shared
from tests.pages import OpenForm, seen, seen_in

DOWNTOWN_PITTSBURGH = {"latitude": 40.44, "longitude": -80.0}


def hospital_form(web):
    return OpenForm(web("admin"), f"/manage/hospitals/{hospital().pk}/")


def test_from_the_cms_list_alone_a_crew_in_pittsburgh_gets_nearby_hospitals_first(region, client):
    Hospital.objects.update(is_active=False)
    Hospital.objects.update(name="Elsewhere")
    command("import_hospitals", shared("samples/cms_hospitals.csv"), "--state", "PA")
    found = client.get("/api/v1/destinations/", DOWNTOWN_PITTSBURGH).json()["results"]
    assert {hospital(each["slug"]).county.name for each in found[:10]} == {"Allegheny"}
    assert found[0]["miles"] < 2
    assert found[0]["is_approximate"]
    assert "Pittsburgh%20152" in found[0]["directions"]
    assert "about 1 mi" in seen_in(client.get("/destination/", DOWNTOWN_PITTSBURGH), "//section")[0]


@pytest.mark.parametrize(
    "row", [",17602", ",17602-2250", ",176022250", '"555 N Duke St, Lancaster, PA 17602",', '"Lancaster 17602, USA",']
)
def test_an_import_places_a_hospital_by_its_zip_code(db, table, row):
    command("import_hospitals", table(f"name,address,zip\nMercy,{row}"))
    assert hospital("mercy").position == pytest.approx((40.02, -76.25), abs=0.08)


def test_a_zip_code_gets_back_the_zero_that_a_spreadsheet_dropped(db, table):
    command("import_hospitals", table("name,zip\nMercy,2114"))
    assert hospital("mercy").zip_code == "02114"


@pytest.mark.parametrize("row", ["17602 Main Street,", ",00000", ",K1A 0B1"])
def test_what_is_no_zip_code_places_nothing(db, table, row):
    command("import_hospitals", table(f"name,address,zip\nMercy,{row}"))
    assert hospital("mercy").position is None


def test_a_zip_code_never_moves_a_hospital_that_has_coordinates(region, table):
    command("import_hospitals", table("name,zip\nLancaster General Hospital,17601"))
    assert hospital().position == (40.047, -76.304)
    assert not hospital().is_approximate


def test_a_hospital_follows_its_zip_code_on_its_form(web):
    hospital_form(web).save(latitude="", longitude="", zip_code="15213")
    assert hospital().position == pytest.approx((40.44, -79.96), abs=0.02)
    hospital_form(web).save(zip_code="")
    assert hospital().position is None


def test_an_administrator_sees_which_positions_are_approximate_or_missing(web, table):
    command("import_hospitals", table("name,zip\nMercy,17602\nHope,"))
    page = web("admin").get("/manage/hospitals/")
    assert "Positions: 1 approximate and 1 missing." in seen(page)
    assert "Approximate" in seen_in(page, "//tr[th='Mercy']")[0]


def test_a_decimal_comma_is_accepted(web):
    hospital_form(web).save(latitude="40,04")
    assert hospital().latitude == 40.04


@pytest.mark.parametrize(
    ("changes", "landmark"),
    [({}, "PA"), ({"zip_code": "17602"}, "its ZIP code"), ({"county": ""}, "any other hospital")],
)
def test_a_position_on_the_wrong_side_of_the_world_is_questioned_once(web, changes, landmark):
    form = hospital_form(web)
    assert f"miles from {landmark}. West of Greenwich" in seen(form.save(longitude="80", **changes))
    assert hospital().longitude == -76.304
    form.save()
    assert hospital().longitude == 80


def test_an_import_warns_of_such_a_position(region, table):
    assert "miles from PA" in command("import_hospitals", table("name,county,lat,lon\nMercy,York,40,76.7"))


def test_the_destination_check_says_that_unplaced_hospitals_may_be_nearer(region, client):
    Hospital.objects.create(name="Mercy", slug="mercy")
    page = seen(client.get("/destination/", DOWNTOWN_PITTSBURGH))
    assert "1 hospital has no known position, and may be nearer" in page
    assert "Mercy Distance unknown" in page


def test_with_no_positions_it_does_not_claim_distances(region, client):
    Hospital.objects.update(latitude=None, longitude=None)
    page = seen(client.get("/destination/", DOWNTOWN_PITTSBURGH))
    assert "Distances aren't known" in page
    assert "from your position" not in page


def test_a_countys_outline_lies_where_the_county_does(region, client):
    counties = client.get("/map/counties.json").json()["features"]
    [[[outline]]] = [
        each["geometry"]["coordinates"] for each in counties if each["properties"].get("name") == "Dauphin"
    ]
    assert outline[0] == outline[-1]
    assert all(-77.1 < longitude < -76.5 and 40.1 < latitude < 40.7 for longitude, latitude in outline)
    assert len(counties) < 400


def test_street_tiles_are_let_through_the_security_policy_only_when_set(region, settings):
    assert "img-src 'self' data:;" in Client().get("/")["Content-Security-Policy"]
    settings.MAP_TILES = "https://{s}.tiles.example.org/{z}/{x}/{y}.png"
    page = Client().get("/?view=map")
    assert "data: https://*.tiles.example.org;" in page["Content-Security-Policy"]
    assert settings.MAP_TILES in page.text


def test_a_tile_address_with_no_blanks_is_refused_at_start(monkeypatch):
    monkeypatch.setenv("DIVERTBOARD_MAP_TILES", "https://tiles.example.org/")
    with pytest.raises(ImproperlyConfigured, match="DIVERTBOARD_MAP_TILES"):
        environment.map_tiles()
