"""Which hospital gives which care: the grid, the import and the board."""

import pytest
from django.core.management import CommandError

from portal.region.models import Capability, Hospital
from tests.divert.helpers import declare
from tests.helpers import LGH, command, hospital
from tests.pages import OpenForm, seen, seen_in

pytestmark = pytest.mark.usefixtures("region")


def cell(code, slug=LGH):
    return f"{hospital(slug).pk}-{Capability.objects.get(code=code).pk}"


def grid(web):
    return OpenForm(web("admin"), "/manage/hospital-capabilities/", cell("pci"))


def everyones():
    return {each.slug: each.capabilities for each in Hospital.objects.all()}


def test_saving_the_grid_untouched_changes_nothing(web):
    Hospital.objects.filter(slug="memorial-hospital").update(trauma_center=True)
    before = everyones()
    assert grid(web).save().status_code == 302
    assert everyones() == before


def test_the_grid_sets_and_clears_capabilities_and_levels(web):
    grid(web).save(**{cell("burn"): "on", cell("pci"): [], cell("stroke"): "comprehensive", cell("trauma"): ""})
    assert hospital().capabilities == {"burn": "", "stroke": "comprehensive"}
    assert not hospital().trauma_center


def test_two_people_with_the_grid_open_both_keep_their_changes(web):
    first = grid(web)
    grid(web).save(**{cell("burn"): "on"})
    first.save(**{cell("ob"): "on"})
    assert {"burn", "ob"} < hospital().capabilities.keys()


def test_a_hospital_added_while_the_grid_was_open_keeps_its_capabilities(web):
    opened = grid(web)
    Hospital.objects.create(name="Abbey", slug="abbey", trauma_center=True)
    opened.save()
    assert hospital("abbey").trauma_center


def test_a_hospital_on_trauma_divert_stays_a_trauma_center(web):
    declare("trauma")
    assert "End it first" in seen(grid(web).save(**{cell("trauma"): "", cell("burn"): "on"}))
    assert "burn" not in hospital().capabilities


def test_the_trauma_center_tick_and_the_capability_are_one_fact(web):
    OpenForm(web("admin"), f"/manage/hospitals/{hospital().pk}/").save(trauma_center=[])
    assert "trauma" not in hospital().capabilities


@pytest.mark.parametrize(
    ("cell_text", "held"),
    [
        ("trauma:1; stroke:primary; pci", {"trauma": "1", "stroke": "primary", "pci": ""}),
        ('"Trauma: Level II, PCI, Pediatric trauma"', {"trauma": "2", "pci": "", "pediatric_trauma": ""}),
        ("stroke;", {"stroke": ""}),
        ("none", {}),
        ("", {"trauma": "1", "stroke": "primary", "pci": ""}),
    ],
)
def test_an_import_reads_capabilities(table, cell_text, held):
    command("import_hospitals", table(f"name,capabilities\nLancaster General Hospital,{cell_text}"))
    assert hospital().capabilities == held
    assert hospital().trauma_center is ("trauma" in held)


def test_an_import_that_takes_away_trauma_says_so(table):
    said = command("import_hospitals", table("name,capabilities\nLancaster General Hospital,pci"))
    assert "will no longer be a trauma center" in said


def test_a_trauma_column_counts_beside_the_capabilities(table):
    command("import_hospitals", table("name,trauma_center,capabilities\nLancaster General Hospital,yes,burn"))
    assert hospital().capabilities == {"trauma": "1", "burn": ""}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",cath lab", "there is no capability “cath lab”"),
        (",stroke:gold", "stroke has no level “gold”; its levels are ready, primary"),
        (",pci:no", "pci has no level “no”"),
        ("no,trauma:1", "trauma_center says no"),
    ],
)
def test_an_import_refuses_a_capability_that_it_does_not_know(table, row, message):
    with pytest.raises(CommandError, match=message):
        command("import_hospitals", table(f"name,trauma_center,capabilities\nMercy,{row}"))


def test_the_board_shows_capabilities_and_filters_by_them(client):
    [row] = seen_in(client.get("/?capability=burn"), "//li[@class='hospital']")
    assert "Trauma center (level 1) · Pediatric trauma · Stroke (comprehensive) · PCI · Burn" in row


def test_a_region_with_no_capabilities_has_the_plain_board(client):
    Hospital.objects.update(capability_levels={})
    page = client.get("/")
    assert "Capability" not in seen(page)
    assert "Lancaster · Trauma center" in seen(page)
    assert "leaflet" not in page.text
