"""A crew's sign-in lasts its shift."""

import pytest

from portal.accounts.models import Membership, Shift
from portal.region.models import Region
from tests.dispatch.helpers import center, unit, wait
from tests.helpers import person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")
HOUR = 60


def on_a_unit(web, name="crew"):
    phone = web(name)
    assert is_signed_in(phone)
    return phone


def is_signed_in(phone):
    return phone.get(f"/crew/{unit().pk}/").status_code == 200


@pytest.mark.parametrize(("minutes", "is_still_in"), [(12 * HOUR - 1, True), (12 * HOUR, False)])
def test_a_phone_with_no_signal_stays_signed_in_for_the_shift(web, minutes, is_still_in):
    phone = on_a_unit(web)
    wait(minutes)
    assert is_signed_in(phone) is is_still_in


def test_past_the_shifts_end_only_the_idle_limit_holds(web):
    phone = on_a_unit(web)
    wait(12 * HOUR - 1)
    assert is_signed_in(phone)
    wait(10)
    assert is_signed_in(phone)
    wait(15)
    assert not is_signed_in(phone)


def test_its_cookie_outlives_the_browser(web):
    assert on_a_unit(web).cookies["sessionid"]["max-age"]


def test_an_officers_own_sign_in_keeps_the_idle_limit(web):
    phone = on_a_unit(web, "officer")
    wait(15)
    assert not is_signed_in(phone)


def test_a_region_can_turn_it_off(web):
    Region.objects.update(shift_hours=0)
    phone = on_a_unit(web)
    wait(15)
    assert not is_signed_in(phone)


def test_an_officer_signs_out_one_device_and_no_other(web):
    lost = on_a_unit(web)
    wait(1)
    kept = on_a_unit(web)
    officer = web("officer")
    assert "On Medic 6-1 since Jun 10, 12:00, until Jun 11, 00:00" in seen(officer.get(f"/people/{person('crew').pk}/"))
    officer.post(f"/people/shifts/{Shift.objects.first().pk}/end/")
    assert not is_signed_in(lost)
    assert is_signed_in(kept)


def test_a_phone_left_signed_in_does_not_gain_its_persons_new_rights(web):
    phone = on_a_unit(web)
    Membership.objects.create(user=person("crew"), center=center())
    assert phone.get("/console/lancaster/").status_code == 302


def test_signing_out_ends_the_shift(web):
    on_a_unit(web).post("/sign-out/")
    assert not Shift.objects.exists()


def test_an_officer_sees_the_unit_that_a_phone_is_on_now(web):
    on_a_unit(web).get(f"/crew/{unit('Ambulance 6-2').pk}/")
    assert Shift.objects.get().label == "Ambulance 6-2"
