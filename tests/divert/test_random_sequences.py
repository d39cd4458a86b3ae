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


@given(st.lists(STEPS, min_size=8, max_size=25))
@settings(max_examples=20, deadline=None, suppress_health_check=list(HealthCheck))
def test_the_board_matches_a_plain_model_of_the_rules(region, clock, steps):
    expiries = {}
    with transaction.atomic():
        for step, value in steps:
            if step.startswith("wait"):
                clock.shift(timedelta(minutes=value))
                assert step == "wait" or sweep()
                expiries = {code: expiry for code, expiry in expiries.items() if expiry > timezone.now()}
            else:
                act = {"renew": renew, "end": end}.get(step) or (lambda code, mode=step: declare(code, mode=mode))
                if value not in expiries and (step in ("renew", "end") or (step == "add" and len(expiries) == 3)):
                    with pytest.raises(Conflict):
                        act(value)
                else:
                    act(value)
                    expiries = {} if step == "replace" else expiries
                    expiries[value] = timezone.now() + timedelta(minutes=LIMITS[value])
                    if step == "end":
                        del expiries[value]
            shown = board.status(hospital(), timezone.now()).diverts
            assert {divert.type.code: divert.expires_at for divert in shown} == expiries
        transaction.set_rollback(True)
