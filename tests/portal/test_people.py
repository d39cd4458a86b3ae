from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.test import Client

from portal.accounts import first_admin
from portal.accounts.demo import PASSWORD
from portal.accounts.models import User
from tests.divert.helpers import declare
from tests.helpers import LGH, command, hospital, member, person

NEW = {"full_name": "Night nurse", "username": "Night", "password": "quiet-ward-7", "confirmation": "quiet-ward-7"}


def signs_in(name, password=PASSWORD):
    return Client().post("/sign-in/", {"username": name, "password": password}).status_code == 302


def test_a_manager_adds_a_user_whose_name_ignores_case_and_whose_password_does_not(web):
    web("manager").post("/people/add/", NEW | {"places": hospital().key, "is_admin": "on"})
    assert person("night").roles == "User, Lancaster General Hospital"
    assert signs_in("NIGHT", "quiet-ward-7")
    assert not signs_in("night", "QUIET-WARD-7")


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"full_name": " "}, "full_name"),
        ({"confirmation": "other"}, "confirmation"),
        ({"username": "USER"}, "username"),
        ({"password": "password", "confirmation": "password"}, "password"),
        ({"places": []}, "places"),
    ],
)
def test_a_bad_field_is_named_and_nobody_is_added(web, change, field):
    reply = web("manager").post("/people/add/", NEW | {"places": hospital().key} | change)
    assert list(reply.context["form"].errors) == [field]
    assert not User.objects.filter(full_name="Night nurse").exists()


def test_a_manager_cannot_add_someone_to_another_hospital(web):
    reply = web("manager").post("/people/add/", NEW | {"places": hospital("york-hospital").key})
    assert "places" in reply.context["form"].errors


def test_a_manager_cannot_take_over_an_account_that_reaches_further(web):
    floater = member("floater", hospital(), hospital("york-hospital"))
    assert web("manager").post(f"/people/{floater.pk}/password/", NEW).status_code == 403
    web("manager").post(f"/people/{floater.pk}/delete/")
    assert person("floater").places() == [hospital("york-hospital")]


def test_deleting_asks_first_ends_access_and_keeps_the_name_in_the_log(web, api):
    nurse, script, url = web("user"), api("user"), f"/people/{person('user').pk}/delete/"
    declare(by="user")
    assert "Delete Demo user?" in web("manager").get(url).text
    assert nurse.get("/account/").status_code == 200
    web("manager").post(url)
    assert nurse.get("/account/").status_code == 302
    assert script.post(f"/api/v1/hospitals/{LGH}/diverts/ed/end/").status_code == 401
    assert "Demo user" in web("manager").get("/reports/diverts/").text


def test_the_last_administrator_stays(web):
    admin = person("admin")
    reply = web("admin").post(f"/people/{admin.pk}/edit/", {"full_name": "Demo admin", "places": hospital().key})
    assert "at least one administrator" in reply.text
    assert person("admin").is_admin


def test_changing_ones_password_needs_the_current_one_and_signs_other_screens_out(web):
    here, elsewhere = web("user"), web("user")
    assert "current" in here.post("/account/password/", NEW | {"current": "wrong"}).context["form"].errors
    here.post("/account/password/", NEW | {"current": PASSWORD})
    assert (here.get("/account/").status_code, elsewhere.get("/account/").status_code) == (200, 302)


def test_five_failures_lock_a_name_for_fifteen_minutes(region, clock):
    for name in ("user", "USER", "User", "usEr", "user"):
        assert not signs_in(name, "wrong")
    assert not signs_in("user")
    assert signs_in("manager")
    clock.shift(timedelta(minutes=15, seconds=1))
    assert signs_in("user")


def test_a_reset_lifts_the_lockout(web):
    for _ in range(5):
        signs_in("user", "wrong")
    web("manager").post(f"/people/{person('user').pk}/password/", NEW)
    assert signs_in("user", NEW["password"])


def test_live_updates_do_not_keep_an_idle_screen_signed_in(web, clock):
    client = web("user")
    client.get("/account/")
    clock.shift(timedelta(minutes=14, seconds=59))
    assert client.get("/account/", headers={"X-Background": "1"}).status_code == 200
    clock.shift(1)
    assert client.get("/account/?reloaded=1")["Location"] == "/"


def test_the_first_administrators_link_works_once(db, client):
    url = f"/setup/{first_admin.token()}/"
    assert client.get("/setup/guess/").status_code == 404
    assert "Add the first hospital" in client.post(url, NEW | {"region_name": "Valley"}, follow=True).text
    assert person("night").is_admin
    assert Client().get(url).status_code == 404


def test_add_user_names_an_unknown_place(region, monkeypatch):
    monkeypatch.setenv("DIVERTBOARD_PASSWORD", NEW["password"])
    command("add_user", "Lead", "--center", "york", "--manager")
    assert person("lead").roles == "Shift supervisor, York County"
    with pytest.raises(CommandError, match="no hospital “nowhere”"):
        command("add_user", "other", "--hospital", "nowhere")
