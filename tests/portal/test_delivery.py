"""The outbox against providers that are slow, picky or half broken. Each is a stand-in on loopback."""

import threading
from collections import Counter
from datetime import timedelta
from unittest.mock import Mock

import pytest
from apprise.plugins.twilio import NotifyTwilio
from django.db import OperationalError

from portal.alerts import apprise_services, delivery, services, tries
from portal.alerts.failures import Unconfirmed
from portal.alerts.kinds import TEST, Alert
from portal.alerts.models import Channel, Message, Subscription
from portal.clock.sweep import sweep
from portal.region.models import Hospital
from tests.divert.helpers import declare
from tests.helpers import hospital, member, person
from tests.pages import OpenForm, seen
from tests.receivers import mail_server, sms_provider, webhook_receiver
from tests.servers import wait_for

pytestmark = pytest.mark.usefixtures("region")
NUMBERS = [f"+1555555010{digit}" for digit in range(5)]


@pytest.fixture(autouse=True)
def loopback_is_allowed(settings, region):
    settings.ALERTS_ALLOWED = ["127.0.0.1"]
    Subscription.objects.all().delete()


@pytest.fixture
def hook():
    with webhook_receiver() as receiver:
        yield receiver


@pytest.fixture
def relay(settings):
    with mail_server() as mailbox:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST = "127.0.0.1"
        settings.EMAIL_PORT = mailbox.port
        yield mailbox


@pytest.fixture
def sms(monkeypatch, region):
    with sms_provider() as provider:
        monkeypatch.setattr(NotifyTwilio, "notify_sms_url", provider.url)
        monkeypatch.setattr(NotifyTwilio, "request_rate_per_sec", 0)
        subscribe(
            f"twilio://AC{'a' * 32}:{'b' * 32}@15555550199/{'/'.join(number[1:] for number in NUMBERS)}", "apprise"
        )
        yield provider


def subscribe(address, kind="webhook", owner="crew"):
    channel = Channel.objects.create(user=person(owner), name="Pager", kind=kind, address=address)
    Subscription.objects.create(user=person(owner), name="All", channel=channel, kinds=["divert.started"])
    return channel


def an_hour_passes(clock):
    for _ in range(12):
        sweep()
        clock.shift(timedelta(minutes=5))


def alert():
    return Message.objects.get(kind="divert.started")


def test_one_bad_number_costs_the_others_nothing_and_its_owner_is_told(sms, clock, mailoutbox):
    sms.statuses[NUMBERS[2]] = 400
    declare()
    an_hour_passes(clock)
    assert Counter(number for number, _ in sms.calls) == dict.fromkeys(NUMBERS, 1)
    assert alert().error == "The service answered 400. 1 of its 5 recipients didn't get it (ending 0102)."
    [told] = mailoutbox
    assert told.to == ["crew@example.org"]
    assert "ending 0102" in told.body


def test_a_number_that_failed_for_a_while_is_tried_alone(sms, clock):
    sms.statuses[NUMBERS[2]] = 503
    declare()
    sweep()
    sms.statuses.clear()
    an_hour_passes(clock)
    assert sorted(number for number, status in sms.calls if status == 201) == NUMBERS
    assert alert().state == "sent"


def test_a_service_that_never_answers_gets_three_copies_at_most(hook, clock, monkeypatch):
    monkeypatch.setattr(apprise_services, "LEAST_PATIENCE", 0)
    subscribe(hook.url.replace("http", "json") + "?rto=0.1", "apprise")
    hook.answering.clear()
    declare()
    an_hour_passes(clock)
    assert len(hook.calls) == 3
    assert alert().state == "failed"


def test_a_service_that_cant_be_reached_is_tried_all_day(clock):
    with webhook_receiver() as closed:
        subscribe(closed.url.replace("http", "json"), "apprise")
    declare()
    an_hour_passes(clock)
    assert alert().state == "waiting"
    assert alert().error == "The service couldn't be reached."


def test_an_ampersand_stays_text_where_the_service_takes_html(hook):
    channel = subscribe(hook.url.replace("http", "json") + "?format=html", "apprise")
    services.queue(Alert(TEST.code, "Title", "Scott & White <North>"), [channel])
    sweep()
    assert "Scott&nbsp;&amp;&nbsp;White&nbsp;&lt;North&gt;" in hook.calls[0]["message"]


@pytest.mark.parametrize("option", ["template", "Template", "%74emplate"])
def test_a_url_cant_name_a_file_on_the_server(option):
    assert apprise_services.service_at(f"json://127.0.0.1/?{option}=notes.json") is None


@pytest.mark.django_db(transaction=True)
def test_a_claim_lasts_as_long_as_its_send(hook, monkeypatch):
    monkeypatch.setattr(delivery, "RENEW_EVERY", 0.05)
    senders = []
    monkeypatch.setattr(
        delivery, "start", lambda claim: senders.append(threading.Thread(target=delivery.deliver, args=[claim]))
    )
    subscribe(hook.url)
    hook.answering.clear()
    declare()
    sweep()
    claimed_until = alert().next_at
    senders[0].start()
    wait_for(lambda: hook.calls and alert().next_at > claimed_until)
    delivery.hand_out(claimed_until)
    hook.answering.set()
    senders[0].join()
    assert len(senders) == 1
    assert alert().state == "sent"


def test_a_success_is_settled_though_its_claim_was_lost(hook, monkeypatch):
    subscribe(hook.url)
    declare()
    monkeypatch.setattr(delivery.Sender, "send", lambda self, message: Message.objects.update(claim="another"))
    sweep()
    assert alert().state == "sent"


def test_a_webhook_that_answers_410_gets_no_more_until_a_test_works(hook, web, clock, mailoutbox):
    channel = subscribe(hook.url)
    hook.status = 410
    declare()
    an_hour_passes(clock)
    declare("total")
    sweep()
    assert len(hook.calls) == 1
    assert [mail.subject for mail in mailoutbox] == ["Alerts aren't reaching your channel “Pager”"]
    assert "Stopped until a test works" in seen(web("crew").get("/manage/channels/"))
    hook.status = 204
    services.send_test(channel)
    sweep()
    declare("ed")
    sweep()
    assert len(hook.calls) == 3


def test_retry_after_holds_back_the_whole_channel(hook, clock):
    subscribe(hook.url)
    hook.status = 429
    hook.headers = {"Retry-After": "120"}
    declare()
    declare("total", mode="add")
    for seconds, calls in ((0, 1), (119, 1), (1, 2)):
        clock.shift(seconds)
        sweep()
        assert len(hook.calls) == calls


@pytest.mark.parametrize(("answer", "state"), [("554 No", "failed"), ("451 Later", "waiting")])
def test_a_relays_refusal_is_for_good_only_if_it_says_so(relay, answer, state):
    relay.answer = answer
    Subscription.objects.create(user=person("crew"), name="All", kinds=["divert.started"])
    declare()
    sweep()
    assert alert().state == state
    assert answer in alert().error


def test_a_relay_that_takes_mail_and_never_says_so_gets_three_copies_at_most(relay, settings, clock):
    settings.EMAIL_TIMEOUT = 0.5
    relay.delay = 2
    Subscription.objects.create(user=person("crew"), name="All", kinds=["divert.started"])
    declare()
    an_hour_passes(clock)
    assert len(relay) == 3


def subscribers(count):
    for number in range(count):
        Subscription.objects.create(user=member(f"reader-{number}"), name="All", kinds=["divert.started"])


def test_mail_shares_its_connections(relay):
    subscribers(40)
    declare()
    sweep()
    assert len(relay) == 40
    assert relay.connections == services.MAIL_LANES


def test_what_is_urgent_goes_first(mailoutbox):
    services.queue(Alert(TEST.code, "Routine"), [person("crew")])
    services.queue(Alert(TEST.code, "Urgent", is_urgent=True), [person("crew")])
    sweep()
    assert [mail.subject for mail in mailoutbox] == ["Urgent", "Routine"]


@pytest.mark.parametrize(("deleted", "sent"), [(["Own"], 1), (["Hospital's"], 1), (["Own", "Hospital's"], 0)])
def test_waiting_mail_goes_only_while_a_subscription_wants_it(mailoutbox, deleted, sent):
    Subscription.objects.create(user=person("user"), name="Own", kinds=["divert.started"])
    Subscription.objects.create(hospital=hospital(), name="Hospital's", kinds=["divert.started"])
    declare()
    Subscription.objects.filter(name__in=deleted).delete()
    sweep()
    assert [mail.to for mail in mailoutbox].count(["user@example.org"]) == sent


def test_a_subscription_whose_one_hospital_has_left_covers_none(web):
    york = hospital("york-hospital")
    wanted = {"kinds": ["divert.started"], "filters": {"where": [york.key]}}
    subscription = Subscription.objects.create(user=person("crew"), name="York", **wanted)
    Hospital.objects.filter(pk=york.pk).update(is_active=False)
    form = OpenForm(web("crew"), f"/manage/subscriptions/{subscription.pk}/")
    assert "It covers nothing" in seen(form.client.get(form.save(name="Renamed").url))
    declare()
    assert not Message.objects.filter(kind="divert.started").exists()


def test_a_failure_counts_once_however_often_recording_it_is_tried(hook, monkeypatch):
    subscribe(hook.url)
    declare()
    record = tries.Batch.record
    outages = [OperationalError(), OperationalError()]

    def record_then_lose_the_database(self, claim):
        record(self, claim)
        if outages:
            raise outages.pop()

    monkeypatch.setattr(delivery.Sender, "send", Mock(side_effect=Unconfirmed("No answer.")))
    monkeypatch.setattr(tries.Batch, "record", record_then_lose_the_database)
    monkeypatch.setattr(delivery, "RECORD_AGAIN_AFTER", 0)
    sweep()
    assert not outages
    assert alert().tries == 1
    assert alert().doubts == 1
    assert alert().state == "waiting"
