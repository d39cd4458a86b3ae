"""Offload delay, and the offload report."""

from datetime import date, timedelta

import pytest

from dispatch.patching.models import OffloadDelay, Trip
from dispatch.patching.queries import offload
from dispatch.units.models import Unit
from portal.alerts.models import Message, Subscription
from portal.clock.sweep import sweep
from portal.core.periods import Period
from portal.region.models import Agency, Hospital, Region
from tests.dispatch.helpers import center, request, step
from tests.helpers import LGH, at, hospital, member
from tests.pages import seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")
MINUTE = timedelta(minutes=1)


def arrive(name):
    patch = request(name=name)
    step(patch, "arrive")
    return patch


def is_flagged(web, path="/"):
    return "Offload delay" in seen(web("crew").get(path))


def told(name):
    sweep()
    return list(
        Message.objects.filter(kind="offload.delay", user__username=name).order_by("pk").values_list("title", flat=True)
    )


@pytest.fixture
def queue(region, clock):
    """Three ambulances, of which the last has waited 29 minutes."""
    Region.objects.update(delay_ambulances=3, shows_load=True)
    patches = []
    for name in Unit.objects.filter(center=center()).exclude(agency=None).values_list("name", flat=True)[:3]:
        clock.shift(5 * MINUTE)
        patches.append(arrive(name))
    clock.shift(29 * MINUTE)
    return patches


@pytest.mark.parametrize("path", ["/", "/load/", "/destination/"])
def test_a_delay_is_flagged_once_each_has_waited_long_enough(queue, web, clock, path):
    assert not is_flagged(web, path)
    clock.shift(MINUTE)
    assert is_flagged(web, path)


def test_it_ends_by_itself_and_managers_and_subscribers_hear_of_both(queue, web, clock):
    member("boss", hospital(), manager=True)
    member("nurse", hospital())
    Subscription.objects.create(user=member("chief", center()), name="Delays", kinds=["offload.delay"])
    clock.shift(MINUTE)
    assert told("boss") == ["Offload delay at Lancaster General Hospital"]
    step(queue[0], "transfer")
    assert not is_flagged(web)
    assert told("boss")[1:] == ["The offload delay at Lancaster General Hospital has ended"]
    assert told("chief") == told("boss")
    assert told("nurse") == []
    assert OffloadDelay.objects.get().ended_at


def test_a_region_that_hasnt_asked_gets_no_flag(queue, web, clock):
    Region.objects.update(delay_ambulances=0)
    clock.shift(60 * MINUTE)
    assert not is_flagged(web)


@pytest.mark.parametrize("change", [{"is_drill": True}, {"is_left_behind": True}])
def test_what_isnt_a_waiting_ambulance_doesnt_count(queue, web, clock, change):
    Trip.objects.filter(pk=queue[0].trip_id).update(**change)
    clock.shift(MINUTE)
    assert not is_flagged(web)


def test_two_patients_in_one_ambulance_count_once(queue, web, clock):
    Trip.objects.filter(pk=queue[0].trip_id).update(unit=queue[1].trip.unit)
    clock.shift(MINUTE)
    assert not is_flagged(web)


def offloaded(day, waits, slug=LGH):
    """Adds a finished trip for each wait in minutes, an hour apart. None is one that nobody marked."""
    for number, wait in enumerate(waits):
        arrived_at = at(f"{day}T01:00-04:00") + timedelta(hours=number)
        Trip.objects.create(
            hospital=hospital(slug),
            center=center(),
            unit_name="Medic 1",
            started_at=arrived_at,
            arrived_at=arrived_at,
            ended_at=arrived_at + (wait or 240) * MINUTE,
            outcome="transferred" if wait else "unfinished",
        )


def tables(api, name="manager"):
    return api(name).get("/api/v1/reports/offload/?start=2026-04-01&end=2026-05-31").json()["tables"]


def test_each_month_is_met_or_missed_at_the_standards_edge(api):
    offloaded("2026-04-06", [30] * 9 + [31])
    offloaded("2026-05-06", [30] * 8 + [31])
    assert [row["standard"] for row in tables(api)["by_month"]] == ["Met", "Missed", ""]
    [ranked] = tables(api)["ranking"]
    assert ranked["months_met"] == "1 of 2 months"
    assert ranked["months_missed"] == "May 2026"


def test_hours_lost_are_those_past_the_standard_and_unmarked_trips_are_apart(api):
    offloaded("2026-05-06", [10, 60, 90, None])
    [month] = tables(api)["by_month"]
    assert month["offloads"] == 3
    assert month["hours_lost"] == 1.5
    assert month["percent_not_marked"] == 25


def test_the_region_sets_the_bands(api):
    Region.objects.update(offload_bands="15, 45")
    offloaded("2026-05-06", [15, 16, 45, 46])
    bands = {row["band"]: row["offloads"] for row in tables(api)["time_bands"]}
    assert bands == {"Up to 15 min": 1, "Over 15, to 45 min": 2, "Over 45 min": 1}


def test_the_ranking_has_the_best_first_and_only_your_own(api):
    offloaded("2026-05-06", [10, 60])
    offloaded("2026-05-06", [10], "york-hospital")
    assert [row["hospital"] for row in tables(api, "admin")["ranking"]] == ["York Hospital", str(hospital())]
    assert [row["hospital"] for row in tables(api)["ranking"]] == [str(hospital())]


@pytest.mark.parametrize(("others", "line"), [(2, None), (3, 25)])
def test_the_regions_line_is_withheld_where_it_would_give_another_away(api, others, line):
    offloaded("2026-05-06", [10])
    for other in Hospital.objects.exclude(slug=LGH)[:others]:
        offloaded("2026-05-06", [50], other.slug)
    assert tables(api)["by_month"][0]["regions_percent_within_standard"] == line


def test_the_review_says_whether_the_standard_was_met(web):
    offloaded("2026-05-06", [10, 90])
    [brief] = seen_in(web("manager").get("/reports/review/"), "//section[h2='In brief']")
    assert "The offload standard was missed: 50.0% of 2 patients" in brief


def test_a_month_is_judged_whole_whatever_the_dates_and_only_once_it_is_over(api):
    offloaded("2026-05-06", [90])
    offloaded("2026-05-30", [10])
    offloaded("2026-06-02", [10])
    found = api("manager").get("/api/v1/reports/offload/?start=2026-05-25&end=2026-06-10").json()["tables"]
    assert [row["standard"] for row in found["by_month"]] == ["Missed", "Met so far", ""]
    assert found["ranking"][0]["months_met"] == "0 of 1 month"


@pytest.mark.parametrize(("others", "line"), [(1, None), (3, 25)])
def test_an_agencys_own_trip_doesnt_make_the_rest_of_a_hospitals_known(api, others, line):
    agency = Agency.objects.first()
    member("both", hospital(), agency, manager=True)
    offloaded("2026-05-06", [10, 50, 50, 50])
    for other in Hospital.objects.exclude(slug=LGH)[:others]:
        offloaded("2026-05-06", [10, 50, 50, 50], other.slug)
    Trip.objects.filter(arrived_at=at("2026-05-06T01:00-04:00")).update(agency=agency)
    assert tables(api, "both")["by_month"][0]["regions_percent_within_standard"] == line


@pytest.mark.parametrize(("managed", "line"), [(1, 100), (3, None)])
def test_the_review_of_one_hospital_reckons_with_its_readers_other_hospitals(managed, line):
    hospitals = list(Hospital.objects.all()[:4])
    for each in hospitals:
        offloaded("2026-05-06", [10], each.slug)
    reader = member("chief", *hospitals[:managed], manager=True)
    may = Period.month_of(date(2026, 5, 1))
    section = offload.review_section(reader, Hospital.objects.filter(pk=hospitals[0].pk), may, may)
    column = [each.key for each in offload.BY_MONTH.columns].index("regions_percent_within_standard")
    assert section.tables[0].rows[0][column] == line
