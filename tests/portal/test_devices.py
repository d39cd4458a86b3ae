"""Web Push, against a stand-in for a push service."""

import base64
import json
import re
from datetime import timedelta

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from django.utils import timezone

from divert.models import DivertType
from portal.alerts.models import Channel, Message, PushKey, Subscription
from portal.clock.sweep import sweep
from portal.core.commands import START_CHECKS
from portal.region.models import Center
from tests.divert.helpers import declare
from tests.helpers import person, pushed, turn_on_notifications

pytestmark = pytest.mark.usefixtures("region", "clock")
TEST = "/account/notifications/test/"


def decoded(text):
    return base64.urlsafe_b64decode(f"{text}==")


def devices():
    return Channel.objects.filter(kind=Channel.PUSH)


@pytest.fixture
def nurse(web, push):
    client = web("user")
    assert turn_on_notifications(client, push).status_code == 200
    return client


def subscribe():
    Subscription.objects.create(user=person("user"), name="All", channel=devices().get(), kinds=["divert.started"])


def test_the_key_is_made_at_first_start_and_then_kept():
    for check in START_CHECKS:
        check()
    first = PushKey.objects.get().pem
    for check in START_CHECKS:
        check()
    assert PushKey.objects.get().pem == first


def test_a_test_arrives_encrypted(nurse, push):
    nurse.post(TEST)
    sweep()
    [call] = push.calls
    assert call["title"] == "Test from Divertboard"
    assert b"Divertboard" not in call["sent"]
    assert call["headers"]["Content-Encoding"] == "aes128gcm"
    assert call["headers"]["Urgency"] == "high"
    assert call["headers"]["TTL"] == "120"


def test_a_push_is_signed_with_the_key_that_browsers_are_given(nurse, push):
    nurse.post(TEST)
    sweep()
    token, key = re.fullmatch(r"vapid t=(.+), ?k=(.+)", push.calls[0]["headers"]["Authorization"]).groups()
    assert key == nurse.get("/account/notifications/key/").json()["key"]
    signed, _, signature = token.rpartition(".")
    halves = [int.from_bytes(half) for half in (decoded(signature)[:32], decoded(signature)[32:])]
    public = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), decoded(key))
    public.verify(encode_dss_signature(*halves), signed.encode(), ec.ECDSA(hashes.SHA256()))
    claims = json.loads(decoded(signed.split(".")[1]))
    assert claims["aud"] == f"http://127.0.0.1:{push.server_port}"


def test_a_lapsing_divert_is_pushed_and_expires_with_the_divert(nurse, push, clock):
    declare()
    clock.shift(timedelta(minutes=110))
    sweep()
    sweep()
    [call] = push.calls
    assert call["title"].startswith("Your ED divert at Lancaster General Hospital ends")
    assert call["path"] == "/status/lancaster-general-hospital/"
    assert call["headers"]["TTL"] == "600"


def test_an_approval_request_is_pushed_to_an_authority(web, push):
    Center.objects.filter(slug="lancaster").update(is_authority=True)
    DivertType.objects.filter(code="ed").update(needs_approval=True)
    turn_on_notifications(web("dispatcher"), push)
    declare()
    assert pushed(push) == ["Lancaster General Hospital asks to go on ED divert"]


def test_a_subscription_can_go_to_a_device(nurse, push):
    subscribe()
    declare(slug="york-hospital")
    assert pushed(push) == ["York Hospital is on ED divert"]


def test_a_push_that_has_gone_stale_is_dropped(nurse, push, clock):
    subscribe()
    push.status = 503
    declare("ct_neuro", slug="york-hospital")
    assert len(pushed(push)) == 1
    clock.shift(timedelta(hours=1))
    assert pushed(push) == []
    assert Message.objects.get(channel=devices().get()).state == "dropped"


def test_a_busy_push_service_is_tried_again(nurse, push, clock):
    subscribe()
    push.status = 429
    declare(slug="york-hospital")
    pushed(push)
    push.status = 201
    clock.shift(6)
    assert len(pushed(push)) == 1


def test_a_refusal_is_final_and_keeps_the_device(nurse, push):
    subscribe()
    push.status = 403
    declare(slug="york-hospital")
    pushed(push)
    assert Message.objects.get(channel=devices().get()).state == "failed"


@pytest.mark.parametrize("status", [404, 410])
def test_a_dead_endpoint_is_dropped(nurse, push, status):
    push.status = status
    nurse.post(TEST)
    sweep()
    assert not devices().exists()
    assert nurse.post(TEST).status_code == 400


def test_subscriptions_wait_for_a_dropped_device_to_be_turned_on_again(nurse, push):
    subscribe()
    push.status = 410
    declare(slug="york-hospital")
    pushed(push)
    declare(slug="memorial-hospital")
    assert pushed(push) == []
    push.status = 201
    turn_on_notifications(nurse, push)
    declare(slug="holy-spirit-hospital")
    assert pushed(push) == ["Holy Spirit Hospital is on ED divert"]


def test_a_private_endpoint_is_refused(web, push, settings):
    settings.ALERTS_ALLOWED = []
    reply = turn_on_notifications(web("user"), push)
    assert "private address" in reply.json()["words"]
    assert not devices().exists()


def test_the_address_guard_also_applies_when_sending(nurse, push, settings):
    settings.ALERTS_ALLOWED = []
    nurse.post(TEST)
    assert pushed(push) == []
    assert "private address" in Message.objects.get(kind="test").error


@pytest.mark.parametrize("wrong", [{"p256dh": "AAAA"}, {"auth": "short"}, {"p256dh": "é"}, {"endpoint": "nowhere"}])
def test_a_subscription_that_cannot_be_used_is_refused(web, push, wrong):
    push.subscription |= wrong
    assert turn_on_notifications(web("user"), push).status_code == 400


def test_turning_on_twice_makes_one_device(nurse, push):
    turn_on_notifications(nurse, push)
    assert devices().count() == 1


def test_a_shared_phone_is_its_latest_persons(nurse, web, push):
    turn_on_notifications(web("crew"), push)
    assert devices().get().user == person("crew")


def test_signing_out_turns_the_device_off(nurse):
    nurse.post("/sign-out/")
    assert not devices().exists()


def test_a_sign_in_that_idles_out_keeps_the_device(nurse, clock):
    clock.move_to(timezone.now() + timedelta(hours=1))
    assert nurse.get("/account/").status_code == 302
    assert devices().exists()


def test_a_device_can_be_renamed_and_never_shows_its_endpoint(nurse, push):
    address = f"/manage/channels/{devices().get().pk}/"
    assert "hidden-path" not in nurse.get(address).text
    nurse.post(address, {"name": "Ward phone"})
    assert devices().get().name == "Ward phone"
    assert devices().get().address == push.url
