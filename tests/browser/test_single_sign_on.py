"""The whole flow against a local provider, under the real content security policy."""

import re

import pytest
from playwright.sync_api import expect

from portal.accounts.models import User
from portal.people import invitations
from portal.people.models import Identity
from tests.helpers import LGH, give_password, hospital
from tests.providers import local_provider


@pytest.fixture(scope="module")
def server_settings():
    return {"DIVERTBOARD_ALERTS_ALLOW": "127.0.0.1"}


@pytest.fixture
def provider(window):
    with local_provider() as local:
        page = window("/manage/providers/add/", "admin")
        page.get_by_label("Name", exact=False).first.fill("Example Health")
        page.get_by_label("Issuer").fill(local.issuer)
        page.get_by_label("Client ID").fill("board")
        page.get_by_label("Client secret").fill("secret")
        page.get_by_label("Lancaster General Hospital").check()
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#messages")).to_contain_text("Saved Example Health")
        yield local


def go_through(page, control, subject):
    # The provider's own page asks another site for its styles.
    page.route(re.compile("^https://"), lambda route: route.abort())
    page.get_by_text(control).click()
    page.locator("input[name=sub]").first.fill(subject)
    page.locator("input[name=sub]").first.press("Enter")


def sign_in(window, subject):
    page = window("/sign-in/")
    go_through(page, "Sign in with Example Health", subject)
    return page


@pytest.fixture
def nurse(provider, window):
    """Her page, once she has accepted her invitation through the provider."""
    someone = User(username="nurse@example.org", email="nurse@example.org", full_name="Test Nurse")
    page = window(invitations.path(invitations.invite(actor=None, person=someone, roles={hospital(): False})))
    go_through(page, "Use my Example Health account", "n-1")
    expect(page).to_have_url(re.compile(f"/status/{LGH}/$"))
    return page


def expect_refusal(page, words):
    expect(page.locator("#messages")).to_contain_text(words)
    expect(page.locator(".person")).to_have_text("Sign in")


def test_someone_who_accepted_through_it_signs_in_through_it(nurse, window):
    expect(sign_in(window, "n-1").locator(".person")).to_contain_text("Test Nurse")


def test_a_stranger_gets_no_account(nurse, window):
    before = User.objects.count()
    expect_refusal(sign_in(window, "stranger"), "isn't linked to anyone here")
    assert User.objects.count() == before


def test_a_token_for_another_audience_is_refused(nurse, provider, window):
    provider.audience = "another-app"
    expect_refusal(sign_in(window, "n-1"), "Invalid claim: 'aud'")


def test_a_replayed_token_is_refused(nurse, provider, window):
    provider.replays = provider.last_id_token
    expect_refusal(sign_in(window, "n-1"), "Invalid claim: 'nonce'")


def test_a_replayed_answer_is_refused(nurse, window):
    page = window("/sign-in/")
    with page.expect_request(re.compile(r"/sign-in/return/\?")) as answer:
        go_through(page, "Sign in with Example Health", "n-1")
    page.get_by_role("button", name="Sign out").click()
    expect(page.locator(".person")).to_have_text("Sign in")
    page.goto(answer.value.url)
    expect_refusal(page, "has been used")


def test_removal_here_closes_her_open_screen(nurse, window):
    manager = window(f"/people/{Identity.objects.get().user_id}/delete/", "manager")
    manager.get_by_role("button", name="Delete").click()
    expect(nurse.locator(".person")).to_have_text("Sign in")


def test_someone_with_a_password_links_their_account(provider, window):
    password = give_password("user")
    page = window("/sign-in/?next=/account/")
    page.get_by_label("User name").fill("user")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in", exact=True).click()
    page.get_by_text("Link your Example Health account").click()
    page.get_by_label("Current password").fill(password)
    go_through(page, "Continue to Example Health", "u-1")
    expect(page.locator("#messages")).to_contain_text("You can now sign in with Example Health")
    assert Identity.objects.get().user.username == "user"
