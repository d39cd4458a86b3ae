import pytest
from django.core.management import CommandError

from portal.region.models import Hospital
from tests.helpers import command, hospital, shared

pytestmark = pytest.mark.django_db
OURS = """name,county,division,trauma_center,medical_command,latitude,longitude,phone
Mercy,York,South,yes,no,39.9,-76.7,555-0100
Mercy,Adams County,West,,,,,
"""


def test_two_hospitals_can_share_a_name_and_importing_again_updates(table):
    command("import_hospitals", table(OURS))
    assert "2 unchanged" in command("import_hospitals", table(OURS))
    command("import_hospitals", table("name,county,phone,trauma\nMERCY,YORK,555-0199,"))
    assert list(Hospital.objects.values_list("slug", "name", "county__name", "trauma_center", "phone")) == [
        ("mercy", "Mercy", "York", True, "555-0199"),
        ("mercy-2", "Mercy", "Adams", False, ""),
    ]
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
    assert (found.trauma_center, round(found.latitude, 2), found.county.name) == (True, 40.05, "Lancaster")


def test_the_page_previews_then_imports_and_remembers_a_corrected_column(web, table):
    admin, url = web("admin"), "/manage/import/hospitals/"
    reply = admin.post(url, {"file": table("Site,county\nHope,York").open("rb")})
    assert "No column for name" in reply.text
    held = {"upload": reply.context["upload"].pk, "column-name": "Site"}
    assert "Add Hope, York" in admin.post(url, held).text
    assert not Hospital.objects.filter(slug="hope").exists()
    admin.post(url, held | {"confirm": "1"})
    assert hospital("hope").county.slug == "york"
    assert "1 added" in command("import_hospitals", table("Site,county\nFaith,York"))


def test_the_preview_says_what_is_left_out_and_what_may_be_a_twin(web, table):
    file = table("name,county,status\nWELLSPAN YORK HOSPITAL,YORK,OPEN\nOld Clinic,York,CLOSED")
    text = web("admin").post("/manage/import/hospitals/", {"file": file.open("rb")}).text
    assert "1: closed" in text
    assert "may be York Hospital" in text
