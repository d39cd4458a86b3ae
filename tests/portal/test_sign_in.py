import re

from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.accounts import codes
from portal.accounts.demo import PASSWORD
from portal.clock.sweep import sweep
from portal.live.limits import Limits
from portal.region.models import Region
from tests.helpers import command, person

NEW = {"password": "quiet-ward-7", "confirmation": "quiet-ward-7"}


def app_code():
    return f"{totp(TOTPDevice.objects.get().bin_key):06}"


def gets_in(code):
    client = Client()
    client.post("/sign-in/", {"username": "admin", "password": PASSWORD})
    assert client.get("/account/").status_code == 302
    client.post("/sign-in/code/", {"code": code})
    return client.get("/account/").status_code == 200


def test_a_reset_link_works_once_and_reveals_no_account(region, client, mailoutbox):
    replies = [client.post("/reset/", {"name": name}, follow=True) for name in ("USER@example.org", "user", "nobody")]
    assert all("If that account" in reply.text for reply in replies)
    sweep()
    (mail,) = mailoutbox
    link = re.search(r"/reset/\S+", mail.body)[0]
    client.post(link, NEW)
    assert person("user").check_password(NEW["password"])
    assert "has been used" in client.get(link, follow=True).text


def test_a_region_can_require_codes_of_administrators_and_each_code_works_once(web, clock, monkeypatch):
    Region.objects.update(admins_need_codes=True)
    admin = web("admin")
    assert admin.get("/people/", follow=True).request["PATH_INFO"] == "/account/codes/"
    assert web("manager").get("/people/").status_code == 200
    recovery = admin.post("/account/codes/", {"current": PASSWORD, "code": app_code()}).context["recovery"]
    assert admin.get("/people/").status_code == 200
    clock.shift(30)
    assert [gets_in(app_code()), gets_in(app_code())] == [True, False]
    assert [gets_in(recovery[0].upper()), gets_in(recovery[0])] == [True, False]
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


def test_a_runaway_token_is_limited_without_its_neighbours(settings, clock):
    settings.RATE_LIMIT, limits = 3, Limits()
    assert [limits.wait("office", b"runaway") for _ in range(20)] == [0] * 3 + [60] * 17
    assert limits.wait("office", b"other") == limits.wait("office", None) == 0
    clock.shift(60)
    assert limits.wait("office", b"runaway") == 0
