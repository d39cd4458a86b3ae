"""One ambulance with two patients, or with one after another."""

import pytest

from dispatch.patching.models import Patch
from tests.dispatch.helpers import act, cards, press, run, step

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
