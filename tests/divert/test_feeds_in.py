"""A hospital's own systems post its measures."""

import json
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from divert.models import Reading
from divert.services import measures, reporting
from portal.alerts.models import Message
from portal.clock.sweep import sweep
from tests.divert.helpers import add_feed, report_numbers, standing, use_every_measure, values
from tests.helpers import LGH, at, hospital, member
from tests.pages import OpenForm

pytestmark = pytest.mark.usefixtures("region", "clock")
ROUTE = f"/api/v1/hospitals/{LGH}/measures/"
MINUTE = timedelta(minutes=1)


@pytest.fixture
def feed(region):
    use_every_measure()
    return add_feed()[1]


def ago(minutes):
    return (timezone.now() - minutes * MINUTE).isoformat()


def group(code, **count):
    population = {"code": {"coding": [{"code": "initial-population"}]}, **count}
    return {"code": {"coding": [{"system": "http://loinc.org", "code": code}]}, "population": [population]}


def measure_report(*groups, **fields):
    period = {"start": "2026-06-10T00:00:00-04:00", "end": "2026-06-10T23:59:59-04:00"}
    head = {"resourceType": "MeasureReport", "status": "complete", "date": "2026-06-10T11:55:00-04:00"}
    return head | {"period": period, "group": list(groups)} | fields


def test_a_post_is_listed_with_its_scores(feed, api):
    assert feed.post(ROUTE, {"ed_census": 33, "ed_beds": 30, "waiting": 0}).status_code == 201
    listed = {each["measure"]: each for each in api("crew").get(ROUTE).json()["results"]}
    assert listed["waiting"]["value"] == 0
    assert listed["occupancy"] == {
        "measure": "occupancy",
        "value": 110,
        "at": "2026-06-10T12:00:00-04:00",
        "level": "Over capacity",
        "is_stale": False,
    }


def test_unknown_codes_are_named_and_the_rest_is_stored(feed):
    assert feed.post(ROUTE, {"ed_census": 33, "ed_cencus": 4}).json()["unknown"] == ["ed_cencus"]
    assert values() == {"ed_census": 33}


def test_a_post_with_no_known_code_is_refused(feed):
    reply = feed.post(ROUTE, {"census": 33})
    assert reply.status_code == 400
    assert "census" in reply.json()["detail"]


@pytest.mark.parametrize(
    "bad",
    [
        {"ed_census": -1},
        {"ed_census": 10**400},
        {"ed_census": "12"},
        {"ed_census": True},
        {"ed_census": [12]},
        {"ed_beds": 0},
        {"at": "2026-06-10T12:05:00-04:00"},
        {"at": "2026-06-10T11:00:00"},
        {"at": "yesterday"},
    ],
)
def test_one_bad_field_is_named_and_nothing_is_stored(feed, bad):
    reply = feed.post(ROUTE, {"waiting": 3} | bad)
    assert reply.status_code == 400
    assert list(reply.json()) == [*bad, "detail"]
    assert values() == {}
    assert not Reading.objects.exists()


def test_a_late_report_goes_only_into_the_history(feed):
    feed.post(ROUTE, {"ed_census": 40, "at": ago(1)})
    reply = feed.post(ROUTE, {"ed_census": 12, "waiting": 2, "at": ago(10)})
    assert reply.json()["late"] == ["ed_census"]
    assert values() == {"ed_census": 40, "waiting": 2}
    assert Reading.objects.count() == 2


def test_a_late_report_doesnt_bring_back_what_was_cleared(feed):
    report_numbers(waiting=None)
    feed.post(ROUTE, {"waiting": 2, "at": ago(10)})
    assert values() == {}


@pytest.mark.parametrize(
    ("method", "route", "status"),
    [
        ("post", "/api/v1/hospitals/york-hospital/measures/", 403),
        ("get", ROUTE, 403),
        ("get", f"/api/v1/hospitals/{LGH}/readings/", 401),
        ("post", f"/api/v1/hospitals/{LGH}/diverts/", 401),
        ("get", "/api/v1/trips/", 401),
    ],
)
def test_a_feeds_token_does_nothing_else(feed, method, route, status):
    assert getattr(feed, method)(route, {"waiting": 1}).status_code == status


def test_a_manager_makes_a_token_and_revokes_it(web, client):
    manager = web("manager")
    fields = {"name": "Beds", "hospital": hospital().pk, "quiet_minutes": 30}
    page = manager.post("/manage/feeds/add/", fields, follow=True)
    [token] = re.findall(r"dvf_[\w-]+", page.text)

    def post():
        return client.post(ROUTE, {"waiting": 1}, "application/json", headers={"Authorization": f"Bearer {token}"})

    assert post().status_code == 201
    manager.post(f"/manage/feeds/{hospital().feeds.get().pk}/delete/")
    assert post().status_code == 401


def test_a_hospital_reads_only_its_own_history(api):
    report_numbers(waiting=1)
    report_numbers("york-hospital", waiting=2)
    [reading] = api("manager").get(f"/api/v1/hospitals/{LGH}/readings/").json()["results"]
    assert reading["values"] == {"waiting": 1}
    assert api("manager").get("/api/v1/hospitals/york-hospital/readings/").status_code == 403


def test_a_measure_report_gives_its_counts(feed):
    absent = {"_count": {"extension": [{"valueCode": "not-applicable"}]}}
    report = measure_report(group("112508-7", count=41), group("112507-9", count=0), group("112579-8", **absent))
    reply = feed.generic("POST", ROUTE, json.dumps(report), "application/fhir+json")
    assert reply.json()["unknown"] == ["112579-8"]
    assert values() == {"ed_census": 41, "ed_admitted": 0}
    assert standing()["ed_census"].at == at("2026-06-10T11:55:00-04:00")


def test_a_report_may_come_in_a_bundle(feed):
    entries = [{"resource": {"resourceType": "Location"}}, {"resource": measure_report(group("112508-7", count=8))}]
    feed.post(ROUTE, {"resourceType": "Bundle", "entry": entries})
    assert values() == {"ed_census": 8}


@pytest.mark.parametrize(
    "report",
    [
        measure_report(group("112508-7", count=4), status="error"),
        measure_report(group("112508-7", count=4), group("112508-7", count=5)),
        measure_report(group("112508-7", count=-4)),
        measure_report(group="none"),
        measure_report({"code": "112508-7"}),
        {"resourceType": "Patient"},
    ],
)
def test_a_faulty_report_is_refused(feed, report):
    assert feed.post(ROUTE, report).status_code == 400
    assert values() == {}


def quiet_messages():
    sweep()
    return Message.objects.filter(kind="measures.quiet", user__username="boss").count()


def test_a_quiet_feed_is_stale_and_its_managers_are_told_once(feed, clock):
    member("boss", hospital(), manager=True)
    feed.post(ROUTE, {"ed_census": 20, "ed_beds": 30})
    clock.shift(29 * MINUTE)
    assert quiet_messages() == 0
    clock.shift(MINUTE)
    assert quiet_messages() == 1
    assert standing()["ed_census"].is_stale(timezone.now())
    assert "occupancy" not in values()
    clock.shift(60 * MINUTE)
    assert quiet_messages() == 1


def test_a_feed_that_repeats_one_old_report_is_quiet(feed, clock):
    member("boss", hospital(), manager=True)
    stuck = {"ed_census": 20, "at": ago(0)}
    for _ in range(4):
        feed.post(ROUTE, stuck)
        clock.shift(20 * MINUTE)
    assert quiet_messages() == 1


def test_old_readings_are_thinned_and_typed_ones_stay(clock):
    feed, _ = add_feed()
    clock.move_to(at("2026-06-11T00:00:00Z").timestamp())
    report_numbers(waiting=1)
    for _ in range(12 * 12):
        measures.post(sender=feed, hospital=feed.hospital, numbers={"waiting": 2})
        clock.shift(5 * MINUTE)
    for days, fed in [(1, 144), (2, 12), (70, 2), (3 * 365, 0)]:
        clock.shift(timedelta(days=days))
        reporting.thin_readings(timezone.now())
        assert Reading.objects.count() == 1 + fed


def test_a_report_that_is_sent_again_is_kept_once(feed):
    for _ in range(2):
        assert feed.post(ROUTE, {"ed_census": 20, "at": ago(1)}).status_code == 201
    assert Reading.objects.count() == 1


def test_a_shorter_quiet_time_applies_to_what_was_already_sent(feed, web):
    feed.post(ROUTE, {"ed_census": 20, "at": ago(5)})
    OpenForm(web("manager"), f"/manage/feeds/{hospital().feeds.get().pk}/").save(quiet_minutes=2)
    assert standing()["ed_census"].is_stale(timezone.now())


NAMED_LIKE_OURS = [{"id": "ed_census", "population": [{"count": 41}]}, group("ed_census", count=41)]


@pytest.mark.parametrize("stranger", NAMED_LIKE_OURS)
def test_a_group_with_no_known_loinc_code_is_named_and_changes_nothing(feed, stranger):
    feed.post(ROUTE, {"ed_census": 40, "at": ago(10)})
    reply = feed.post(ROUTE, measure_report(stranger, group("112507-9", count=3)))
    assert reply.json()["unknown"] == ["ed_census"]
    assert values() == {"ed_census": 40, "ed_admitted": 3}


@pytest.mark.parametrize("stranger", NAMED_LIKE_OURS)
def test_a_report_with_no_known_loinc_code_is_refused(feed, stranger):
    feed.post(ROUTE, {"ed_census": 40, "at": ago(10)})
    reply = feed.post(ROUTE, measure_report(stranger))
    assert reply.status_code == 400
    assert "ed_census" in reply.json()["detail"]
    assert values() == {"ed_census": 40}


def test_a_late_report_that_is_sent_again_is_kept_once(feed):
    feed.post(ROUTE, {"ed_census": 4})
    for _ in range(3):
        assert feed.post(ROUTE, {"ed_census": 9, "at": ago(20)}).json()["late"] == ["ed_census"]
    assert Reading.objects.count() == 2


def test_a_correction_with_the_same_time_is_kept(feed):
    for census in (20, 21, 20):
        feed.post(ROUTE, {"ed_census": census, "at": ago(1)})
    assert Reading.objects.count() == 3


def test_one_feeds_quiet_time_leaves_anothers_numbers(feed, web):
    other, others_client = add_feed()
    feed.post(ROUTE, {"ed_census": 20, "at": ago(5)})
    others_client.post(ROUTE, {"waiting": 3, "at": ago(5)})
    OpenForm(web("manager"), f"/manage/feeds/{other.pk}/").save(quiet_minutes=2)
    assert standing()["waiting"].is_stale(timezone.now())
    assert not standing()["ed_census"].is_stale(timezone.now())


def test_deleting_a_feed_doesnt_freshen_its_stale_numbers(feed, web):
    feed.post(ROUTE, {"ed_census": 20, "at": ago(40)})
    web("manager").post(f"/manage/feeds/{hospital().feeds.get().pk}/delete/")
    assert standing()["ed_census"].is_stale(timezone.now())


def test_a_correction_takes_its_mistakes_place_in_the_reports(feed):
    feed.post(ROUTE, {"ed_census": 300, "ed_beds": 100, "at": ago(20)})
    feed.post(ROUTE, {"ed_census": 50, "at": ago(19)})
    feed.post(ROUTE, {"ed_census": 60, "at": ago(20)})
    mistake, later, correction = Reading.objects.order_by("pk")
    assert mistake.occupancy is None
    assert later.occupancy == 50
    assert correction.occupancy == 60
    assert correction.keep_until == mistake.keep_until


@pytest.mark.parametrize("seconds_later", [2, 120])
def test_a_fast_clocks_report_that_is_sent_again_doesnt_overwrite_a_newer_number(feed, clock, seconds_later):
    report = {"ed_census": 70, "at": ago(-0.9)}
    feed.post(ROUTE, report)
    clock.shift(timedelta(seconds=1))
    report_numbers(ed_census=48)
    clock.shift(timedelta(seconds=seconds_later))
    assert feed.post(ROUTE, report).json()["late"] == ["ed_census"]
    assert values()["ed_census"] == 48
    assert Reading.objects.count() == 2
