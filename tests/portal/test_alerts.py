from datetime import timedelta

import pytest
from django.db import transaction
from standardwebhooks import Webhook

from divert.models import Area, Display
from portal.accounts.services import delete_person
from portal.alerts import delivery, services
from portal.alerts.models import Channel, Message, Subscription
from portal.alerts.tries import back_off
from portal.clock.sweep import sweep
from portal.region.models import Center, Region
from tests.divert.helpers import declare, end, renew
from tests.helpers import LGH, hospital, person
from tests.pages import seen
from tests.receivers import webhook_receiver

pytestmark = pytest.mark.usefixtures("region")
EVERY_KIND = ["divert.started", "divert.renewed", "divert.ended", "divert.expired", "overload"]
MINUTE = timedelta(minutes=1)


@pytest.fixture
def receiver(settings):
    settings.ALERTS_ALLOWED = ["127.0.0.1"]
    with webhook_receiver() as server:
        yield server


def subscribe(url, kind="webhook", **filters):
    channel = Channel.objects.create(user=person("crew"), name="CAD", kind=kind, address=url)
    Subscription.objects.create(user=person("crew"), name="All", channel=channel, kinds=EVERY_KIND, filters=filters)
    return channel


def sent(mailoutbox, address):
    assert sweep()
    return [mail.subject for mail in mailoutbox if mail.to == [address]]


def test_york_pages_its_stations_when_a_hospital_goes_on_or_off_ed_or_psychiatric_divert(mailoutbox, clock):
    declare("ed")
    declare("total", "york-hospital")
    declare("ed", "york-hospital")
    sweep()
    renew("ed", "york-hospital")
    declare("psychiatric", "york-hospital")
    sweep()
    clock.shift(timedelta(hours=8))
    sweep()
    changes = ["on ED", "off ED", "on Psychiatric Unit", "off Psychiatric Unit"]
    assert sent(mailoutbox, "stations@example.org") == [f"York Hospital is {change} divert" for change in changes]


def test_an_alert_leaves_out_the_reason(mailoutbox):
    declare("ed", "york-hospital", reason="Flooded")
    sweep()
    [mail] = mailoutbox
    assert "Flooded" not in mail.body


def test_a_supervisor_subscribes_a_whole_center_to_an_area_and_each_person_hears_once(web, mailoutbox):
    form = {"name": "York", "kinds": "overload", "where": f"area/{Area.objects.get(name='York area').pk}"}
    web("supervisor").post("/manage/subscriptions/add/", form | {"owner": Center.objects.get(slug="lancaster").key})
    web("dispatcher").post("/manage/subscriptions/add/", form)
    assert Subscription.objects.filter(name="York").count() == 2
    for slug in ("hanover-general-hospital", "memorial-hospital", "york-hospital"):
        declare("ed", slug)
    for name in ("dispatcher", "supervisor"):
        assert sent(mailoutbox, f"{name}@example.org") == ["Overload in York area"]


def test_staff_are_reminded_fifteen_minutes_before_each_lapse(mailoutbox, clock):
    declare()
    for count in (1, 2):
        clock.shift(105 * MINUTE - timedelta(seconds=1))
        assert len(sent(mailoutbox, "user@example.org")) == count - 1
        clock.shift(1)
        sweep()
        assert len(sent(mailoutbox, "user@example.org")) == count
        renew()
    assert f"/status/{LGH}/" in mailoutbox[-1].body


def test_a_change_that_is_rolled_back_leaves_no_alert():
    with transaction.atomic():
        declare("ed", "york-hospital")
        assert Message.objects.count() == 1
        transaction.set_rollback(True)
    assert not Message.objects.exists()


@pytest.fixture
def failed_webhook(receiver, region, clock):
    """A channel whose receiver has answered its first alert with an error."""
    channel = subscribe(receiver.url)
    receiver.status = 500
    declare()
    sweep()
    return channel


def test_a_webhook_is_signed(receiver):
    channel = subscribe(receiver.url)
    declare()
    sweep()
    [call] = receiver.calls
    assert Webhook(channel.secret).verify(call["body"], call["headers"])["data"]["hospital"] == LGH


def test_a_failed_webhook_is_retried_after_five_seconds_and_then_waits_longer(failed_webhook, receiver, clock):
    for seconds, calls in ((0, 1), (4, 1), (1, 2), (9, 2)):
        clock.shift(seconds)
        sweep()
        assert len(receiver.calls) == calls


def test_the_outbox_shows_a_failure_but_not_the_address(failed_webhook, web):
    page = web("admin").get("/manage/outbox/?unsent")
    assert "answered 500" in seen(page)
    assert "hidden-path" not in page.text


def test_an_administrators_retry_goes_at_once_signed_and_with_the_same_id(failed_webhook, receiver, web):
    receiver.status = 200
    web("admin").post(f"/manage/outbox/{Message.objects.get().pk}/retry/")
    sweep()
    key = str(Message.objects.get(state="sent").key)
    assert [call["headers"]["webhook-id"] for call in receiver.calls] == [key, key]
    retry = receiver.calls[-1]
    assert Webhook(failed_webhook.secret).verify(retry["body"], retry["headers"])


def test_back_off_is_capped():
    assert [back_off(tries).seconds for tries in (1, 2, 7, 8, 500)] == [5, 10, 320, 600, 600]


@pytest.mark.parametrize("again", [False, True])
def test_a_late_retry_never_says_what_is_no_longer_so(receiver, clock, again):
    subscribe(receiver.url)
    receiver.status = 503
    declare()
    sweep()
    end()
    clock.shift(MINUTE)
    if again:
        declare()
    receiver.status = 200
    receiver.calls = []
    sweep()
    assert [call["type"] for call in receiver.calls] == ["divert.started" if again else "divert.ended"]


def test_a_dead_senders_claim_expires(receiver, clock, monkeypatch):
    subscribe(receiver.url)
    declare()
    with monkeypatch.context() as dead:
        dead.setattr(delivery, "start", lambda claim: None)
        sweep()
    for seconds, calls in ((29, 0), (1, 1)):
        clock.shift(seconds)
        sweep()
        assert len(receiver.calls) == calls


def test_a_dead_senders_claim_expires_though_the_clock_went_back(receiver, clock, monkeypatch):
    channel = subscribe(receiver.url)
    declare()
    with monkeypatch.context() as dead:
        dead.setattr(delivery, "start", lambda claim: None)
        sweep()
    clock.shift(-3600)
    services.send_test(channel)
    sweep()
    assert not receiver.calls
    clock.shift(30)
    sweep()
    assert "test" in [call["type"] for call in receiver.calls]


def test_a_message_made_before_the_clock_went_back_leaves_at_once(receiver, clock):
    services.send_test(subscribe(receiver.url))
    clock.shift(-3600)
    sweep()
    assert len(receiver.calls) == 1


def test_apprise_carries_a_test(receiver, web):
    channel = subscribe(receiver.url.replace("http", "json"), "apprise")
    web("crew").post(f"/manage/channels/{channel.pk}/test/")
    sweep()
    assert receiver.calls[0]["title"] == "Test from Divertboard"


@pytest.mark.parametrize(("kind", "scheme"), [("webhook", "http"), ("apprise", "json")])
def test_a_private_address_is_refused_when_saved(receiver, settings, web, kind, scheme):
    settings.ALERTS_ALLOWED = []
    form = {"name": "CAD", "owner": person("admin").key, "kind": kind, "address": receiver.url.replace("http", scheme)}
    assert "private address" in seen(web("admin").post("/manage/channels/add/", form))
    assert not Channel.objects.filter(name="CAD").exists()


@pytest.mark.parametrize(("kind", "scheme"), [("webhook", "http"), ("apprise", "json")])
def test_a_name_for_a_private_address_is_refused_when_sent(receiver, settings, kind, scheme):
    settings.ALERTS_ALLOWED = []
    subscribe(receiver.url.replace("http", scheme).replace("127.0.0.1", "localhost"), kind)
    declare()
    sweep()
    assert receiver.calls == []
    assert Message.objects.get(kind="divert.started").state == "failed"


def test_only_an_administrator_adds_a_url(receiver, web):
    form = {"name": "Mine", "kind": "webhook", "address": receiver.url}
    assert "address" in web("crew").post("/manage/channels/add/", form).context["form"].errors


def test_a_channels_owner_renames_it_but_cant_change_its_url(receiver, web):
    form = {"name": "Mine", "kind": "webhook", "address": receiver.url + "/other"}
    web("crew").post(f"/manage/channels/{subscribe(receiver.url).pk}/", form)
    assert Channel.objects.get(name="Mine").address == receiver.url


@pytest.mark.parametrize("name", ["crew", "admin"])
def test_nobody_sees_a_url_again(receiver, web, name):
    page = web(name).get(f"/manage/channels/{subscribe(receiver.url).pk}/")
    assert page.status_code == 200
    assert "hidden-path" not in page.text


def test_deleting_a_user_stops_their_alerts(receiver):
    subscribe(receiver.url)
    declare()
    delete_person(actor=person("admin"), person=person("crew"))
    declare("total")
    assert sweep()
    assert receiver.calls == []


def test_the_demo_sends_nothing_and_shows_its_outbox(web, mailoutbox):
    Region.objects.update(is_demo=True)
    declare("ed", "york-hospital")
    assert sent(mailoutbox, "stations@example.org") == []
    assert "York Hospital is on ED divert" in seen(web("user").get("/manage/outbox/"))


@pytest.fixture
def display(web, clock):
    """The address of a wall display that a supervisor has added."""
    form = {"name": "North", "center": Center.objects.get(slug="lancaster").pk}
    web("supervisor").post("/manage/displays/add/", form)
    return f"/display/{Display.objects.get().token}/"


@pytest.fixture
def almost_dark(display, client, clock, mailoutbox):
    """The display last checked in 119 seconds ago, and the sweep hasn't stalled meanwhile."""
    client.post(display)
    for seconds in (0, 29, 29, 29, 29, 3):
        clock.shift(seconds)
        assert sweep()


def test_a_display_shows_the_board(display, client):
    assert hospital().name in seen(client.get(display))


def test_a_center_hears_when_a_display_has_been_dark_for_two_minutes(almost_dark, web, clock, mailoutbox):
    assert sent(mailoutbox, "dispatcher@example.org") == []
    clock.shift(1)
    sweep()
    assert sent(mailoutbox, "dispatcher@example.org") == ["Wall display “North” has gone dark"]
    assert "has gone dark" in seen(web("dispatcher").get("/"))


def test_a_center_hears_when_a_display_is_back(almost_dark, display, client, clock, mailoutbox):
    clock.shift(1)
    sweep()
    sweep()
    client.post(display)
    assert sent(mailoutbox, "dispatcher@example.org")[1:] == ["Wall display “North” is back"]


def test_a_supervisor_revokes_a_display(display, web, client):
    web("supervisor").post(f"/manage/displays/{Display.objects.get().pk}/delete/")
    assert client.get(display).status_code == 404


def test_the_health_check_fails_when_the_sweep_stalls(client, clock):
    sweep()
    clock.shift(29)
    assert client.get("/healthz").status_code == 200
    clock.shift(1)
    reply = client.get("/healthz")
    assert reply.status_code == 503
    assert reply.json()["sweep"] == "stalled"


def test_the_health_page_says_when_the_sweep_stalls(web, clock):
    sweep()
    clock.shift(30)
    assert "Stalled" in seen(web("admin").get("/manage/health/"))
