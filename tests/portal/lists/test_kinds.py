"""Which rows of another publisher's list are hospitals that take ambulances. Every row here is invented."""

import pytest
from django.core.management import CommandError

from tests.helpers import hospital
from tests.portal.lists.helpers import names


@pytest.mark.parametrize(
    "kind", ["Hospital", "CRITICAL ACCESS", "Children", "Short Term Acute Care", "Free-Standing Emergency Department"]
)
def test_a_kind_that_takes_ambulances_is_added(load, kind):
    load(f"Name,Description\nLinden,{kind}")
    assert names() == ["Linden"]


@pytest.mark.parametrize(
    "kind",
    ["Non-Acute Care Hospital", "Hospital Extension Clinic", "Nursing Home", "LONG TERM ACUTE CARE", "Blood bank"],
)
def test_any_other_kind_is_left_out_by_name(load, kind):
    said = load(f"Name,Facility Type\nOak,Hospital\nAsh,Hospital\nLinden,{kind}")
    assert names() == ["Ash", "Oak"]
    assert f"Left out 1: of the type “{kind.lower()}”" in said
    assert "ambulances. Linden." in said


def test_a_trauma_center_is_kept_whatever_its_type(load):
    said = load("NAME,TYPE,TRAUMA\nLINDEN UNIVERSITY HOSPITAL,REHABILITATION,LEVEL II")
    assert hospital("linden-university-hospital").capabilities == {"trauma": "2"}
    assert "was kept as a trauma center" in said


def test_a_type_in_an_unknown_code_is_pointed_out(load):
    said = load("Facility,Type\nOak Hospital,STH\nElm Hospital,IPF\nYew Hospital,CAH\nAsh Hospital,XQ")
    assert names() == ["Ash Hospital", "Oak Hospital", "Yew Hospital"]
    assert "“Ash Hospital” was kept for its name" in said


def test_every_kind_can_be_kept(load):
    load("Name,Type\nOak,Hospital\nAsh,Psychiatric", "--every-kind")
    assert names() == ["Ash", "Oak"]


def test_choosing_a_kind_overrides_our_judgement(load):
    load("Name,Type\nOak,Hospital\nAsh,Psychiatric\nYew,Hospice", "--only", "Type=hospital, psychiatric")
    assert names() == ["Ash", "Oak"]


@pytest.mark.parametrize(
    ("level", "is_added"),
    [("Emergency - Standby", True), ("Basic", True), ("Y", True), ("None", False), ("Not Applicable", False)],
)
def test_an_emergency_service_level_says_yes_or_no(load, level, is_added):
    load(f"Name,ER Level\nOak,Yes\nLinden,{level}")
    assert ("Linden" in names()) is is_added


def test_where_a_column_only_says_yes_an_empty_cell_says_no(load):
    assert "no emergency services. Ash." in load("Name,ER\nOak,Yes\nAsh, ")


@pytest.mark.parametrize("kind", ["No Emergency Department", "Hospital - Non ED", "Free-Standing ED (Opening 2030)"])
def test_a_kind_that_denies_an_emergency_room_is_left_out(load, kind):
    load(f"Name,Type\nOak,Hospital\nAsh,Free Standing ED\nLinden,{kind}")
    assert names() == ["Ash", "Oak"]


OFFERED = """Name,Offers
Oak Hospital,Staffed Wards
Ash Medical Center,Staffed Wards
Linden,Staffed Wards
Yew Hospital,Staffed Wards & Psychiatric Wards
Elm Hospital,Psychiatric Wards"""


def test_a_column_that_marks_some_rows_for_other_care_is_asked_about(load):
    with pytest.raises(CommandError, match="--column type=Offers"):
        load(OFFERED)


def test_other_care_is_asked_about_where_the_type_is_the_same_for_all(load):
    header, *rows = OFFERED.splitlines()
    with pytest.raises(CommandError, match="--column type=Offers"):
        load("\n".join([f"{header},Type", *(f"{row},Hospital" for row in rows)]))


def test_a_lists_own_words_for_a_hospital_are_known_by_who_has_them(load):
    said = load(OFFERED, "--column", "type=Offers")
    assert names() == ["Ash Medical Center", "Linden", "Oak Hospital", "Yew Hospital"]
    assert "“Linden” was kept, since most others" in said
    assert "“Yew Hospital” was kept as a general hospital" in said


@pytest.mark.parametrize(
    "kind", ["General Acute Care & Psychiatric", "Rehabilitation; Acute Care", "Critical Access, Nursing Home"]
)
def test_a_general_hospital_may_list_other_care_too(load, kind):
    load(f'Name,Type\nOak,Critical Access\nLinden,"{kind}"')
    assert names() == ["Linden", "Oak"]


@pytest.mark.parametrize(
    "kind",
    ["Hospital, Psychiatric", "Acute and Chronic Psychiatric", "Long Term, Acute Care", "Acute Care; no ER"],
)
def test_words_that_qualify_a_kind_arent_a_second_kind(load, kind):
    load(f'Name,Type\nOak,Hospital\nLinden,"{kind}"')
    assert names() == ["Oak"]


DIRECTORY = """Name,Category 1,Category 2,Category 3
Oak Hospital,Health and Mental Health,Hospitals,911 Receiving
Ash Hospital,Health and Mental Health,Hospitals,911 Receiving
Yew Hospital,Health and Mental Health,Hospitals,Rehabilitation
Oak Hospital,Health and Mental Health,Hospitals,Trauma Center"""


@pytest.mark.parametrize("flags", [[], ["--column", "type=Category 3"], ["--column", "type=Category 1"]])
def test_a_kind_that_every_row_has_doesnt_overrule_one_that_varies(load, flags):
    load(DIRECTORY, *flags)
    assert names() == ["Ash Hospital", "Oak Hospital"]


def test_a_kind_that_every_row_has_counts_where_nothing_contradicts_it(load):
    with pytest.raises(CommandError, match="every row was left out"):
        load("Name,Type,Subtype\nOak,Psychiatric,Children\nAsh,Psychiatric,Adult\nYew,Psychiatric,Adult")


def test_a_column_of_kinds_is_offered_beside_one_that_never_varies(load):
    with pytest.raises(CommandError, match="--column 'type=Category 3'"):
        load(DIRECTORY, "--column", "subtype=")


def test_a_later_row_can_make_a_hospital_a_trauma_center(load):
    load(DIRECTORY.rpartition("\n")[0])
    assert "1 updated" in load(DIRECTORY)
    assert hospital("oak-hospital").trauma_center


@pytest.mark.parametrize("service", ["Burn Unit", "Pediatric Trauma", "Adult Medical", "Peds Med", "Med/Surgical"])
def test_a_vague_type_doesnt_leave_out_a_hospital_that_is_credited_with_care(load, service):
    report = load(f"Name,Type,{service}\nLinden,Specialty,Y\nAlder,Specialty,N\nOak,Hospital,Y")
    assert sorted(names()) == ["Linden", "Oak"]
    assert "“Linden” isn't typed as a general hospital, but was kept for its services" in report


@pytest.mark.parametrize("row", ["Linden,Rehabilitation", "Linden Rehabilitation Hospital,Specialty"])
def test_a_capability_doesnt_keep_a_hospital_that_is_plainly_for_other_care(load, row):
    load(f"Name,Type,Stroke\n{row},Y\nOak,Hospital,Y")
    assert names() == ["Oak"]


def test_a_list_that_says_only_hospital_gets_a_warning(load):
    assert "doesn't say which of its hospitals" in load("Facility,Type\nOak,Hospital\nAsh,Clinic")


def test_a_list_that_names_general_hospitals_needs_no_such_warning(load):
    assert "doesn't say which" not in load("Facility,Type\nOak,General Hospital\nAsh,Clinic")


DETAILED = """Name,Facility Type,Symbol,Facility Type Detail
Oak Medical Center,Community Clinic,Clinic,Community Clinic & Emergency Center
Ash Hospital,Hospital,Hospital,Short Term Hospital
Yew Hospital,Hospital,Hospital,Non-Participating Hospital - Obsolete
Fir House,All Other,Nursing Home,Nursing Facility
Bay Center,All Other,Dialysis,Dialysis Facility
Gum Center,All Other,Dialysis,Dialysis Facility
"""


def test_a_detailed_kind_settles_what_a_broad_one_leaves_open(load):
    load(DETAILED)
    assert names() == ["Ash Hospital", "Oak Medical Center"]


def test_another_name_isnt_taken_for_the_kind(load):
    assert "type =" not in load("Name,Alternative_Name\nOak Hospital,\nAsh Hospital,Ash General Hospital")


def test_a_tick_for_an_emergency_room_is_read_under_a_short_header(load):
    load("NAME,EROOM\nOak Hospital,Y\nAsh Hospital,N")
    assert names() == ["Oak Hospital"]


WITH_MAIN_SITES = """Facility Name,Description,Main Site Name
Oak Hospital,Hospital,
Ash Hospital,Primary Care Hospital - Critical Access Hospital,
Ash Annex,Primary Care Hospital - Critical Access Hospital Extension Clinic,Ash Hospital
Oak Annex,Clinic,Oak Hospital
Oak Lodge,Clinic,Oak Hospital
Oak House,Clinic,Oak Hospital
"""


def test_a_column_of_other_hospitals_names_is_never_taken_for_the_kind_unasked(load):
    with_unknown_kinds = WITH_MAIN_SITES.replace(",Clinic,", ",Satellite,")
    with pytest.raises(CommandError, match="Is “Main Site Name” the column for type"):
        load(with_unknown_kinds)


def test_a_primary_care_hospital_is_kept_and_its_clinic_isnt(load):
    load(WITH_MAIN_SITES)
    assert names() == ["Ash Hospital", "Oak Hospital"]


def test_serial_numbers_arent_asked_about_as_the_kind(load):
    load("cat,Facility\n" + "\n".join(f"{number},Oak {number} Hospital" for number in (1, 2, 3, 5, 8, 9)))
    assert len(names()) == 6


def test_a_specialty_given_as_the_kind_is_left_out(load):
    load("Name,Type\nOak Hospital,General\nAsh Hospital,Geriatric Hospital")
    assert names() == ["Oak Hospital"]


@pytest.mark.parametrize("kind", ["UC", "Walk-in Center"])
def test_urgent_care_is_left_out_under_its_other_names(load, kind):
    load(f"Name,Type\nOak Hospital,Hospital\nElm Hospital,Hospital\nAsh Medical Center,{kind}")
    assert names() == ["Elm Hospital", "Oak Hospital"]


def test_a_name_that_says_emergency_room_outweighs_its_type(load):
    said = load("Name,Type\nOak Hospital,Hospital\nAsh Emergency Care Center,Outpatient\nYew Place,Outpatient")
    assert names() == ["Ash Emergency Care Center", "Oak Hospital"]
    assert "“Ash Emergency Care Center” was kept as an emergency room for its name" in said


def test_a_hospital_that_the_list_doesnt_call_general_is_pointed_out(load):
    said = load("Name,Type\nOak Hospital,General Acute Care\nAsh Hospital,Children")
    assert "“Ash Hospital” was kept, though its type isn't that of the list's general hospitals" in said
    assert "“Oak Hospital” was kept" not in said


def test_a_tick_for_acute_care_is_a_kind(load):
    said = load("Name,Acute_Care\nOak Hospital,Yes\nAsh Hospital,No")
    assert names() == ["Oak Hospital"]
    assert "name alone" not in said


def test_links_arent_asked_about_as_the_kind(load):
    pages = ["psychiatric", "psychiatric", "main", "main", "main", "main"]
    rows = [f"Oak {number} Hospital,https://example.org/{page}" for number, page in enumerate(pages)]
    load("\n".join(["Name,More", *rows]))
    assert len(names()) == 6
