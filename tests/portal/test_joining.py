from datetime import timedelta

import pytest
from django.test import Client

from portal.accounts.models import User
from portal.alerts.models import Message
from portal.people import joining
from portal.people.models import JoinLink, JoinRequest
from tests.helpers import hospital, member, person
from tests.pages import seen

PASSWORD = "a long test phrase"


@pytest.fixture
def ask(web):
    web("manager").post("/people/joining/", {"place": hospital().key})
    path = f"/join/{JoinLink.objects.get().token}/"

    def as_someone(username="night.nurse"):
        details = {"full_name": "Test Nurse", "username": username, "password": PASSWORD, "confirmation": PASSWORD}
        return Client().post(path, details)

    return as_someone


def signs_in():
    return Client().post("/sign-in/", {"username": "night.nurse", "password": PASSWORD}).status_code == 302


def answer(client, how):
    return client.post("/people/joining/answer/", {how: JoinRequest.objects.get().pk})


def test_asking_gives_no_account(ask):
    ask()
    assert not signs_in()


def test_approval_makes_a_plain_user_with_the_password_that_they_chose(ask, web):
    ask()
    answer(web("manager"), "approve")
    assert signs_in()
    assert person("night.nurse").roles == "User, Lancaster General Hospital"


def test_declining_leaves_nothing(ask, web):
    ask()
    answer(web("manager"), "decline")
    assert not JoinRequest.objects.exists()
    assert not signs_in()


def test_another_places_manager_cant_approve(ask, web):
    ask()
    member("rival", hospital("york-hospital"), manager=True)
    answer(web("rival"), "approve")
    assert not signs_in()


def test_managers_are_told_once(ask):
    User.objects.filter(username="manager").update(email="manager@example.org")
    ask()
    ask("day.nurse")
    assert Message.objects.get().title == "Someone asks to join Lancaster General Hospital"


def test_the_people_page_says_that_someone_is_waiting(ask, web):
    ask()
    assert "Waiting for your approval: 1" in seen(web("manager").get("/people/"))


@pytest.mark.parametrize(("username", "cause"), [("USER", "is taken"), ("night.nurse", "already asked")])
def test_a_user_name_must_be_free(ask, username, cause):
    ask()
    assert cause in seen(ask(username))


def test_a_name_taken_meanwhile_leaves_the_request_waiting(ask, web):
    ask()
    member("night.nurse", hospital())
    answer(web("manager"), "approve")
    assert JoinRequest.objects.exists()


def test_a_link_expires(clock, ask):
    clock.shift(timedelta(days=30))
    assert ask().status_code == 404


def test_a_new_link_replaces_the_old(ask):
    joining.make_link(actor=person("manager"), place=hospital())
    assert ask().status_code == 404


def test_a_link_can_be_turned_off(ask, web):
    web("manager").post(f"/people/joining/{JoinLink.objects.get().pk}/")
    assert ask().status_code == 404


def test_only_so_many_can_wait(ask, monkeypatch):
    monkeypatch.setattr(joining, "MOST_WAITING", 1)
    ask()
    assert "Too many people are waiting" in seen(ask("day.nurse"))
