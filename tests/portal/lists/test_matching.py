"""Which stored hospital a row is. Every row here is invented."""

import pytest

from portal.region.models import Hospital
from tests.portal.lists.helpers import names

FROM_CMS = "CCN,Facility Name,County\n050777,OAK HOSPITAL,Elm\n"


def test_an_id_follows_a_renamed_hospital(load):
    load(FROM_CMS)
    assert "Oak Hospital will be renamed Acorn Hospital" in load(FROM_CMS.replace("OAK", "ACORN"))
    assert names() == ["Acorn Hospital"]


def test_an_id_alone_never_moves_a_hospital_to_another_county(load):
    load(FROM_CMS)
    load("Facility ID,Facility Name,County\n50777,Bay Hospital,Teak")
    assert list(Hospital.objects.values_list("name", "county__name")) == [
        ("Bay Hospital", "Teak"),
        ("Oak Hospital", "Elm"),
    ]


def test_an_id_counts_only_within_its_own_list(load):
    load("ID,NAME,COUNTY\n7700123,Oak Hospital,Elm")
    load("ID,Hospital,County,Beds\n7700123,Bay Hospital,Elm,40")
    assert names() == ["Bay Hospital", "Oak Hospital"]


def test_a_hospital_in_two_lists_is_one_hospital(load):
    load(FROM_CMS)
    load("Facility ID,Facility Name,County\n10444,Oak Hospital,Elm")
    assert names() == ["Oak Hospital"]


def test_campuses_that_share_an_id_stay_apart(load):
    campuses = "ID,NAME,COUNTY\n7700123,Oak North,Elm\n7700123,Oak South,Elm"
    load(campuses)
    assert "2 unchanged" in load(campuses)


def test_a_dry_run_prints_the_first_rows(load):
    assert "Oak Hospital  Elm" in load(FROM_CMS, "--dry-run")


def test_a_name_that_someone_tidied_stays(load):
    load(FROM_CMS)
    Hospital.objects.update(name="OAK Hospital")
    assert "1 unchanged" in load(FROM_CMS)


@pytest.mark.parametrize("row", ["The Oak Hospital,Elm,,", "Acorn Campus,Elm,555-555-0101,4 Oak St"])
def test_another_lists_name_for_a_hospital_adds_no_twin(load, row):
    load("name,county,phone,address\nOak Hospital,Elm,(555) 555-0101,4 Oak St")
    assert "was taken to be Oak Hospital" in load(f"name,county,phone,address\n{row}")
    assert names() == ["Oak Hospital"]


def test_a_shared_phone_alone_is_only_pointed_out(load):
    load("name,county,phone\nOak Hospital,Elm,555-555-0101")
    assert "may be Oak Hospital" in load("name,county,phone\nAcorn Campus,Elm,555-555-0101")
    assert names() == ["Acorn Campus", "Oak Hospital"]


FIRST_LIST = "Name,County,Address,ZIP,Phone\nLinden Health System,York,12 Elm Street,17403,717-555-0101"
SECOND_LIST = "ID,Name,County,Address,ZIP,Phone\n7700123,Linden Memorial Hospital,York,12 ELM ST,17403,(717) 555-0101"


def test_another_lists_name_for_a_hospital_never_replaces_its_own(load):
    load(FIRST_LIST)
    load(SECOND_LIST)
    assert "1 unchanged" in load(SECOND_LIST)
    assert names() == ["Linden Health System"]


def test_a_new_hospital_at_a_known_ones_door_is_named(load):
    load(FIRST_LIST)
    assert "may be Linden Health System" in load("Name,County,Address,ZIP\nOak Hospital,York,12 W Elm,17403")


def test_lists_may_disagree_about_a_hospitals_county(load):
    load(FIRST_LIST)
    load("Name,County,Address,ZIP\nLinden Health System,Adams,12 Elm St,17403")
    assert names() == ["Linden Health System"]


def test_a_namesake_at_another_address_is_pointed_out(load):
    load(FIRST_LIST)
    said = load("Name,County,Address,ZIP\nLinden Health System,York,900 Oak Road,17331")
    assert "will move from 12 Elm Street to 900 Oak Road" in said
