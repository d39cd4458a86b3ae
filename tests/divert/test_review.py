"""The summary's lead and shares, load against diverts, and the monthly review."""

import csv
import io
from datetime import timedelta

import pytest

from divert.models import DivertType
from divert.services.history import past_divert
from portal.alerts.models import Message, Subscription
from portal.clock.sweep import sweep
from portal.lists.services import save_record
from portal.region.models import Hospital, Region
from tests.divert.helpers import report_numbers, use_every_measure
from tests.helpers import LGH, at, hospital, member, person
from tests.pages import seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")
MAY = "start=2026-05-01&end=2026-05-31"


def diverted(code, start, hours, slug=LGH):
    type = DivertType.objects.get(code=code)
    past_divert(hospital(slug), type, at(start), at(start) + timedelta(hours=hours), source="imported").save()


@pytest.fixture
def may(region):
    diverted("ed", "2026-05-04T08:00-04:00", 3)
    diverted("total", "2026-05-12T08:00-04:00", 40)


def test_the_summary_leads_with_what_matters_to_crews(may, web):
    page = web("manager").get(f"/reports/summary/?{MAY}")
    assert page.context["lead"].total.now.hours == 3
    assert "For reference only, and not counted above" in seen(page)
    assert "“Total” divert" in seen(page)


def test_the_apis_total_still_counts_every_type(may, api):
    assert api("manager").get(f"/api/v1/reports/diverts/?{MAY}").json()["total"]["minutes"] == 43 * 60


def test_the_download_has_the_pages_units(may, web):
    download = web("manager").get(f"/reports/summary/?{MAY}&format=csv").getvalue().decode("utf-8-sig")
    hours = {row["type"]: row["hours"] for row in csv.DictReader(io.StringIO(download))}
    assert hours["ED"] == "3.0"
    assert hours["Any that matters to crews"] == "3.0"


def test_a_share_counts_a_hospital_only_while_it_was_on_the_board(api, clock):
    clock.move_to(at("2026-05-30T00:00-04:00").timestamp())
    new = Hospital(name="New", slug="new")
    save_record(actor=person("admin"), record=new)
    diverted("ed", "2026-05-30T06:00-04:00", 6, "new")
    clock.shift(timedelta(days=1))
    new.is_active = False
    save_record(actor=person("admin"), record=new, changed=["is_active"])
    clock.shift(timedelta(days=9))
    reply = api("admin").get(f"/api/v1/reports/diverts/?{MAY}").json()
    assert reply["summary"][0]["share"] == 0.25
    assert reply["total"]["share"] == round(6 / (20 * 31 * 24 + 24), 5)


def test_load_is_compared_on_divert_and_off_it(may, web):
    use_every_measure()
    report_numbers(at=at("2026-05-04T05:10-04:00"), ed_census=20, ed_beds=40)
    report_numbers(at=at("2026-05-04T09:10-04:00"), ed_census=48)
    assert "It averaged 120 on divert, and 50 off it." in seen(web("manager").get(f"/reports/load/?{MAY}"))


def test_a_manager_sees_no_other_hospitals_load(web):
    report_numbers("york-hospital", at=at("2026-05-04T05:10-04:00"), waiting=20)
    assert "No load was reported" in seen(web("manager").get(f"/reports/load/?{MAY}"))


def test_the_review_opens_on_last_month_under_the_regions_name(may, web):
    page = web("manager").get("/reports/review/")
    [title] = seen_in(page, "//*[@id='running-title']")
    assert title == f"{Region.current()} · Lancaster General Hospital · May 2026 · Confidential"
    assert "Diverts that matter to crews took 3.0 hours" in seen(page)


def test_a_subscriber_gets_one_link_when_the_month_is_over(clock):
    Subscription.objects.create(user=member("boss", hospital(), manager=True), name="Review", kinds=["review.ready"])
    sent = Message.objects.filter(kind="review.ready").values_list("path", flat=True)
    for moment in ("2026-06-10T12:00", "2026-07-01T07:59"):
        clock.move_to(at(f"{moment}-04:00").timestamp())
        sweep()
    assert not sent.all()
    for _ in range(2):
        clock.shift(60)
        sweep()
    assert list(sent.all()) == ["/reports/review/?month=2026-06"]


def test_no_date_is_cut_by_a_charts_edge(may, web):
    use_every_measure()
    report_numbers(at=at("2026-05-04T09:00-04:00"), ed_census=30, ed_beds=30)
    chart = web("manager").get(f"/reports/load/?{MAY}").context["chart"]
    assert [label for _, label in chart.ticks][-1] == "May 26"


def test_with_no_diverts_there_is_no_median(web):
    assert "Median – None before" in seen(web("manager").get(f"/reports/summary/?{MAY}"))


def test_a_weekday_outside_the_dates_has_no_share(may, web):
    page = web("manager").get("/reports/summary/?start=2026-05-04&end=2026-05-04")
    monday, tuesday, *_ = seen_in(page, "//table[@class='heat']/tbody/tr")
    assert monday.startswith("Mon 0 0")
    assert tuesday.startswith("Tue – –")


@pytest.mark.parametrize(("month", "is_before"), [("2026-04", True), ("2026-05", False)])
def test_a_month_before_the_first_record_says_so(may, web, month, is_before):
    page = seen(web("manager").get(f"/reports/review/?month={month}"))
    assert ("No divert is on record for this month or any before it" in page) is is_before
