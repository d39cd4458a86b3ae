from datetime import timedelta
from functools import partial

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError
from django.utils import timezone

from divert.models import Divert, DivertEvent, DivertType
from divert.queries import board
from divert.services.changes import Overtaken
from portal.clock.sweep import sweep
from portal.core.errors import Conflict, Refused
from portal.core.logs import LogIsPermanent
from tests.divert.helpers import active, declare, end, renew
from tests.helpers import at, hospital, person, together

pytestmark = pytest.mark.usefixtures("region")
HOUR = timedelta(hours=1)
EIGHT_HOURS = ["ct_neuro", "critical_care", "general_medical", "general_surgery", "ob_gyn", "pediatrics"]
EIGHT_HOURS += ["psychiatric", "total"]


@pytest.mark.parametrize(("code", "hours"), [("ed", 2), ("trauma", 2), *((code, 8) for code in EIGHT_HOURS)])
def test_a_divert_is_over_at_the_instant_of_its_expiry_without_any_sweep(clock, code, hours):
    declare(code)
    clock.shift(hours * HOUR - timedelta(milliseconds=1))
    assert active() == {code}
    clock.shift(timedelta(milliseconds=1))
    assert active() == set()


@pytest.mark.parametrize(
    ("start", "expiry"),
    [("2026-03-08T01:30-05:00", "2026-03-08T04:30-04:00"), ("2026-11-01T00:30-04:00", "2026-11-01T01:30-05:00")],
)
def test_a_divert_lasts_two_true_hours_across_a_clock_change(clock, start, expiry):
    clock.move_to(at(start).timestamp())
    assert declare().expires_at == at(expiry)


def test_renewing_restarts_the_limit(clock):
    declare()
    clock.shift(HOUR)
    assert renew().expires_at == timezone.now() + 2 * HOUR


def test_declaring_an_active_divert_again_renews_it(clock):
    first = declare()
    clock.shift(HOUR)
    renew()
    again = declare()
    assert again.pk == first.pk
    assert again.started_at == first.started_at
    assert again.renewals == 2


def test_an_expired_divert_can_only_be_declared_anew(clock):
    first = declare()
    clock.shift(2 * HOUR)
    with pytest.raises(Conflict, match="expired"):
        renew()
    assert declare().pk != first.pk


@pytest.mark.parametrize("minutes", [30, 120])
def test_staff_may_choose_a_time_up_to_the_limit(clock, minutes):
    assert declare(minutes=minutes).expires_at == timezone.now() + timedelta(minutes=minutes)


def test_staff_cant_choose_a_time_past_the_limit():
    with pytest.raises(Refused, match="2 h"):
        declare(minutes=121)


def test_an_added_divert_keeps_the_others():
    declare("ed")
    declare("total", mode="add")
    assert active() == {"ed", "total"}


def test_a_divert_that_isnt_added_replaces_the_others():
    declare("ed")
    declare("total", mode="add")
    declare("total")
    assert active() == {"total"}
    assert Divert.objects.get(type__code="ed").outcome == "replaced"


@pytest.fixture
def three_diverts(region):
    for code in EIGHT_HOURS[:3]:
        declare(code, mode="add")


def test_a_fourth_divert_is_refused_and_nothing_changes(three_diverts):
    with pytest.raises(Conflict, match="three"):
        declare("ed", mode="add")
    assert active() == set(EIGHT_HOURS[:3])
    assert DivertEvent.objects.count() == 3


def test_one_of_three_diverts_can_still_be_declared_again(three_diverts):
    assert declare(EIGHT_HOURS[0], mode="add").renewals == 1


def test_the_database_itself_refuses_a_fourth():
    divert = declare()
    divert.pk = None
    divert.slot = 4
    divert.type = DivertType.objects.get(code="total")
    with pytest.raises(IntegrityError):
        divert.save()


def test_only_a_trauma_center_goes_on_trauma_divert():
    declare("ed", "memorial-hospital")
    with pytest.raises(Refused, match="trauma center"):
        declare("trauma", "memorial-hospital")
    assert active("memorial-hospital") == {"ed"}


def test_staff_change_only_their_own_hospital():
    with pytest.raises(PermissionDenied):
        declare("ed", "york-hospital", by="manager")


def test_the_log_says_who_declared_where_and_for_how_long():
    declared = declare(by="user").events.get()
    assert declared.actor == person("user")
    assert declared.hospital == hospital()
    assert declared.duration == 2 * HOUR


def test_a_late_sweep_logs_the_expiry_once_at_its_true_time(clock):
    divert = declare()
    clock.shift(5 * HOUR)
    assert sweep()
    assert sweep()
    _, expired = divert.events.all()
    assert expired.actor is None
    assert expired.at == divert.expires_at
    assert expired.recorded_at == timezone.now()


def test_a_colleagues_change_is_shown_and_not_overwritten():
    seen = board.last_change(hospital())
    declare("ct_neuro", by="manager")
    with pytest.raises(Overtaken, match="Demo manager declared the CT/Neuro divert"):
        declare("ed", by="user", seen=seen)
    assert active() == {"ct_neuro"}


def test_an_expiry_is_not_a_colleagues_change(clock):
    declare()
    seen = board.last_change(hospital())
    clock.shift(3 * HOUR)
    assert declare("total", seen=seen).type.code == "total"


def test_a_double_click_acts_once():
    for action in (declare, renew, end):
        seen = board.last_change(hospital())
        assert action(seen=seen) == action(seen=seen)
    assert [event.kind for event in DivertEvent.objects.all()] == ["declared", "renewed", "ended"]


def test_twenty_simultaneous_adds_leave_three(transactional_db):
    codes = [*EIGHT_HOURS, "ed", "trauma"] * 2
    results = together(*(partial(declare, code, mode="add") for code in codes))
    assert len(active()) == Divert.objects.count() == 3
    assert sum(isinstance(result, Conflict) for result in results) == 14


def test_the_log_cannot_be_edited():
    event = declare().events.get()
    for change in (event.save, event.delete, DivertEvent.objects.all().delete, DivertEvent.objects.update):
        with pytest.raises(LogIsPermanent):
            change()


@pytest.mark.parametrize("path", ["divertevent/{}/change", "divertevent/{}/delete", "divert/add"])
def test_the_django_admin_cannot_edit_the_log(web, path):
    event = declare().events.get()
    assert web("admin").post(f"/admin/divert/{path.format(event.pk)}/", {"kind": "ended"}).status_code == 403
