"""An alarm typed in a hurry always sounds, and says what is doubtful about it."""

import pytest

from dispatch.sop.models import ProcedureRun
from tests.dispatch.helpers import add_units, previewed, run, typed, use_profile, wait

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
