"""A second press from the same page is a double click only if it asks for the same thing."""

import pytest

from divert.models import DivertEvent
from divert.queries import board
from divert.services.changes import Overtaken
from tests.divert.helpers import active, declare, renew
from tests.helpers import hospital

pytestmark = pytest.mark.usefixtures("region")
FIRST = {"minutes": 30, "reason": "No beds", "authorized_by": "Dr. Okafor", "phoned_in_by": "Charge nurse"}


def test_the_same_details_twice_act_once():
    seen = board.last_change(hospital())
    declare(seen=seen, **FIRST)
    declare(seen=seen, **FIRST)
    assert DivertEvent.objects.count() == 1


@pytest.mark.parametrize(
    "other",
    [{"minutes": 90}, {"minutes": None}, {"reason": "Flood"}, {"authorized_by": "Dr. Lind"}, {"phoned_in_by": "Clerk"}],
)
def test_other_details_are_not_swallowed(other):
    seen = board.last_change(hospital())
    declare(seen=seen, **FIRST)
    with pytest.raises(Overtaken):
        declare(seen=seen, **FIRST | other)


@pytest.mark.parametrize(("first", "second"), [("add", "replace"), ("replace", "add")])
def test_another_mode_is_not_swallowed(first, second):
    declare("ct_neuro")
    seen = board.last_change(hospital())
    declare(seen=seen, mode=first)
    with pytest.raises(Overtaken):
        declare(seen=seen, mode=second)


@pytest.mark.parametrize(("mode", "left"), [("add", {"ed", "ct_neuro"}), ("replace", {"ed"})])
def test_the_same_mode_twice_is_a_double_click(mode, left):
    declare("ct_neuro")
    seen = board.last_change(hospital())
    declare(seen=seen, mode=mode)
    declare(seen=seen, mode=mode)
    assert active() == left


def test_a_renewal_for_another_time_is_not_swallowed():
    declare()
    seen = board.last_change(hospital())
    renew(seen=seen, minutes=15)
    with pytest.raises(Overtaken):
        renew(seen=seen, minutes=60)
