"""Diverts that close a hospital, and overloads that end diverts."""

import csv
from datetime import timedelta
from functools import partial

import pytest
from django.utils import timezone

from divert.models import Area, Divert, Overload
from divert.queries import board
from divert.services import overload
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from portal.region.models import Hospital
from tests.dispatch.helpers import wait
from tests.divert.helpers import FLOOD, active, adopt, declare, verdict_for
from tests.helpers import LGH, at, command, hospital, person, shared, staff, together
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")
HANOVER, MEMORIAL, YORK = AREA = ["hanover-general-hospital", "memorial-hospital", "york-hospital"]


@pytest.fixture(autouse=True)
def policy(region):
    adopt(FLOOD)


def area():
    return Area.objects.get(name="York area")


def must_accept():
    return [status.hospital.slug for status in board.statuses(board.hospitals(), timezone.now()) if status.overload]


def end_diverts_at(threshold):
    Area.objects.filter(name="York area").update(policy="threshold", threshold=threshold, ends_diverts=True)


def test_a_closure_is_no_fourth_divert():
    for code in ("ed", "trauma", "total", "flood"):
        declare(code, mode="add")
    assert active() == {"ed", "trauma", "total", "flood"}


def test_a_closure_leaves_room_for_three_and_no_more():
    for code in ("flood", "ed", "trauma", "total"):
        declare(code, mode="add")
    with pytest.raises(Conflict, match="three diverts at most"):
        declare("ct_neuro", mode="add")


def test_replacing_does_not_end_a_closure():
    declare("flood")
    declare("total")
    assert active() == {"flood", "total"}


def test_a_closure_comes_before_every_other_verdict():
    declare("flood", HANOVER)
    assert verdict_for("stemi", HANOVER) == "closed"


def test_a_closure_is_public_on_the_board_and_in_the_feeds(client):
    declare("flood", reason="Burst main")
    [row] = [each for each in client.get("/api/v1/board/").json()["hospitals"] if each["slug"] == LGH]
    assert row["closed"] is True
    assert "Closed: Flood" in seen(client.get("/"))
    assert "Open for trauma" not in seen(client.get("/"))
    assert "<EMSTrafficStatus>Closed<" in client.get("/api/v1/board/have.xml").text


def test_a_closed_hospital_leaves_the_overloads_list_and_its_rotation(client):
    for slug in AREA:
        declare("ed", slug)
    declare("flood", MEMORIAL, mode="add")
    assert must_accept() == [HANOVER, YORK]
    assert "Hanover General Hospital, York Hospital must accept" in seen(client.get("/"))
    for slug in (HANOVER, YORK, HANOVER):
        overload.take_turn(actor=person("dispatcher"), area=area(), slug=slug)


def test_a_closure_that_leaves_only_diverting_hospitals_starts_an_overload_that_ends_with_it():
    declare("ed", HANOVER)
    declare("ed", MEMORIAL)
    declare("flood", YORK, minutes=30)
    assert must_accept() == [HANOVER, MEMORIAL]
    wait(30)
    assert must_accept() == []


def test_an_area_that_is_all_closed_has_no_overload():
    for slug in AREA:
        declare("flood", slug)
    assert not Overload.objects.filter(is_open=True).exists()


def test_an_overload_can_end_the_running_ed_diverts_and_no_others():
    end_diverts_at(2)
    declare("ed", YORK)
    declare("trauma", YORK, mode="add")
    assert declare("ed", HANOVER).outcome == "suspended"
    assert active(YORK) == {"trauma"}
    assert active(HANOVER) == set()


def test_such_an_overload_bars_ed_diverts_until_its_time_is_up():
    end_diverts_at(2)
    declare("ed", YORK)
    declare("ed", HANOVER)
    wait(239)
    with pytest.raises(Conflict, match="York area is in overload, so it can't be declared until Jun 10, 16:00"):
        declare("ed", MEMORIAL)
    wait(1)
    assert declare("ed", MEMORIAL).is_active
    assert sweep()
    assert must_accept() == []


def test_an_exempt_hospital_keeps_its_divert():
    end_diverts_at(2)
    area().exempt.add(hospital(YORK))
    declare("ed", YORK)
    declare("ed", HANOVER)
    assert verdict_for("general", YORK) == "diverting"


def test_ending_a_divert_in_one_area_ends_the_overload_that_it_held_up_in_another():
    end_diverts_at(2)
    other = Area.objects.create(name="Border", slug="border")
    other.hospitals.set([hospital(), hospital(YORK)])
    declare()
    declare("ed", YORK)
    declare("ed", HANOVER)
    assert verdict_for("general") == "diverting"


@pytest.mark.django_db(transaction=True)
def test_hospitals_that_declare_at_once_make_one_overload_and_keep_no_divert():
    end_diverts_at(2)
    for slug in AREA:
        staff(hospital(slug))
    outcomes = together(*(partial(declare, "ed", slug) for slug in AREA))
    assert sum(isinstance(outcome, Conflict) for outcome in outcomes) == 1
    assert Overload.objects.count() == 1
    assert list(Divert.objects.values_list("outcome", flat=True)) == ["suspended", "suspended"]


@pytest.mark.parametrize(
    ("warns", "on_divert", "is_told"), [(True, 1, False), (True, 2, True), (True, 3, False), (False, 2, False)]
)
def test_staff_are_told_when_one_more_divert_would_start_an_overload(web, warns, on_divert, is_told):
    Area.objects.update(warns_staff=warns)
    for slug in AREA[:on_divert]:
        declare("ed", slug)
    page = seen(web(staff(hospital(YORK)).username).get(f"/status/{YORK}/"))
    assert ("One more hospital on ED divert starts an overload in York area." in page) is is_told


@pytest.fixture
def san_francisco(web):
    """Gives a function that tries a policy on its diverts."""
    command("import_diverts", shared("samples/sf_diversions.csv"), "--create-missing")
    city = Area.objects.create(name="San Francisco", slug="sf", policy="threshold", threshold=4, ends_diverts=True)
    city.hospitals.set(Hospital.objects.filter(county=None))
    dates = {"start": "2023-12-31", "end": "2024-01-07"}
    return lambda **policy: web("admin").get(f"/manage/areas/{city.pk}/try/", dates | policy).context["trial"]


def test_with_overloads_that_end_diverts_san_francisco_still_has_its_suspensions(san_francisco):
    real = list(csv.DictReader(shared("samples/sf_suspensions.csv").read_text().splitlines()))[:22]
    for (start, _, _), row in zip(san_francisco().overloads, real, strict=True):
        assert abs(start - timezone.make_aware(at(row["time_added"]))) <= timedelta(minutes=2)


def test_a_cap_and_a_cool_off_tried_on_san_francisco_mean_less_divert_and_fewer_overloads(san_francisco):
    trial = san_francisco(most_minutes=60, cool_off_minutes=90)
    assert trial.cut_short > 0
    assert trial.refused > 0
    assert trial.time_after < trial.time_before
    assert len(trial.overloads) < 22


def test_a_divert_that_an_overload_ended_at_once_starts_no_cool_off():
    adopt('[[diverts]]\ncode = "ed"\ncool_off_minutes = 300')
    end_diverts_at(2)
    declare("ed", YORK)
    wait(1)
    declare("ed", HANOVER)
    wait(240)
    assert declare("ed", HANOVER).is_active
    with pytest.raises(Conflict, match="must stay off"):
        declare("ed", YORK)
