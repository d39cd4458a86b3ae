"""This browser has no push service, so it subscribes to the stand-in, and the test hands the worker each push."""

import json

import pytest
from playwright.sync_api import expect

from portal.alerts.models import Channel
from tests.browser.phones import dispatch, tap
from tests.dispatch.helpers import unit
from tests.receivers import push_service
from tests.servers import wait_for

SUBSCRIBE_TO_STAND_IN = """(({ endpoint, ...keys }) => {
  const subscription = { toJSON: () => ({ endpoint, keys }), unsubscribe: async () => localStorage.removeItem("key") };
  PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
    localStorage.setItem("key", applicationServerKey);
    return subscription;
  };
  PushManager.prototype.getSubscription = async () => (localStorage.getItem("key") ? subscription : null);
})"""
SHOWN = """async () => {
  const shown = await (await navigator.serviceWorker.ready).getNotifications();
  return shown.map((each) => [each.title, each.data.path]);
}"""


@pytest.fixture(scope="module")
def server_settings():
    return {"DIVERTBOARD_ALERTS_ALLOW": "127.0.0.1"}


@pytest.fixture
def service():
    with push_service() as stand_in:
        yield stand_in


@pytest.fixture
def phone(window, service):
    page = window("/", "crew", 360, 640, permissions=["notifications"])
    page.context.add_init_script(f"{SUBSCRIBE_TO_STAND_IN}({json.dumps(service.subscription)})")
    page.goto(f"/crew/{unit().pk}/")
    tap(page, "Turn on notifications")
    expect(page.get_by_text("Notifications are on.")).to_be_visible()
    return page


def hand_to_worker(phone, server, text):
    session = phone.context.new_cdp_session(phone)
    registrations = []
    session.on("ServiceWorker.workerRegistrationUpdated", lambda update: registrations.extend(update["registrations"]))
    session.send("ServiceWorker.enable")
    wait_for(lambda: phone.evaluate("true") and registrations)
    push = {"origin": server.url, "registrationId": registrations[-1]["registrationId"], "data": text}
    session.send("ServiceWorker.deliverPushMessage", push)


def test_one_tap_turns_them_on_and_another_tests_them(phone, service, server):
    tap(phone, "Test notification")
    [call] = wait_for(lambda: service.calls)
    hand_to_worker(phone, server, call["plain"])
    assert wait_for(lambda: phone.evaluate(SHOWN)) == [["Test from Divertboard", "/"]]


def test_a_new_call_is_shown_with_the_crews_page(phone, service, server):
    dispatch()
    [call] = wait_for(lambda: service.calls)
    hand_to_worker(phone, server, call["plain"])
    assert wait_for(lambda: phone.evaluate(SHOWN)) == [["Medic 6-1: new call", f"/crew/{unit().pk}/"]]


def test_a_push_that_comes_late_says_so(phone, server):
    late = {"key": "1", "title": "Medic 6-1: new call", "body": "", "path": "/", "at": 0, "stale_at": 1}
    hand_to_worker(phone, server, json.dumps(late))
    assert wait_for(lambda: phone.evaluate(SHOWN)) == [["May be out of date: Medic 6-1: new call", "/"]]


def test_a_device_that_the_server_has_dropped_comes_back_by_itself(phone):
    Channel.objects.filter(kind=Channel.PUSH).delete()
    phone.reload()
    expect(phone.get_by_role("button", name="Test notification")).to_be_visible()
    assert Channel.objects.filter(kind=Channel.PUSH).exists()


def test_they_can_be_turned_off(phone):
    phone.goto("/account/notifications/")
    tap(phone, "Turn off")
    expect(phone.get_by_text("Notifications are off.")).to_be_visible()
    phone.reload()
    expect(phone.get_by_role("button", name="Turn on notifications")).to_be_visible()
    assert not Channel.objects.filter(kind=Channel.PUSH).exists()
