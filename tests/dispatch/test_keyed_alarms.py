"""An alarm typed in a hurry always sounds, and says what is doubtful about it."""

import pytest
from django.urls import reverse
from django.utils import timezone

from dispatch.sop.models import ProcedureRun
from tests.dispatch.helpers import add_units, cad, previewed, run, send, typed, use_profile, wait
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("fire")


@pytest.fixture
def fire(region, clock):
    use_profile("york")
    add_units("lancaster", "Station 74", **{"Truck 74": "truck", "Engine 74": "engine"})
    run("NEW SFR 9 Mill Road", "D Truck 74")


@pytest.mark.parametrize("line", ["MAYDAY Truck 74", "MAYDAY 12 Elm Street", "MAYDAY", "PROC signal13 Truck 74"])
def test_a_second_alarm_sounds_and_says_that_one_is_open(line):
    assert "already open" not in typed(line).said
    wait(1)
    assert "already open" in previewed(line).said
    outcome = typed(line)
    assert outcome.is_warning
    assert "already open" in outcome.said
    assert ProcedureRun.objects.count() == 2


def test_another_units_alarm_at_the_same_fire_is_no_repeat():
    run("D Engine 74", "MAYDAY Truck 74")
    assert not typed("MAYDAY Engine 74").is_warning


def test_a_lone_number_is_the_unit_that_is_on_a_call():
    typed("MAYDAY 74")
    assert str(ProcedureRun.objects.get()) == "MAYDAY, Truck 74 at 9 Mill Road"


def test_a_number_that_two_working_units_share_still_sounds():
    typed("D Engine 74")
    assert "not as Engine 74 or Truck 74" in typed("MAYDAY 74").said
    assert ProcedureRun.objects.get().is_sounding


def test_a_number_before_more_words_is_an_address_and_says_so():
    assert "“74” is taken as the place, not as Truck 74." in typed("MAYDAY 74 Elm Street").said
    assert str(ProcedureRun.objects.get()) == "MAYDAY, 74 Elm Street"


def repeats_shown(web, name="dispatcher"):
    return seen(web(name).get("/console/lancaster/")).count("One is already open")


def press_red_button(web, code="mayday"):
    wait(1)
    web("dispatcher").post(reverse("procedures", args=["lancaster"]), {"code": code})


@pytest.mark.parametrize("name", ["supervisor", "admin"])
def test_the_red_button_sounds_again_and_its_banner_says_that_one_is_open(web, name):
    run("MAYDAY Truck 74")
    press_red_button(web)
    assert repeats_shown(web, name) == 1
    assert [each.is_sounding for each in ProcedureRun.objects.all()] == [True, True]


def test_an_alarm_typed_after_the_red_button_may_be_a_repeat(web):
    press_red_button(web)
    run("MAYDAY Truck 74")
    assert repeats_shown(web, "supervisor") == 1


def test_an_alarm_of_another_kind_is_no_repeat(web):
    press_red_button(web)
    press_red_button(web, "evacuation")
    assert repeats_shown(web) == 0


@pytest.mark.parametrize(("unit", "repeats"), [("Truck 74", 1), (None, 1), ("Engine 74", 0)])
def test_a_cads_alarm_may_be_a_repeat_unless_it_names_another_unit(web, unit, repeats):
    run("MAYDAY Truck 74")
    send(cad(0, "received", unit, type="MAYDAY", address="9 Mill Road"))
    assert repeats_shown(web) == repeats
    assert ProcedureRun.objects.count() == 2


def subjects():
    return [each.subject for each in ProcedureRun.objects.order_by("pk")]


def test_a_second_units_mayday_on_the_same_cad_incident_sounds_too():
    send(cad(0, "received", "Truck 74", type="MAYDAY", address="9 Mill Road"))
    wait(1)
    send(cad(0, "updated", "Engine 74", type="MAYDAY"))
    send(cad(0, "note", note="Ladder to the rear"))
    assert subjects() == ["Truck 74 at 9 Mill Road", "Engine 74 at 9 Mill Road"]


@pytest.mark.parametrize(("event", "unit"), [("updated", "Truck 74"), ("updated", None), ("dispatched", "Engine 74")])
def test_a_cad_that_repeats_the_type_sounds_no_second_alarm(event, unit):
    send(cad(0, "received", "Truck 74", type="MAYDAY", address="9 Mill Road"))
    ProcedureRun.objects.update(closed_at=timezone.now())
    wait(1)
    send(cad(0, event, unit, type="MAYDAY"))
    assert subjects() == ["Truck 74 at 9 Mill Road"]


@pytest.mark.parametrize(("was_closed", "alarms"), [(True, 2), (False, 1)])
def test_a_call_that_becomes_a_mayday_again_sounds_unless_its_alarm_is_still_open(was_closed, alarms):
    send(cad(0, "received", "Truck 74", type="MAYDAY", address="9 Mill Road"))
    wait(1)
    send(cad(0, "updated", type="SFR"))
    if was_closed:
        ProcedureRun.objects.update(closed_at=timezone.now())
    wait(1)
    send(cad(0, "updated", type="MAYDAY"))
    send(cad(0, "note", note="Ladder to the rear"))
    assert ProcedureRun.objects.count() == alarms
