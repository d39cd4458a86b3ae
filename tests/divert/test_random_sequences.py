from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from divert.queries import board
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.divert.helpers import declare, end, renew
from tests.helpers import hospital

LIMITS = {"ed": 120, "trauma": 120, "ct_neuro": 480, "total": 480}
STEPS = st.one_of(
    st.tuples(st.sampled_from(["add", "add", "replace", "renew", "end"]), st.sampled_from(sorted(LIMITS))),
    st.tuples(st.sampled_from(["wait", "wait and sweep"]), st.sampled_from([1, 60, 119, 120, 360, 480])),
)


def let_time_pass(clock, step, minutes, expiries):
    clock.shift(timedelta(minutes=minutes))
    if step == "wait and sweep":
        assert sweep()
    return {code: expiry for code, expiry in expiries.items() if expiry > timezone.now()}


def do(step, code):
    if step == "renew":
        renew(code)
    elif step == "end":
        end(code)
    else:
        declare(code, mode=step)


def is_allowed(step, code, expiries):
    if code in expiries or step == "replace":
        return True
    return step == "add" and len(expiries) < 3


def change_status(step, code, expiries):
    """Takes the step, and gives the expiries that the board should then show."""
    if not is_allowed(step, code, expiries):
        with pytest.raises(Conflict):
            do(step, code)
        return expiries
    do(step, code)
    if step == "end":
        return {other: expiry for other, expiry in expiries.items() if other != code}
    kept = {} if step == "replace" else expiries
    return kept | {code: timezone.now() + timedelta(minutes=LIMITS[code])}


@given(st.lists(STEPS, min_size=8, max_size=25))
@settings(max_examples=20, deadline=None, suppress_health_check=list(HealthCheck))
def test_the_board_matches_a_plain_model_of_the_rules(region, clock, steps):
    expiries = {}
    with transaction.atomic():
        for step, value in steps:
            if step.startswith("wait"):
                expiries = let_time_pass(clock, step, value, expiries)
            else:
                expiries = change_status(step, value, expiries)
            shown = board.status(hospital(), timezone.now()).diverts
            assert {divert.type.code: divert.expires_at for divert in shown} == expiries
        transaction.set_rollback(True)
