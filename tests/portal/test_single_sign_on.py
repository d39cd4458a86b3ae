from datetime import timedelta

import pytest
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.accounts import services
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.people import invitations
from portal.people.models import Identity, Provider
from portal.region.models import Region
from tests.helpers import hospital, person
from tests.pages import OpenForm, seen
from tests.providers import local_provider
from tests.servers import free_port

START = "/sign-in/with/example-health/"
SETTINGS = {"name": "Example Health", "client_id": "board", "client_secret": "secret", "is_active": "on"}


@pytest.fixture
def provider(web, settings, monkeypatch):
    # The provider insists on HTTPS for our test client's host.
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    settings.ALERTS_ALLOWED = ["127.0.0.1"]
    with local_provider() as local:
        web("admin").post("/manage/providers/add/", SETTINGS | {"issuer": local.issuer, "hospitals": hospital().pk})
        yield local


def invite(name="nurse@example.org", where=None, is_admin=False):
    someone = User(username=name, email=name, full_name=name, is_admin=is_admin)
    invitation = invitations.invite(actor=None, person=someone, roles={where or hospital(): False})
    return f"{START}?invitation={invitation.pk}-{invitations.token(invitation)}"


def go_through(provider, start=START, subject="n-1", client=None):
    client = client or Client()
    return client.get(provider.signs_in(client.get(start).url, subject), follow=True)


def who(client):
    pk = client.get("/account/still-here/").json()["user"]
    return pk and User.objects.get(pk=pk).username


def test_an_invitation_links_a_subject_who_can_then_sign_in(provider):
    provider.knows("n-1", name="Test Nurse")
    go_through(provider, invite())
    assert who(go_through(provider).client) == "nurse@example.org"
    assert person("nurse@example.org").full_name == "Test Nurse"


def test_accepting_through_a_provider_uses_the_invitation_up(provider):
    start = invite()
    go_through(provider, start)
    assert "This link has been used" in seen(go_through(provider, start, "n-2"))


def test_a_verified_address_accepts_its_invitation(provider):
    invite()
    provider.knows("n-1", email="Nurse@example.org", email_verified=True)
    assert who(go_through(provider).client) == "nurse@example.org"


@pytest.mark.parametrize(
    ("claims", "trusts", "is_let_in"),
    [({}, False, False), ({}, True, True), ({"email_verified": False}, True, False)],
)
def test_an_unverified_address_counts_only_where_the_provider_is_trusted(provider, claims, trusts, is_let_in):
    invite()
    Provider.objects.update(trusts_email=trusts)
    provider.knows("n-1", email="nurse@example.org", **claims)
    assert bool(who(go_through(provider).client)) is is_let_in


@pytest.mark.parametrize("is_admin", [False, True])
def test_a_provider_cant_claim_another_organisations_invitation_by_its_address(provider, is_admin):
    invite(where=hospital() if is_admin else hospital("york-hospital"), is_admin=is_admin)
    provider.knows("n-1", email="nurse@example.org", email_verified=True)
    assert who(go_through(provider).client) is None


def test_an_address_never_links_to_an_account_that_is_in_use(provider):
    go_through(provider, invite())
    provider.knows("n-2", email="nurse@example.org", email_verified=True)
    assert "isn't linked to anyone here" in seen(go_through(provider, subject="n-2"))


def test_one_subject_cant_be_two_people_and_the_second_invitation_is_unharmed(provider):
    go_through(provider, invite())
    second = invite("second@example.org")
    assert "already signs in as someone else" in seen(go_through(provider, second))
    assert who(go_through(provider, second, "n-2").client) == "second@example.org"


def test_the_same_subject_at_another_issuer_is_a_stranger(provider, web):
    go_through(provider, invite())
    with local_provider() as other:
        web("admin").post("/manage/providers/add/", SETTINGS | {"name": "Other", "issuer": other.issuer})
        assert who(go_through(other, "/sign-in/with/other/").client) is None


def test_an_answer_meant_for_another_browser_is_refused(provider):
    go_through(provider, invite())
    answer = provider.signs_in(Client().get(START).url, "n-1")
    victim = Client()
    victim.get(START)
    assert "wasn't begun in this browser" in seen(victim.get(answer, follow=True))


def test_a_token_with_a_broken_signature_is_refused(provider):
    go_through(provider, invite())
    provider.replays = provider.last_id_token[:-8] + "A" * 8
    assert "bad_signature" in seen(go_through(provider))


def test_a_provider_that_is_down_gets_a_message(provider):
    go_through(provider, invite())
    nowhere = f"http://127.0.0.1:{free_port()}/token"
    Provider.objects.update(metadata=Provider.objects.get().metadata | {"token_endpoint": nowhere})
    assert "Example Health couldn't be reached" in seen(go_through(provider))


def test_it_doesnt_lead_on_to_another_site(provider):
    go_through(provider, invite())
    client = Client()
    answer = provider.signs_in(client.get(START, {"next": "https://elsewhere.example/"}).url, "n-1")
    assert client.get(answer).url == "/home/"


def test_a_second_factor_is_still_asked_for(provider):
    go_through(provider, invite())
    device = TOTPDevice.objects.create(user=person("nurse@example.org"), confirmed=True)
    client = go_through(provider).client
    assert who(client) is None
    client.post("/sign-in/code/", {"code": f"{totp(device.bin_key):06}"})
    assert who(client) == "nurse@example.org"


def test_an_administrator_must_still_set_up_a_required_second_factor(provider):
    Region.objects.update(admins_need_codes=True)
    reply = go_through(provider, invite(is_admin=True))
    assert reply.request["PATH_INFO"] == "/account/codes/"
    key = TOTPDevice.objects.get().bin_key
    assert "Codes are on" in seen(reply.client.post("/account/codes/", {"code": f"{totp(key):06}"}))


def test_with_no_password_an_old_sign_in_cant_change_the_account(provider, time_machine):
    client = go_through(provider, invite()).client
    time_machine.move_to(person("nurse@example.org").last_login + timedelta(minutes=6))
    assert "sign out and in again" in seen(client.post("/account/email/", {"email": "new@example.org"}))


def test_with_no_password_they_cant_give_themselves_one(provider):
    client = go_through(provider, invite()).client
    client.post("/account/password/", {"password": "a long test phrase", "confirmation": "a long test phrase"})
    assert not person("nurse@example.org").has_usable_password()


def test_deleting_someone_ends_their_access_and_the_provider_cant_restore_it(provider):
    client = go_through(provider, invite()).client
    services.delete_person(actor=person("manager"), person=person("nurse@example.org"))
    assert who(client) is None
    assert who(go_through(provider).client) is None


def test_unlinking_signs_them_out(provider, web):
    client = go_through(provider, invite()).client
    web("manager").post(f"/account/links/{Identity.objects.get().pk}/unlink/")
    assert who(client) is None


def test_turning_a_provider_off_signs_its_people_out(provider, web):
    client = go_through(provider, invite()).client
    OpenForm(web("admin"), f"/manage/providers/{Provider.objects.get().pk}/").save(is_active=[])
    assert who(client) is None
    assert Provider.objects.get().client_secret == "secret"


def test_the_last_administrator_with_a_password_cant_be_deleted(provider):
    go_through(provider, invite(is_admin=True))
    with pytest.raises(Conflict, match="who has a password here"):
        services.delete_person(actor=person("nurse@example.org"), person=person("admin"))


def test_the_secret_isnt_shown_again(provider, web):
    Provider.objects.update(client_secret="kept-from-view")
    assert "kept-from-view" not in web("admin").get(f"/manage/providers/{Provider.objects.get().pk}/").text


@pytest.mark.parametrize(
    ("issuer", "cause"),
    [("http://login.example", "must start with https://"), ("{}/nothing", "couldn't be reached"), ("x", "https://")],
)
def test_an_issuer_is_tried_when_it_is_saved(provider, web, issuer, cause):
    reply = web("admin").post("/manage/providers/add/", SETTINGS | {"issuer": issuer.format(provider.issuer)})
    assert cause in seen(reply)


def test_a_private_address_needs_the_operators_leave(provider, web, settings):
    settings.ALERTS_ALLOWED = []
    reply = web("admin").post("/manage/providers/add/", SETTINGS | {"issuer": provider.issuer})
    assert "DIVERTBOARD_ALERTS_ALLOW" in seen(reply)
