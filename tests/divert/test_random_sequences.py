"""Random nights at one hospital, beside a plain model of the rules that counts in minutes."""

from dataclasses import dataclass, field
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from divert.queries import board
from divert.services import authority
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.divert.helpers import FLOOD, adopt, declare, end, renew
from tests.helpers import hospital, person

POLICY = """
[[diverts]]
code = "ed"
most_minutes = 200

[[diverts]]
code = "trauma"
cool_off_minutes = 60

[[diverts]]
code = "ct_neuro"
approval = true
"""
LIMITS = {"ed": 120, "trauma": 120, "ct_neuro": 480, "total": 480, "psychiatric": 480, "flood": 240}
MATTER_TO_CREWS = {"ed", "trauma", "ct_neuro"}
CODES = st.sampled_from([*LIMITS, "ed", "ed", "trauma", "ct_neuro"])
STEPS = st.one_of(
    st.tuples(st.sampled_from(["add", "add", "replace"]), CODES),
    st.tuples(st.sampled_from(["add", "renew", "renew", "end"]), CODES),
    st.tuples(st.sampled_from(["wait", "wait and sweep"]), st.sampled_from([1, 14, 15, 59, 60, 80, 119, 120, 480])),
    st.sampled_from([("approve", "ct_neuro"), ("approve", "ct_neuro"), ("refuse", "ct_neuro"), ("force open", 60)]),
)


class NotAllowed(Exception):
    pass


@dataclass
class Model:
    has_policy: bool
    now: int = 0
    # By type: when the latest divert started and ends, and when its unbroken run began.
    starts: dict = field(default_factory=dict)
    ends: dict = field(default_factory=dict)
    unbroken_since: dict = field(default_factory=dict)
    forced_until: int = 0
    # The mode and the time of a request for approval.
    request: tuple | None = None

    @property
    def expiries(self):
        return {code: minute for code, minute in self.ends.items() if minute > self.now}

    def others(self, code):
        return set(self.expiries) - {code, "flood"}

    def minutes_off(self, code):
        return self.now - self.ends.get(code, -10_000)

    def run_began(self, code):
        return self.unbroken_since[code] if self.minutes_off(code) < 15 else self.now

    def expiry(self, code):
        if code in MATTER_TO_CREWS and self.now < self.forced_until:
            raise NotAllowed
        if self.has_policy and code == "trauma" and 0 <= self.minutes_off(code) < 60:
            raise NotAllowed
        full_time = self.now + LIMITS[code]
        cap = self.run_began(code) + 200
        if not self.has_policy or code != "ed" or full_time <= cap:
            return full_time
        if cap <= max(self.now, self.ends[code]):
            raise NotAllowed
        return cap

    def require_room(self, code, replaced):
        if code != "flood" and len(self.others(code) - replaced) >= 3:
            raise NotAllowed

    def start(self, code, replaced):
        expiry = self.expiry(code)
        self.require_room(code, replaced)
        if code not in self.expiries:
            self.unbroken_since[code] = self.run_began(code)
            self.starts[code] = self.now
        self.ends |= dict.fromkeys(replaced, self.now) | {code: expiry}

    def declare(self, code, mode):
        replaced = self.others(code) if mode == "replace" else set()
        if not self.has_policy or code != "ct_neuro" or code in self.expiries:
            self.start(code, replaced)
            return
        self.expiry(code)
        self.require_room(code, replaced)
        if not self.request or self.request[0] != mode:
            self.request = (mode, self.now)

    def answer(self, step, code):
        if not self.request:
            raise NotAllowed
        mode, asked_at = self.request
        if step == "approve":
            earlier = {other for other in self.others(code) if self.starts[other] <= asked_at}
            self.start(code, earlier if mode == "replace" else set())
        self.request = None

    def take(self, step, value):
        if step.startswith("wait"):
            self.now += value
            if self.request and self.now >= self.request[1] + 15:
                self.request = None
        elif step == "force open":
            self.ends |= dict.fromkeys(MATTER_TO_CREWS & self.expiries.keys(), self.now)
            self.forced_until = self.now + value
            self.request = None
        elif step in ("approve", "refuse"):
            self.answer(step, value)
        elif step in ("add", "replace"):
            self.declare(value, step)
        elif value not in self.expiries:
            raise NotAllowed
        else:
            self.ends[value] = self.expiry(value) if step == "renew" else self.now


def do(clock, step, value):
    as_authority = {"actor": person("admin"), "hospital": hospital()}
    if step.startswith("wait"):
        clock.shift(timedelta(minutes=value))
        assert step == "wait" or sweep()
    elif step == "force open":
        authority.force_open(**as_authority, minutes=value)
    elif step in ("approve", "refuse"):
        getattr(authority, step)(**as_authority, type=value)
    elif step == "renew":
        renew(value)
    elif step == "end":
        end(value)
    else:
        declare(value, mode=step)


@pytest.mark.parametrize("has_policy", [False, True])
@given(st.lists(STEPS, min_size=15, max_size=40))
@settings(max_examples=30, deadline=None, suppress_health_check=list(HealthCheck))
def test_the_board_matches_a_plain_model_of_the_rules(region, clock, has_policy, steps):
    model = Model(has_policy)
    began = timezone.now()
    with transaction.atomic():
        adopt(FLOOD + POLICY if has_policy else FLOOD)
        for step, value in steps:
            try:
                model.take(step, value)
            except NotAllowed:
                with pytest.raises(Conflict):
                    do(clock, step, value)
            else:
                do(clock, step, value)
            shown = board.status(hospital(), timezone.now()).diverts
            assert {
                each.type.code: (each.expires_at - began) / timedelta(minutes=1) for each in shown
            } == model.expiries
        transaction.set_rollback(True)
