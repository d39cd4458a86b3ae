"""What a facility's name says, where a list's kinds say too little. Every row here is invented."""

import pytest

from tests.portal.lists.helpers import names


def test_a_name_decides_where_a_list_gives_no_kind(load):
    said = load("Facility,Beds\nOak Hospital,40\nAsh Psychiatric Hospital,20")
    assert names() == ["Oak Hospital"]
    assert "named for care other than emergencies. Ash Psychiatric Hospital." in said


def test_in_a_list_with_no_kinds_a_clinic_is_known_by_its_name(load):
    said = load("Facility,Beds\nOak Clinic Hospital,40\nAsh Family Clinic,0\nUPMC Yew,20")
    assert names() == ["Oak Clinic Hospital", "UPMC Yew"]
    assert "not named as a hospital. Ash Family Clinic." in said


def test_a_hospital_with_a_nursing_home_is_a_hospital(load):
    load("Facility,Beds\nOak Hospital & Nursing Home,40")
    assert names() == ["Oak Hospital & Nursing Home"]


def test_a_name_that_belies_its_type_is_pointed_out(load):
    said = load("Facility,Type\nAsh Medical and Mental Health Center,General Acute Care")
    assert "“Ash Medical and Mental Health Center” was kept" in said


@pytest.mark.parametrize("name", ["Ash Spine Hospital", "Ash Surgical Hospital", "Ash Rehabilitation Institute"])
def test_a_short_term_license_doesnt_outweigh_a_name_for_other_care(load, name):
    said = load(f"Facility,Type\nOak Hospital,Short term\n{name},Short term")
    assert names() == ["Oak Hospital"]
    assert f"named for care other than emergencies. {name}." in said


@pytest.mark.parametrize(
    "row", ["Ash Specialty Hospital,Critical Access", "Ash Medical and Surgical Hospital,Hospital"]
)
def test_a_general_hospital_with_a_specialty_in_its_name_is_kept(load, row):
    load(f"Facility,Type\n{row}")
    assert len(names()) == 1


def test_a_file_in_our_own_columns_is_taken_whole(load):
    load("name,county\nAsh Psychiatric Hospital,Elm")
    assert names() == ["Ash Psychiatric Hospital"]


def test_a_list_with_no_kinds_is_said_to_be_judged_by_its_names(load):
    assert "every row was judged by its name alone" in load("Facility,Beds\nOak Hospital,40")


@pytest.mark.parametrize("text", ["Facility,Type\nOak,Hospital", "Facility,ER\nOak,Yes", "name\nOak Hospital"])
def test_no_other_list_is_said_to_be_judged_by_its_names(load, text):
    assert "name alone" not in load(text)


@pytest.mark.parametrize("name", ["Hospital of the Ash Cancer Center", "Ash Orthopaedic Hospital", "Ash Eye Institute"])
def test_specialty_care_is_known_by_its_name(load, name):
    load(f"Facility,Beds\nOak Hospital and Cancer Center,40\n{name},20")
    assert names() == ["Oak Hospital and Cancer Center"]


def test_a_specialty_that_may_have_an_emergency_room_is_pointed_out(load):
    said = load("Facility,Beds\nAsh Heart Hospital,40\nSacred Heart Hospital,20")
    assert "“Ash Heart Hospital” was kept" in said
    assert "“Sacred Heart Hospital”" not in said


@pytest.mark.parametrize("name", ["Elm State Hospital", "Shriners Hospital for Children", "Elm Vet Center"])
def test_a_name_that_has_no_emergency_room_by_custom_is_left_out(load, name):
    load(f"Facility,Beds\nOak State University Hospital,400\n{name},40")
    assert names() == ["Oak State University Hospital"]


def test_an_odd_name_is_pointed_out_where_the_kind_is_only_hospital(load):
    assert "“Oak Haven” was kept, though its name" in load("Facility,Type\nOak Haven,Hospital\nAsh Hospital,Hospital")


def test_clinics_after_a_name_dont_hide_its_specialty(load):
    load("Facility,Beds\nOak Hospital & Clinics,40\nAsh Hospital & Clinics - Behavioral Health,20")
    assert names() == ["Oak Hospital & Clinics"]


def test_in_a_list_of_clinics_only_what_is_named_as_a_hospital_is_kept(load):
    clinics = [f"{tree} Clinic,0" for tree in ("Ash", "Bay", "Elm", "Fir", "Gum", "Yew")]
    said = load("\n".join(["Facility,Beds", "Oak Hospital,40", "Linden Place,0", *clinics]))
    assert names() == ["Oak Hospital"]
    assert "though the list seems to be of clinics" in said
