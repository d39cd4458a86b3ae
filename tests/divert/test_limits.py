"""Caps and cool-offs."""

from datetime import timedelta

import pytest
from django.utils import timezone

from divert.queries import board
from divert.rules.limits import Limits, apply
from divert.services import history
from portal.core.errors import Conflict
from tests.dispatch.helpers import wait
from tests.divert.helpers import active, adopt, declare, end, renew, verdict_for
from tests.helpers import LGH, at, hospital, person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")
MINUTE = timedelta(minutes=1)


def limit_ed(**rules):
    adopt('[[diverts]]\ncode = "ed"\n' + "".join(f"{key} = {value}\n" for key, value in rules.items()))


def minutes_left(divert):
    return (divert.expires_at - timezone.now()) / MINUTE


def status_page(web):
    return seen(web("user").get(f"/status/{LGH}/"))


def test_a_renewal_stops_at_the_cap():
    limit_ed(most_minutes=180)
    declare()
    wait(100)
    assert minutes_left(renew()) == 80


def test_a_divert_at_its_cap_cannot_be_renewed_by_declaring_it_again():
    limit_ed(most_minutes=120)
    declare("total")
    declare(mode="add")
    wait(30)
    with pytest.raises(Conflict, match=r"can't be renewed.*It ends Jun 10, 14:00"):
        declare()
    assert active() == {"ed", "total"}


def test_a_divert_at_its_cap_can_still_be_shortened():
    limit_ed(most_minutes=120)
    declare()
    assert minutes_left(renew(minutes=15)) == 15


@pytest.mark.parametrize(("gap", "left"), [(14, 46), (15, 120)])
def test_diverts_less_than_a_quarter_of_an_hour_apart_share_a_cap(gap, left):
    limit_ed(most_minutes=180)
    declare()
    wait(120 + gap)
    assert minutes_left(declare()) == left


def test_a_chain_of_three_shares_one_cap():
    limit_ed(most_minutes=100)
    for _ in range(2):
        declare(minutes=30)
        wait(40)
    assert minutes_left(declare()) == 20


def test_after_its_cap_a_divert_needs_a_break():
    limit_ed(most_minutes=120)
    declare()
    wait(134)
    with pytest.raises(Conflict, match="without a break, so it can't be declared until Jun 10, 14:15"):
        declare()
    wait(1)
    assert minutes_left(declare()) == 120


def test_a_cool_off_follows_an_early_end_and_binds_only_that_type_and_hospital():
    limit_ed(cool_off_minutes=60)
    declare()
    wait(5)
    end()
    with pytest.raises(Conflict, match="must stay off for 1 h, so it can't be declared until Jun 10, 13:05"):
        declare()
    declare("trauma")
    declare("ed", "york-hospital")


def test_a_divert_that_was_voided_as_a_mistake_starts_no_cool_off():
    limit_ed(cool_off_minutes=60)
    history.void(actor=person("manager"), divert=declare(), reason="Wrong button")
    assert declare().is_active


def test_a_double_click_on_a_capped_divert_is_one_declaration():
    limit_ed(most_minutes=90)
    shown = board.last_change(hospital())
    assert declare(seen=shown) == declare(seen=shown)


def test_staff_are_told_how_long_they_can_renew(web):
    limit_ed(most_minutes=240)
    declare()
    wait(10)
    assert "You can renew until Jun 10, 16:00." in status_page(web)
    assert "Renew ED divert until 14:10" in status_page(web)


def test_a_divert_at_its_cap_has_no_renew_button(web):
    limit_ed(most_minutes=120)
    declare()
    wait(10)
    assert "can't be renewed" in status_page(web)
    assert "Renew ED" not in status_page(web)


def test_staff_are_told_of_a_cool_off_before_they_meet_it(web):
    limit_ed(cool_off_minutes=90)
    assert "ED 2 h: then 1 h 30 min off" in status_page(web)
    declare()
    end()
    assert "Not before Jun 10, 13:30" in status_page(web)


def test_a_change_of_rules_leaves_a_running_divert_as_it_was():
    divert = declare()
    limit_ed(minutes=30, most_minutes=30, covers='["trauma"]', closes="true", approval="true")
    wait(60)
    divert.refresh_from_db()
    assert minutes_left(divert) == 60
    assert verdict_for("general") == "diverting"
    assert verdict_for("trauma") == "accepting"


def test_a_renewal_takes_up_what_the_type_now_covers():
    declare()
    limit_ed(covers='["trauma"]')
    renew()
    assert verdict_for("general") == "accepting"


def test_limits_tried_on_past_diverts_cut_some_short_and_refuse_others():
    noon = at("2026-01-01T12:00Z")
    past = [(1, 0, 100), (1, 120, 130), (2, 120, 130), (1, 150, 170)]
    diverts = [(hospital_id, noon + start * MINUTE, noon + stop * MINUTE) for hospital_id, start, stop in past]
    left = apply(Limits.of_minutes(60, 90), diverts)
    assert left == [(1, noon, noon + 60 * MINUTE), diverts[2], diverts[3]]
