"""One ambulance with two patients, or with one after another."""

import pytest

from dispatch.patching.models import Patch, Trip
from portal.core.formats import clock as clock_time
from tests.dispatch.helpers import EPHRATA, act, cards, press, request, run, step, unit, wait
from tests.helpers import LGH
from tests.pages import seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


@pytest.fixture
def both(region, clock):
    run("NEW C1 1 Demo Road @1", "D 6-1", "T 6-1 LGH x2", "PATCH 6-1 LGH 2 Fall", "PATCH 6-1 LGH 3 Cut hand")
    return list(Patch.objects.order_by("pk"))


def open_patches():
    return list(Patch.objects.filter(cleared_at=None))


def test_the_arrival_of_one_clears_the_patches_of_both(both):
    press("user", "arrive", both[0].trip)
    assert cards() == [("waiting", "Fall"), ("waiting", "Cut hand")]
    assert open_patches() == []


def test_a_typed_arrival_clears_them_too(both):
    run("AH 6-1")
    assert open_patches() == []


def test_a_patch_that_is_kept_open_outlasts_the_arrival(both):
    act(act(both[1], "assign"), "hold")
    press("user", "arrive", both[0].trip)
    assert open_patches() == [both[1]]


def test_a_call_for_command_at_the_door_outlasts_a_later_entry(both):
    run("AH 6-1")
    step(both[0], "command")
    run("NOTE Rebuilt")
    assert len(open_patches()) == 1


def notice(web, trip):
    [words] = seen_in(web("user").get(f"/inbound/{LGH}/"), f"//form[@id='trip-{trip.pk}']")
    return words


def test_the_ed_is_told_which_of_two_is_still_coming(both, web):
    step(both[0], "cancel")
    words = notice(web, both[0].trip)
    assert "One of Medic 6-1's patients isn't coming." in words
    assert "It still has another for you: Cut hand." in words
    assert "Fall" not in web("user").get(f"/inbound/{LGH}/").text


def test_the_ed_knows_a_withdrawn_patient_by_their_times(web):
    patch = request(eta_minutes=12)
    wait(3)
    step(patch, "cancel")
    trip = Trip.objects.get()
    assert f"announced at {clock_time(trip.started_at)}, and due at {clock_time(trip.eta)}." in notice(web, trip)


def test_a_units_later_patient_isnt_counted_as_another(web):
    run("NEW C1 1 Demo Road @1", "D 6-1", "T 6-1 LGH", "AV 6-1")
    withdrawn = Trip.objects.get()
    run("NEW C1 2 Demo Road @1", "D 6-1", "T 6-1 LGH")
    words = notice(web, withdrawn)
    assert "Medic 6-1's earlier patient isn't coming." in words
    assert "another" not in words


def patch_form(web):
    phone = web("crew")
    phone.get(f"/crew/{unit().pk}/")
    return phone.get("/patches/new/")


def chosen_hospitals(web):
    return seen_in(patch_form(web), "//select[@name='hospital']/option[@selected][@value!='']")


def test_a_second_report_is_for_where_the_unit_is_bound(both, web):
    [chosen] = chosen_hospitals(web)
    assert chosen.startswith("Lancaster General Hospital")


@pytest.mark.parametrize("lines", [["AH 6-1"], ["AV 6-1", "NEW C1 2 Demo Road @1", "D 6-1"]])
def test_no_hospital_is_chosen_once_that_journey_is_over(both, web, lines):
    run(*lines)
    assert chosen_hospitals(web) == []


def test_no_hospital_is_chosen_for_a_unit_that_is_bound_for_two(web):
    request()
    request(EPHRATA, complaint="Fall")
    assert chosen_hospitals(web) == []


def test_the_need_has_a_label(web):
    assert "Need Not given" in seen(patch_form(web))
