"""What the cells of other publishers' hospital lists mean. Every row here is invented."""

import json

import pytest
from django.core.management import CommandError

from portal.region.capitals import readable
from portal.region.models import Hospital
from tests.helpers import command, hospital, shared

pytestmark = pytest.mark.usefixtures("new_region")


@pytest.fixture
def load(table):
    return lambda text, *flags: command("import_hospitals", table(text), *flags)


def names():
    return list(Hospital.objects.values_list("name", flat=True))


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


def test_a_name_decides_where_a_list_gives_no_kind(load):
    said = load("Facility,Beds\nOak Hospital,40\nAsh Psychiatric Hospital,20")
    assert names() == ["Oak Hospital"]
    assert "named for care other than emergencies. Ash Psychiatric Hospital." in said


def test_in_a_list_with_no_kinds_a_clinic_is_known_by_its_name(load):
    said = load("Facility,Beds\nOak Clinic Hospital,40\nAsh Dental Clinic,0\nUPMC Yew,20")
    assert names() == ["Oak Clinic Hospital", "UPMC Yew"]
    assert "not named as a hospital. Ash Dental Clinic." in said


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


def test_a_type_in_an_unknown_code_is_pointed_out(load):
    said = load("Facility,Type\nOak Hospital,STH\nElm Hospital,IPF\nYew Hospital,CAH\nAsh Hospital,XQ")
    assert names() == ["Ash Hospital", "Oak Hospital", "Yew Hospital"]
    assert "“Ash Hospital” was kept for its name" in said


def test_a_hospital_with_no_trading_name_goes_by_its_legal_one(load):
    load("Legal Name,DBA Name\nOak Holdings LLC,Oak Hospital\nAsh Hospital,")
    assert names() == ["Ash Hospital", "Oak Hospital"]


@pytest.mark.parametrize("status", ["Not Operating", "Non-operational"])
def test_a_hospital_that_isnt_operating_is_left_out(load, status):
    load(f"Facility,Operating\nOak Hospital,Active\nAsh Hospital,{status}")
    assert names() == ["Oak Hospital"]


def test_a_trauma_1_among_other_levels_is_a_level(load):
    load("Facility,Trauma\nOak Hospital,1\nAsh Hospital,3")
    assert hospital("oak-hospital").capabilities == {"trauma": "1"}


@pytest.mark.parametrize("cells", ['"4 Oak St, Elmton",', ",4 Oak St"])
def test_an_address_has_its_street_and_its_city_once(load, cells):
    load(f"Facility,Address1,Address2,City\nOak Hospital,{cells},Elmton\nAsh Hospital,9 Ash Rd,,Elmton")
    assert hospital("oak-hospital").address == "4 Oak St, Elmton"


def test_a_file_in_our_own_columns_is_taken_whole(load):
    load("name,county\nAsh Psychiatric Hospital,Elm")
    assert names() == ["Ash Psychiatric Hospital"]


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


def test_where_a_column_only_says_yes_an_empty_cell_says_no(load):
    assert "no emergency services. Ash." in load("Name,ER\nOak,Yes\nAsh, ")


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


@pytest.mark.parametrize("asked_for", ["NM", "new mexico"])
def test_a_state_goes_by_its_name_or_its_letters(load, asked_for):
    load("Name,County,Site State\nOak Hospital,Elm,New Mexico\nAsh Hospital,Elm,TX", "--state", asked_for)
    assert list(Hospital.objects.values_list("name", "county__state")) == [("Oak Hospital", "NM")]


THREE_COUNTIES = "name,county,state\nOak,Elm,PA\nAsh,Fir County,PA\nYew,GUM,PA\nBay,Teak,PA\n"


@pytest.mark.parametrize("flags", [["--county", "Elm, Fir,Gum"], ["--county", "Elm", "--county", "Fir, Gum"]])
def test_several_counties_can_be_chosen(load, flags):
    load(THREE_COUNTIES, *flags)
    assert names() == ["Ash", "Oak", "Yew"]


def test_a_misspelt_county_is_named(load):
    assert "No row is in Fur County" in load(THREE_COUNTIES, "--county", "Elm, Fur")


def test_a_county_in_two_states_is_pointed_out(load):
    assert "Elm County is in each of OH, PA" in load(THREE_COUNTIES + "Box,Elm,OH", "--county", "Elm")


def test_a_file_with_every_row_left_out_fails(load):
    with pytest.raises(CommandError, match="every row was left out"):
        load(THREE_COUNTIES, "--county", "Pine")


def test_rows_can_be_left_out_by_any_column(load):
    said = load("name,Owner\nOak,State\nAsh,Private\nYew,Federal", "--without", "owner=State, Fedral")
    assert names() == ["Ash", "Yew"]
    assert "No row has “Fedral” as its Owner" in said


@pytest.mark.parametrize("cells", ["0,0", "missing,missing", ","])
def test_a_position_that_isnt_one_is_left_empty(load, cells):
    load(f"name,latitude,longitude\nLinden,{cells}")
    assert hospital("linden").position is None


def test_geojson_gives_a_position(table):
    feature = {"properties": {"LABEL": "Linden Hospital"}, "geometry": {"type": "Point", "coordinates": [-76.5, 40.25]}}
    command("import_hospitals", table(json.dumps({"type": "FeatureCollection", "features": [feature]}), "list.geojson"))
    assert hospital("linden-hospital").position == (40.25, -76.5)


def test_a_position_after_an_address_is_taken_out_of_it(load):
    load('name,Location\nLinden,"4 Oak St\n(40.25, -76.5)"', "--column", "address=Location")
    assert hospital("linden").address == "4 Oak St"
    assert hospital("linden").position == (40.25, -76.5)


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


def test_one_cause_gets_one_line_whatever_the_values(load):
    rows = "".join(f"Oak {number},place {number},1\n" for number in range(3000))
    with pytest.raises(CommandError) as refusal:
        load("name,latitude,longitude\n" + rows)
    [_, line] = str(refusal.value).splitlines()
    assert "The same in 2,999 more rows" in line


def test_a_question_prints_the_flags_that_settle_it(load):
    with pytest.raises(CommandError) as refusal:
        load("name,Fac Type\nOak,Z1\nAsh,Z2")
    assert "--column 'type=Fac Type'    It holds: Z1, Z2" in str(refusal.value)
    assert "--column type= " in str(refusal.value)
    assert names() == []


def test_an_answer_is_remembered(load):
    load("name,Fac Type\nOak,Z1\nAsh,Z2", "--column", "type=")
    assert "2 added" in load("name,Fac Type\nYew,Z1\nBay,Z2")


def test_a_dry_run_prints_the_first_rows(load):
    assert "Oak Hospital  Elm" in load(FROM_CMS, "--dry-run")


@pytest.mark.parametrize(
    "name",
    [
        "UPMC St. Mary's Hospital of McKeesport",
        "The O'Connor VA Medical Center",
        "Oak Regional Med Ctr II, LLC",
        "Hospital at 42nd Street - The Annex",
        "4 Oak Street, Elmton, OH 43001",
        "Hôpital Saint-René",
    ],
)
def test_capitals_are_made_readable(name):
    assert readable(name.upper()) == name


def test_a_name_that_someone_tidied_stays(load):
    load(FROM_CMS)
    Hospital.objects.update(name="OAK Hospital")
    assert "1 unchanged" in load(FROM_CMS)


@pytest.mark.parametrize("cell", ["Pursuing Level II", "Former Level III", "Level IV (withdrawn)"])
def test_a_designation_that_isnt_in_force_isnt_held(region, load, cell):
    load(f"name,Trauma\nLinden,{cell}")
    assert hospital("linden").capabilities == {}


@pytest.mark.parametrize("row", ["The Oak Hospital,Elm,,", "Acorn Campus,Elm,555-555-0101,4 Oak St"])
def test_another_lists_name_for_a_hospital_adds_no_twin(load, row):
    load("name,county,phone,address\nOak Hospital,Elm,(555) 555-0101,4 Oak St")
    assert "was taken to be Oak Hospital" in load(f"name,county,phone,address\n{row}")
    assert names() == ["Oak Hospital"]


def test_a_shared_phone_alone_is_only_pointed_out(load):
    load("name,county,phone\nOak Hospital,Elm,555-555-0101")
    assert "may be Oak Hospital" in load("name,county,phone\nAcorn Campus,Elm,555-555-0101")
    assert names() == ["Acorn Campus", "Oak Hospital"]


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


@pytest.mark.parametrize("kind", ["No Emergency Department", "Hospital - Non ED", "Free-Standing ED (Opening 2030)"])
def test_a_kind_that_denies_an_emergency_room_is_left_out(load, kind):
    load(f"Name,Type\nOak,Hospital\nAsh,Free Standing ED\nLinden,{kind}")
    assert names() == ["Ash", "Oak"]


def test_a_trauma_level_may_be_given_as_the_kind(load):
    load("Name,Type\nOak,Hospital (Trauma Capable)\nLinden,Trauma Center L-2")
    assert hospital("linden").capabilities == {"trauma": "2"}
    assert hospital("oak").capabilities == {}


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


TWO_STATUSES = """Name,License Status,Site Status Code
Oak Hospital,Active,Open
Ash Hospital,Active,Closed
Yew Hospital,Revoked,Open"""


def test_either_of_two_statuses_closes_a_hospital(load):
    said = load(TWO_STATUSES)
    assert names() == ["Oak Hospital"]
    assert "closed, according to" in said


def test_a_second_status_can_be_set_aside(load):
    load(TWO_STATUSES, "--column", "status=License Status", "--column", "other_status=")
    assert names() == ["Ash Hospital", "Oak Hospital"]


def test_choosing_by_a_second_status_overrides_it(load):
    load(TWO_STATUSES, "--only", "Site Status Code=Closed")
    assert names() == ["Ash Hospital"]


def test_a_status_that_was_set_aside_isnt_read_as_the_second(load):
    load("Name,Status\nOak Hospital,Closed", "--column", "status=")
    assert names() == ["Oak Hospital"]


def test_the_status_of_something_else_closes_nothing(load):
    load("Name,Status,Accreditation Status\nOak Hospital,Open,Expired")
    assert names() == ["Oak Hospital"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("LINDEN CENTER for MOTHERS and BABIES", "Linden Center for Mothers and Babies"),
        ("ST. ANNE's HOSPITAL of McKEE", "St. Anne's Hospital of McKee"),
        ("OAK HOSPITAL at 5th STREET", "Oak Hospital at 5th Street"),
        ("AVERA ASH Hospital", "AVERA ASH Hospital"),
        ("MUSC east", "MUSC east"),
    ],
)
def test_a_few_small_words_dont_keep_a_name_in_capitals(name, expected):
    assert readable(name) == expected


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


def test_skipping_invalid_rows_isnt_advised_when_all_are(load):
    with pytest.raises(CommandError, match="no row could be"):
        load("name,county\nAsh Hospital,York,PA")


def test_junior_isnt_taken_for_initials():
    assert readable("LINDEN JR. MEMORIAL HOSPITAL") == "Linden Jr. Memorial Hospital"


def test_a_list_that_says_only_hospital_gets_a_warning(load):
    assert "doesn't say which of its hospitals" in load("Facility,Type\nOak,Hospital\nAsh,Clinic")


def test_a_list_that_names_general_hospitals_needs_no_such_warning(load):
    assert "doesn't say which" not in load("Facility,Type\nOak,General Hospital\nAsh,Clinic")


@pytest.mark.parametrize("name", ["Elm State Hospital", "Shriners Hospital for Children", "Elm Vet Center"])
def test_a_name_that_has_no_emergency_room_by_custom_is_left_out(load, name):
    load(f"Facility,Beds\nOak State University Hospital,400\n{name},40")
    assert names() == ["Oak State University Hospital"]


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


def test_an_address_in_front_of_a_position_is_read(load):
    load('Name,Location\nOak Hospital,"12 Elm Street\nYork, PA\n(39.946, -76.719)"')
    assert Hospital.objects.get().address == "12 Elm Street York, PA"


def test_an_accent_saved_apart_from_its_letter_is_joined_to_it(load):
    load("name\nSan Jose\u0301 Hospital")
    assert names() == ["San Jos\u00e9 Hospital"]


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


@pytest.mark.parametrize("header", ["Name,TraumaType,TraumaLvl", "Name,TraumaLvl,TraumaType"])
def test_a_trauma_level_and_whom_it_takes_may_be_in_two_columns(region, load, header):
    cells = {"Name": "Oak Hospital", "TraumaType": "Adult/Pediatric", "TraumaLvl": "II"}
    load(header + "\n" + ",".join(cells[name] for name in header.split(",")))
    assert hospital("oak-hospital").capabilities == {"trauma": "2", "pediatric_trauma": ""}


def test_a_second_trauma_level_for_children_leaves_the_first_for_adults(region, load):
    load("Name,Trauma Level,Trauma Designation\nOak Hospital,Level II,Level I Pediatric")
    assert hospital("oak-hospital").capabilities == {"trauma": "2", "pediatric_trauma": ""}


def test_an_odd_name_is_pointed_out_where_the_kind_is_only_hospital(load):
    assert "“Oak Haven” was kept, though its name" in load("Facility,Type\nOak Haven,Hospital\nAsh Hospital,Hospital")


def test_serial_numbers_arent_asked_about_as_the_kind(load):
    load("cat,Facility\n" + "\n".join(f"{number},Oak {number} Hospital" for number in (1, 2, 3, 5, 8, 9)))
    assert len(names()) == 6


@pytest.mark.parametrize(
    ("address", "zip_code"),
    [("12 Elm St, York, PA 17403", "17403"), ("12 Elm St, York, PA, 17403-1234", "17403"), ("PO BOX 17403", "")],
)
def test_a_zip_code_is_read_from_the_end_of_an_address(load, address, zip_code):
    load(f'name,address\nOak Hospital,"{address}"')
    assert Hospital.objects.get().zip_code == zip_code
