import pytest
from django.core.management import CommandError

from portal.region.models import Hospital
from tests.helpers import command, hospital, shared
from tests.pages import Forms, seen, seen_in

pytestmark = pytest.mark.usefixtures("new_region")
OURS = """name,county,division,trauma_center,medical_command,latitude,longitude,phone
Mercy,York,South,yes,no,39.9,-76.7,555-0100
Mercy,Adams County,West,,,,,
"""


def listed():
    return list(Hospital.objects.values_list("slug", "name", "county__name", "trauma_center", "phone"))


def test_two_hospitals_can_share_a_name(table):
    command("import_hospitals", table(OURS))
    assert listed() == [("mercy", "Mercy", "York", True, "555-0100"), ("mercy-2", "Mercy", "Adams", False, "")]


def test_importing_the_same_file_again_changes_nothing(table):
    command("import_hospitals", table(OURS))
    assert "2 unchanged" in command("import_hospitals", table(OURS))


def test_importing_again_updates_only_the_cells_that_are_filled(table):
    command("import_hospitals", table(OURS))
    command("import_hospitals", table("name,county,phone,trauma\nMERCY,YORK,555-0199,"))
    assert listed() == [("mercy", "Mercy", "York", True, "555-0199"), ("mercy-2", "Mercy", "Adams", False, "")]


def test_a_name_that_two_hospitals_share_is_refused_without_a_county(table):
    command("import_hospitals", table(OURS))
    with pytest.raises(CommandError, match="could be any of mercy, mercy-2"):
        command("import_hospitals", table("name\nMercy"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",York", "name is empty"),
        ("Hope,York,,perhaps", "write yes or no"),
        ("Hope,York,,,,91,0", "latitude"),
        ("Hope,York,,,,north,west", "isn't a number"),
        ("Hope, North,York,,,,,,555-0101", "more cells"),
        ("Mercy,York,South,no,no,39.9,-76.7", "also in row 2"),
    ],
)
def test_one_bad_row_stops_everything_unless_it_is_skipped(table, row, cause):
    with pytest.raises(CommandError, match=f"Row 4: .*{cause}"):
        command("import_hospitals", table(OURS + row))
    assert not Hospital.objects.exists()
    assert "2 added, 1 invalid" in command("import_hospitals", table(OURS + row), "--skip-invalid")


def test_a_dry_run_changes_nothing(table):
    assert "2 added" in command("import_hospitals", table(OURS), "--dry-run")
    assert not Hospital.objects.exists()


def test_a_file_past_the_limit_is_refused(table):
    with pytest.raises(CommandError, match="limit of 10 MB"):
        command("import_hospitals", table(b"name\n" + b"x" * 10_000_000))


def test_the_cms_list_gives_pennsylvanias_emergency_hospitals():
    for outcome in ("added", "unchanged"):
        said = command("import_hospitals", shared("samples/cms_hospitals.csv"), "--state", "PA")
        assert f"148 {outcome}" in said
    assert "not in PA" in said
    assert "no emergency services" in said


def test_the_hifld_list_gives_positions_and_trauma_centers():
    assert "closed" in command("import_hospitals", shared("samples/hifld_hospitals.csv"))
    assert "added" not in command("import_hospitals", shared("samples/hifld_hospitals.csv"))
    found = Hospital.objects.get(name__icontains="LANCASTER GENERAL")
    assert found.trauma_center
    assert round(found.latitude, 2) == 40.05
    assert found.county.name == "Lancaster"


PAGE = "/manage/import/hospitals/"


@pytest.fixture
def uploaded(web, table):
    """The reply to a file whose column of names has a heading that we don't know."""
    with table("Establishment,county\nHope,York").open("rb") as file:
        return web("admin").post(PAGE, {"file": file})


def choose_column(uploaded, **more):
    return uploaded.client.post(PAGE, {"upload": uploaded.context["upload"].pk, "column-name": "Establishment"} | more)


def test_the_page_asks_about_a_column_that_it_cant_place(uploaded):
    assert "Is “Establishment” the column for name?" in seen(uploaded)
    assert "“Establishment” holds: Hope" in seen(uploaded)


def test_a_preview_says_what_it_would_add_and_adds_nothing(uploaded):
    assert "Add Hope, York" in seen(choose_column(uploaded))
    assert not Hospital.objects.filter(slug="hope").exists()


def test_confirming_a_preview_imports_the_file(uploaded):
    choose_column(uploaded, confirm="1")
    assert hospital("hope").county.slug == "york"


def test_a_corrected_column_is_remembered(uploaded, table):
    choose_column(uploaded, confirm="1")
    assert "1 added" in command("import_hospitals", table("Establishment,county\nFaith,York"))


def test_the_preview_says_what_is_left_out_and_what_may_be_a_twin(web, table):
    with table("name,county,status\nWELLSPAN YORK HOSPITAL,YORK,OPEN\nOld Clinic,York,CLOSED").open("rb") as file:
        page = seen(web("admin").post(PAGE, {"file": file}))
    assert "1: closed" in page
    assert "may be York Hospital" in page


def preview(web, table, text, **options):
    with table(text).open("rb") as file:
        return web("admin").post(PAGE, {"file": file, **options})


def test_the_preview_shows_rows_as_they_will_be_stored(web, table):
    reply = preview(web, table, "FAC_NAME,CNTY,TRAUMA_LVL\nST. ANN'S HOSPITAL,ADAMS,Level III")
    assert seen_in(reply, "//table[contains(@class, 'stored')]//tr[td]") == [
        "St. Ann's Hospital Adams PA Trauma center (level 3)"
    ]


def test_the_preview_shows_each_column_with_some_values(web, table):
    reply = preview(web, table, "FAC_NAME,BEDS\nOak Hospital,40\nAsh Hospital,75")
    assert seen_in(reply, "//*[@id='columns']//tbody/tr") == [
        "FAC_NAME name Oak Hospital · Ash Hospital",
        "BEDS Not used 40 · 75",
    ]


def test_import_isnt_offered_when_every_row_is_left_out(web, table):
    reply = preview(web, table, OURS, county="Perry")
    assert "No row would be imported" in seen(reply)
    assert seen_in(reply, "//button[@name='confirm']") == []


def test_an_answer_of_none_holds_through_a_second_preview(web, table):
    asked = preview(web, table, "name,Fac Type\nOak,Z1\nAsh,Z2")
    [fields] = [form for form in Forms(asked.text).found if "upload" in form]
    previewed = asked.client.post(PAGE, fields | {"column-type": ""})
    [fields] = [form for form in Forms(previewed.text).found if "upload" in form]
    asked.client.post(PAGE, fields | {"confirm": "1"})
    assert Hospital.objects.filter(name__in=["Oak", "Ash"]).count() == 2


def test_choices_changed_since_the_preview_are_previewed_first(web, table):
    previewed = preview(web, table, OURS, county="York")
    [fields] = [form for form in Forms(previewed.text).found if "upload" in form]
    page = seen(previewed.client.post(PAGE, fields | {"county": "", "confirm": "1"}))
    assert "Here is a new preview, since the choices had changed" in page
    assert "There is a problem" not in page
    assert not Hospital.objects.filter(name="Mercy").exists()


MANY_LEFT_OUT = "name,type\nOak,Hospital\n" + "".join(f"Home {number},Nursing Home\n" for number in range(1, 251))


def test_a_report_that_names_only_some_rows_says_how_to_see_the_rest(table):
    report = command("import_hospitals", table(MANY_LEFT_OUT), "--dry-run")
    assert "Home 50; and 200 more.\nTo see every name, run it again with --dry-run --verbosity 2." in report


def test_a_verbose_report_names_every_row_left_out(table):
    report = command("import_hospitals", table(MANY_LEFT_OUT), "--dry-run", "--verbosity", "2")
    assert "Home 249; Home 250.\n" in report
    assert "To see every name" not in report


def test_the_preview_names_every_row_left_out(web, table):
    assert "Home 249; Home 250" in preview(web, table, MANY_LEFT_OUT).text
