from datetime import timedelta

import pytest
from django.db import transaction
from standardwebhooks import Webhook

from divert.models import Area, Display
from portal.accounts.services import delete_person
from portal.alerts import delivery
from portal.alerts.models import Channel, Message, Subscription
from portal.clock.sweep import sweep
from portal.region.models import Center, Region
from tests.divert.helpers import declare, end, renew
from tests.helpers import LGH, hospital, person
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
    declare("ed", "york-hospital", reason="Flooded")
    sweep()
    renew("ed", "york-hospital")
    declare("psychiatric", "york-hospital")
    sweep()
    clock.shift(timedelta(hours=8))
    sweep()
    changes = ["on ED", "off ED", "on Psychiatric Unit", "off Psychiatric Unit"]
    assert sent(mailoutbox, "stations@example.org") == [f"York Hospital is {change} divert" for change in changes]
    assert not any("Flooded" in mail.body for mail in mailoutbox)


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


def test_a_webhook_is_signed_and_retried_with_one_id(receiver, clock, web):
    channel = subscribe(receiver.url)
    receiver.status = 500
    declare()
    for seconds, calls in ((0, 1), (4, 1), (1, 2), (9, 2)):
        clock.shift(seconds)
        sweep()
        assert len(receiver.calls) == calls
    page = web("admin").get("/manage/outbox/?unsent").text
    assert ("answered 500" in page, "hidden-path" in page) == (True, False)
    receiver.status = 200
    web("admin").post(f"/manage/outbox/{Message.objects.get().pk}/retry/")
    sweep()
    last = receiver.calls[-1]
    assert Webhook(channel.secret).verify(last["body"], last["headers"])["data"]["hospital"] == LGH
    assert {call["headers"]["webhook-id"] for call in receiver.calls} == {str(Message.objects.get(state="sent").key)}


def test_back_off_is_capped():
    assert [delivery.back_off(tries).seconds for tries in (1, 2, 7, 8, 500)] == [5, 10, 320, 600, 600]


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
    receiver.status, receiver.calls = 200, []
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


def test_apprise_carries_a_test(receiver, web):
    channel = subscribe(receiver.url.replace("http", "json"), "apprise")
    web("crew").post(f"/manage/channels/{channel.pk}/test/")
    sweep()
    assert receiver.calls[0]["title"] == "Test from Divertboard"


@pytest.mark.parametrize(("kind", "scheme"), [("webhook", "http"), ("apprise", "json")])
def test_a_private_address_is_refused_when_saved_and_when_sent(receiver, settings, web, kind, scheme):
    settings.ALERTS_ALLOWED, url = [], receiver.url.replace("http", scheme)
    form = {"name": "CAD", "owner": person("admin").key, "kind": kind, "address": url}
    assert "private address" in web("admin").post("/manage/channels/add/", form).text
    subscribe(url.replace("127.0.0.1", "localhost"), kind)
    declare()
    sweep()
    assert (receiver.calls, Message.objects.get().state) == ([], "failed")


def test_only_an_administrator_sets_a_url_and_nobody_sees_it_again(receiver, web):
    form = {"name": "Mine", "kind": "webhook", "address": receiver.url}
    assert "address" in web("crew").post("/manage/channels/add/", form).context["form"].errors
    url = f"/manage/channels/{subscribe(receiver.url).pk}/"
    web("crew").post(url, form | {"address": receiver.url + "/other"})
    assert Channel.objects.get(name="Mine").address == receiver.url
    assert not any("hidden-path" in web(name).get(url).text for name in ("crew", "admin"))


def test_deleting_a_user_stops_their_alerts(receiver):
    subscribe(receiver.url)
    declare()
    delete_person(actor=person("admin"), person=person("crew"))
    declare("total")
    assert (sweep(), receiver.calls) == (True, [])


def test_the_demo_sends_nothing_and_shows_its_outbox(web, mailoutbox):
    Region.objects.update(is_demo=True)
    declare("ed", "york-hospital")
    assert sent(mailoutbox, "stations@example.org") == []
    assert "York Hospital is on ED divert" in web("user").get("/manage/outbox/").text


def test_a_center_hears_when_a_display_goes_dark_and_can_revoke_it(web, client, clock, mailoutbox):
    web("supervisor").post(
        "/manage/displays/add/", {"name": "North", "center": Center.objects.get(slug="lancaster").pk}
    )
    url = f"/display/{Display.objects.get().token}/"
    assert hospital().name in client.get(url).text
    client.post(url)
    for seconds in (0, 29, 29, 29, 29, 3):
        clock.shift(seconds)
        assert sent(mailoutbox, "dispatcher@example.org") == []
    clock.shift(1)
    sweep()
    assert sent(mailoutbox, "dispatcher@example.org") == ["Wall display “North” has gone dark"]
    assert "has gone dark" in web("dispatcher").get("/").text
    client.post(url)
    assert sent(mailoutbox, "dispatcher@example.org")[1:] == ["Wall display “North” is back"]
    web("supervisor").post(f"/manage/displays/{Display.objects.get().pk}/delete/")
    assert client.get(url).status_code == 404


def test_the_health_check_fails_when_the_sweep_stalls(client, web, clock):
    sweep()
    clock.shift(29)
    assert client.get("/healthz").status_code == 200
    clock.shift(1)
    assert (client.get("/healthz").status_code, client.get("/healthz").json()["sweep"]) == (503, "stalled")
    assert "Stalled" in web("admin").get("/manage/health/").text
