import re

import pytest
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.accounts import codes
from portal.accounts.demo import PASSWORD
from portal.clock.sweep import sweep
from portal.live.limits import Limits
from portal.region.models import Region
from tests.helpers import command, person
from tests.pages import seen

NEW = {"password": "quiet-ward-7", "confirmation": "quiet-ward-7"}


def app_code():
    return f"{totp(TOTPDevice.objects.get().bin_key):06}"


def gets_in(code):
    client = Client()
    client.post("/sign-in/", {"username": "admin", "password": PASSWORD})
    assert client.get("/account/").status_code == 302
    client.post("/sign-in/code/", {"code": code})
    return client.get("/account/").status_code == 200


@pytest.mark.parametrize("name", ["user", "USER@example.org", "nobody"])
def test_asking_for_a_reset_reveals_no_account(region, client, name):
    assert "If that account" in seen(client.post("/reset/", {"name": name}, follow=True))


def test_asking_for_a_reset_twice_sends_one_mail(region, client, mailoutbox):
    for name in ("USER@example.org", "user", "nobody"):
        client.post("/reset/", {"name": name})
    sweep()
    assert [mail.to for mail in mailoutbox] == [["user@example.org"]]


def test_a_reset_link_works_once(region, client, mailoutbox):
    client.post("/reset/", {"name": "USER@example.org"})
    sweep()
    link = re.search(r"/reset/\S+", mailoutbox[0].body)[0]
    client.post(link, NEW)
    assert person("user").check_password(NEW["password"])
    assert "has been used" in seen(client.get(link, follow=True))


def turn_codes_on(client):
    """Gives the recovery codes."""
    client.get("/account/codes/")
    return client.post("/account/codes/", {"current": PASSWORD, "code": app_code()}).context["recovery"]


def test_a_region_can_require_codes_of_administrators(web, clock):
    Region.objects.update(admins_need_codes=True)
    admin = web("admin")
    assert admin.get("/people/", follow=True).request["PATH_INFO"] == "/account/codes/"
    turn_codes_on(admin)
    assert admin.get("/people/").status_code == 200


def test_requiring_codes_of_administrators_spares_managers(web):
    Region.objects.update(admins_need_codes=True)
    assert web("manager").get("/people/").status_code == 200


def test_an_apps_code_works_once(web, clock):
    turn_codes_on(web("admin"))
    clock.shift(30)
    assert gets_in(app_code())
    assert not gets_in(app_code())


def test_a_recovery_code_works_once_in_either_case(web, clock):
    code = turn_codes_on(web("admin"))[0]
    assert gets_in(code.upper())
    assert not gets_in(code)


def test_reset_user_turns_codes_off(web, clock, monkeypatch):
    turn_codes_on(web("admin"))
    monkeypatch.setenv("DIVERTBOARD_PASSWORD", NEW["password"])
    command("reset_user", "admin")
    assert not codes.are_on(person("admin"))


def test_the_audit_log_has_sign_ins_and_changes_but_no_mistyped_password(web, client):
    client.post("/sign-in/", {"username": "my-secret-password", "password": "x"})
    client.post("/sign-in/", {"username": "user", "password": PASSWORD})
    web("admin").post(
        "/manage/region/", {"name": "Valley", "idle_minutes": 15, "offload_minutes": 30, "retention_days": 30}
    )
    entries = web("admin").get("/manage/audit/").context["page"]
    assert [(str(entry.actor), entry.text) for entry in entries] == [
        ("Demo admin", "Changed region Valley (name)"),
        ("Demo user", "Signed in"),
        ("None", "Failed sign-in as an unknown name"),
    ]


@pytest.fixture
def limits(settings, clock):
    settings.RATE_LIMIT = 3
    return Limits()


def run_away(limits):
    """The seconds that each of twenty requests is told to wait."""
    return [limits.wait("office", b"runaway") for _ in range(20)]


def test_a_runaway_token_is_limited_for_a_minute(limits, clock):
    assert run_away(limits) == [0] * 3 + [60] * 17
    clock.shift(60)
    assert limits.wait("office", b"runaway") == 0


def test_a_runaway_tokens_neighbours_arent_limited(limits):
    run_away(limits)
    assert limits.wait("office", b"other") == 0
    assert limits.wait("office", None) == 0
