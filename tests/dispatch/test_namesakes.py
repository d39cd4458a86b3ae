"""Places that share a name keep their own rows in every report, and a reader can tell which is which."""

import pytest

from dispatch.patching.services.trips import record_decision
from portal.region.models import Agency, Center, Hospital
from tests.dispatch.helpers import cad, request, send, step, unit
from tests.divert.helpers import declare
from tests.helpers import LGH, hospital, person

TWINS = [LGH, "york-hospital"]
LABELS = ["Mercy (Lancaster)", "Mercy (York)"]
DATES = "?start=2026-06-09&end=2026-06-10"


@pytest.fixture(autouse=True)
def twins(region, clock):
    Hospital.objects.filter(slug__in=TWINS).update(name="Mercy")


@pytest.fixture
def column(api):
    def read(report, table, key):
        rows = api("admin").get(f"/api/v1/reports/{report}/{DATES}").json()["tables"][table]
        return [row[key] for row in rows]

    return read


def test_patches(column):
    request(LGH)
    request("york-hospital", "Medic 46")
    assert sorted(column("patches", "patches", "hospital")) == LABELS


def test_patches_through_one_center_to_namesakes_in_one_county(column):
    twin = Hospital.objects.create(name="Mercy", slug="mercy-north", county=hospital().county)
    request(LGH)
    request(twin.slug, "Medic 46")
    assert column("patches", "patches", "hospital") == [f"Mercy ({LGH})", "Mercy (mercy-north)"]


def test_divert_decisions(column):
    for slug in TWINS:
        where = {"hospital": hospital(slug), "destination": hospital(slug)}
        record_decision(actor=person("crew"), unit=unit(), physician="ED attending", **where)
    assert column("patches", "divert_decisions", "hospital_asked_for") == LABELS


def test_offloads(column):
    for slug in TWINS:
        patch = request(slug)
        step(patch, "arrive")
        step(patch, "transfer")
    assert sorted(set(column("offload", "offload_times", "hospital"))) == LABELS


@pytest.fixture
def two_calls():
    send(cad(-30, "dispatched", "Medic 6-1"), cad(-30, "dispatched", "Medic 46", center="york"))


@pytest.mark.parametrize(("report", "table"), [("times", "times_in_minutes"), ("compliance", "turnovers")])
def test_centers_and_agencies(column, two_calls, report, table):
    Center.objects.update(name="County Control")
    Agency.objects.filter(unit__name__in=["Medic 6-1", "Medic 46"]).update(name="Community EMS")
    assert column(report, table, "center") == ["County Control (Lancaster)", "County Control (York)"]
    assert column(report, table, "agency") == ["Community EMS (Lancaster)", "Community EMS (York)"]


def test_prompts(column, two_calls):
    Center.objects.update(name="County Control")
    assert len(set(column("compliance", "prompts", "center"))) == 2


@pytest.mark.parametrize("page", [f"summary/{DATES}", f"summary/{DATES}&format=csv", f"diverts/{DATES}"])
def test_divert_reports(web, clock, page):
    for slug in TWINS:
        declare(slug=slug)
    clock.shift(600)
    # The list of hospitals to choose from has always told them apart.
    report = web("admin").get(f"/reports/{page}").getvalue().decode().split("</select>")[-1]
    assert LABELS[0] in report
    assert LABELS[1] in report
