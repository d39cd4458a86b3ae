from datetime import timedelta

import pytest
from django.test import Client

from portal.accounts.models import Membership, User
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


def sign_in(password, username="Night.Nurse"):
    return Client().post("/sign-in/", {"username": username, "password": password})


def test_asking_ends_on_a_page_that_says_who_approves(ask):
    page = seen(Client().get(ask().url))
    assert "until a manager of Lancaster General Hospital approves" in page


def test_the_right_password_is_told_that_the_request_is_waiting(ask):
    ask()
    assert "Your request is waiting" in seen(sign_in(PASSWORD))


def test_a_wrong_password_learns_nothing_of_the_request(ask):
    ask()
    assert seen(sign_in("wrong")) == seen(sign_in("wrong", "nobody"))


def test_a_locked_out_applicant_is_told_nothing_even_with_the_right_password(ask):
    ask()
    for _ in range(5):
        sign_in("wrong")
    reply = sign_in(PASSWORD)
    assert reply.status_code == 429
    assert "waiting" not in reply.text


def test_an_applicants_right_password_clears_no_failure(ask):
    ask()
    for _ in range(4):
        sign_in("wrong")
    sign_in(PASSWORD)
    assert sign_in("wrong").status_code == 429


def test_trying_while_waiting_doesnt_lock_the_applicant_out(ask, web):
    ask()
    for _ in range(6):
        sign_in(PASSWORD)
    answer(web("manager"), "approve")
    assert signs_in()


def test_a_request_doesnt_keep_out_an_account_of_the_same_name(ask):
    ask()
    member("night.nurse", hospital())
    User.objects.filter(username="night.nurse").update(password=JoinRequest.objects.get().password)
    assert signs_in()


@pytest.mark.parametrize(("name", "is_shown"), [("manager", True), ("admin", True), ("supervisor", False)])
def test_manage_shows_a_request_to_whoever_can_approve_it(ask, web, name, is_shown):
    ask()
    assert ("1 waiting for your approval" in seen(web(name).get("/manage/"))) == is_shown


def test_with_no_manager_the_applicant_is_pointed_to_the_administrator(ask):
    Membership.objects.filter(hospital=hospital()).update(is_manager=False)
    assert "until the region's administrator approves" in seen(Client().get(ask().url))


def test_with_no_manager_the_administrator_is_told(ask):
    Membership.objects.filter(hospital=hospital()).update(is_manager=False)
    User.objects.filter(username="admin").update(email="admin@example.org")
    ask()
    assert Message.objects.get().user == person("admin")
