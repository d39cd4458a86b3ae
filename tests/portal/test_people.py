from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.test import Client

from portal.accounts import first_admin
from portal.accounts.demo import PASSWORD
from portal.accounts.models import User
from tests.divert.helpers import declare
from tests.helpers import LGH, command, hospital, member, person
from tests.pages import seen

NEW = {"full_name": "Night nurse", "username": "Night", "password": "quiet-ward-7", "confirmation": "quiet-ward-7"}


def signs_in(name, password=PASSWORD):
    return Client().post("/sign-in/", {"username": name, "password": password}).status_code == 302


def test_a_manager_adds_a_user_but_not_an_administrator(web):
    web("manager").post("/people/add/", NEW | {"places": hospital().key, "is_admin": "on"})
    assert person("night").roles == "User, Lancaster General Hospital"


def test_a_name_ignores_case_and_a_password_does_not(web):
    web("manager").post("/people/add/", NEW | {"places": hospital().key})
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


def test_a_manager_removes_someone_only_from_their_own_hospital(web):
    floater = member("floater", hospital(), hospital("york-hospital"))
    web("manager").post(f"/people/{floater.pk}/delete/")
    assert person("floater").places() == [hospital("york-hospital")]


def delete_url():
    return f"/people/{person('user').pk}/delete/"


def test_deleting_a_person_asks_first(web):
    nurse = web("user")
    assert "Delete Demo user?" in seen(web("manager").get(delete_url()))
    assert nurse.get("/account/").status_code == 200


def test_deleting_a_person_signs_them_out(web):
    nurse = web("user")
    web("manager").post(delete_url())
    assert nurse.get("/account/").status_code == 302


def test_deleting_a_person_stops_their_tokens(web, api):
    script = api("user")
    web("manager").post(delete_url())
    assert script.post(f"/api/v1/hospitals/{LGH}/diverts/ed/end/").status_code == 401


def test_a_deleted_persons_name_stays_in_the_log(web):
    declare(by="user")
    web("manager").post(delete_url(), follow=True)
    assert "Demo user" in seen(web("manager").get("/reports/diverts/"))


def test_the_last_administrator_stays(web):
    admin = person("admin")
    reply = web("admin").post(f"/people/{admin.pk}/edit/", {"full_name": "Demo admin", "places": hospital().key})
    assert "at least one administrator" in reply.text
    assert person("admin").is_admin


def test_changing_ones_password_needs_the_current_one(web):
    assert "current" in web("user").post("/account/password/", NEW | {"current": "wrong"}).context["form"].errors


def test_changing_ones_password_signs_other_screens_out(web):
    here = web("user")
    elsewhere = web("user")
    here.post("/account/password/", NEW | {"current": PASSWORD})
    assert here.get("/account/").status_code == 200
    assert elsewhere.get("/account/").status_code == 302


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


def test_a_wrong_link_makes_no_first_administrator(db, client):
    assert client.get("/setup/guess/").status_code == 404


def test_the_first_administrators_link_works_once(db, client):
    url = f"/setup/{first_admin.token()}/"
    assert "No hospital is on the board" in seen(client.post(url, NEW | {"region_name": "Valley"}, follow=True))
    assert person("night").is_admin
    assert Client().get(url).status_code == 404


def test_add_user_makes_a_manager_of_a_place(region, monkeypatch):
    monkeypatch.setenv("DIVERTBOARD_PASSWORD", NEW["password"])
    command("add_user", "Lead", "--center", "york", "--manager")
    assert person("lead").roles == "Shift supervisor, York County"


def test_add_user_names_an_unknown_place(region, monkeypatch):
    monkeypatch.setenv("DIVERTBOARD_PASSWORD", NEW["password"])
    with pytest.raises(CommandError, match="no hospital “nowhere”"):
        command("add_user", "other", "--hospital", "nowhere")
