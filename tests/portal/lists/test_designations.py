"""Trauma and other levels, as other publishers write them. Every row here is invented."""

import pytest

from tests.helpers import command, hospital, shared


def test_a_trauma_1_among_other_levels_is_a_level(load):
    load("Facility,Trauma\nOak Hospital,1\nAsh Hospital,3")
    assert hospital("oak-hospital").capabilities == {"trauma": "1"}


@pytest.mark.parametrize(
    ("cell", "held"),
    [
        ("Level III", {"trauma": "3"}),
        ("IV", {"trauma": "4"}),
        ("LEVEL V", {"trauma": ""}),
        ("Area", {"trauma": ""}),
        ("CTH", {"trauma": ""}),
        ("Level II Pediatric", {"trauma": "", "pediatric_trauma": ""}),
        ("Level II Pediatric; Level I Adult", {"trauma": "1", "pediatric_trauma": ""}),
        ("Level I Rehab", {}),
        ("Undesignated", {}),
        ("None", {}),
    ],
)
def test_a_trauma_designation_becomes_capabilities(region, load, cell, held):
    load(f"name,Trauma Designation\nLinden,{cell}")
    assert hospital("linden").capabilities == held


def test_a_plain_yes_keeps_a_known_trauma_level(region, load):
    load("name,trauma\nLinden,Level II")
    load("name,trauma\nLinden,yes")
    assert hospital("linden").capabilities == {"trauma": "2"}


def test_other_designations_become_capabilities(region, load):
    load("name,Stroke Level,STEMI Center,Burn Unit\nLinden,Comprehensive Stroke Center,Y,N")
    assert hospital("linden").capabilities == {"stroke": "comprehensive", "pci": ""}


def test_kansas_has_its_trauma_centers_from_the_national_list(region):
    command("import_hospitals", shared("samples/hifld_national.csv"), "--state", "Kansas")
    assert hospital("university-of-kansas-hospital").capabilities == {"trauma": "1"}
    assert hospital("stormont-vail-hospital").capabilities == {"trauma": "2"}


@pytest.mark.parametrize("cell", ["Pursuing Level II", "Former Level III", "Level IV (withdrawn)"])
def test_a_designation_that_isnt_in_force_isnt_held(region, load, cell):
    load(f"name,Trauma\nLinden,{cell}")
    assert hospital("linden").capabilities == {}


@pytest.mark.parametrize(
    ("column", "cell", "held"),
    [
        ("Trauma Level", "Level III (pursuing Level II)", {"trauma": "3"}),
        ("Trauma Level", "Level II candidate", {}),
        ("Trauma Level", "Level II (inactive)", {}),
        ("Trauma Level", "Level IV - de-designated", {}),
        ("Stroke", "Primary; applying for Comprehensive", {"stroke": "primary"}),
        ("Stroke", "Comprehensive (denied)", {}),
        ("Stroke", "Working toward Primary", {}),
    ],
)
def test_only_a_designation_that_is_in_force_counts(load, column, cell, held):
    load(f'Name,{column}\nLinden Hospital,"{cell}"')
    assert hospital("linden-hospital").capabilities == held


def test_a_designation_with_words_that_we_dont_know_is_quoted(load):
    said = load("Name,Stroke\nLinden Hospital,Primary (paused)\nOak Hospital,Primary Stroke Center")
    assert "stroke is “Primary (paused)”, which was read as yes" in said
    assert "Primary Stroke Center”" not in said


def test_a_trauma_level_may_be_given_as_the_kind(load):
    load("Name,Type\nOak,Hospital (Trauma Capable)\nLinden,Trauma Center L-2")
    assert hospital("linden").capabilities == {"trauma": "2"}
    assert hospital("oak").capabilities == {}


@pytest.mark.parametrize("header", ["Name,TraumaType,TraumaLvl", "Name,TraumaLvl,TraumaType"])
def test_a_trauma_level_and_whom_it_takes_may_be_in_two_columns(region, load, header):
    cells = {"Name": "Oak Hospital", "TraumaType": "Adult/Pediatric", "TraumaLvl": "II"}
    load(header + "\n" + ",".join(cells[name] for name in header.split(",")))
    assert hospital("oak-hospital").capabilities == {"trauma": "2", "pediatric_trauma": ""}


def test_a_second_trauma_level_for_children_leaves_the_first_for_adults(region, load):
    load("Name,Trauma Level,Trauma Designation\nOak Hospital,Level II,Level I Pediatric")
    assert hospital("oak-hospital").capabilities == {"trauma": "2", "pediatric_trauma": ""}
