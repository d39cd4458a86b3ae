import csv
import io
import re
from datetime import date, datetime, timedelta

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from divert import charts
from divert.models import DivertType
from divert.queries import aggregate
from divert.queries.report import Report
from divert.services.history import past_divert
from portal.core.periods import Period
from portal.region.models import Hospital
from tests.divert.helpers import declare, end, renew
from tests.helpers import LGH, at, hospital
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region")
MINUTE = timedelta(minutes=1)
THREE = [LGH, "york-hospital", "memorial-hospital"]


def past(slug, code, start, minutes, **fields):
    start = at(start) if isinstance(start, str) else start
    divert = past_divert(hospital(slug), DivertType.objects.get(code=code), start, start + minutes * MINUTE, **fields)
    divert.save()
    return divert


def report(start, end=None):
    return Report(Period(start, end or start), Hospital.objects.filter(slug__in=THREE), at("2027-01-01T00:00Z"))


ENTRY = st.tuples(
    st.sampled_from(THREE), st.sampled_from(["ed", "total"]), st.integers(-900, 3200), st.integers(0, 1500)
)


@given(st.sampled_from([date(2026, 3, 7), date(2026, 10, 31), date(2026, 6, 1)]), st.lists(ENTRY, max_size=12))
@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
def test_totals_match_a_minute_by_minute_count(first_day, entries):
    period = Period(first_day, first_day + timedelta(days=1))
    with transaction.atomic():
        minutes = set()
        for slug, code, offset, length in entries:
            past(slug, code, period.starts_at + offset * MINUTE, length)
            for moment in (period.starts_at + number * MINUTE for number in range(offset, offset + length)):
                if period.start <= timezone.localdate(moment) <= period.end:
                    minutes.add((slug, code, moment))
        found = report(period.start, period.end)
        for line in found.by_both:
            assert line.now.seconds == 60 * sum(key[:2] == (line.hospital.slug, line.type.code) for key in minutes)
        assert sum(line.now.seconds for line in found.by_type) == 60 * len(minutes)
        whatever_type = {(slug, moment) for slug, _, moment in minutes}
        assert found.total.now.seconds == 60 * len(whatever_type)
        assert sum(bar["hours"] for bar in charts.trend(found.spans)["bars"]) == pytest.approx(len(whatever_type) / 60)
        transaction.set_rollback(True)


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 8), 23), (date(2026, 11, 1), 25)])
def test_a_clock_change_day_has_its_true_length(day, hours):
    past(LGH, "ed", Period(day, day).starts_at - 60 * MINUTE, 3000)
    found = report(day)
    assert found.by_hospital[0].now.hours == hours
    assert found.by_hospital[0].now.share == 1
    sunday = [round(percent) for percent, _ in charts.heat_map(found.spans)[6][1]]
    assert sunday == [0 if (hours, hour) == (23, 2) else 33 for hour in range(24)]


def test_the_api_gives_every_figure_and_the_previous_period(api, clock):
    past(LGH, "ed", "2026-06-09T10:00-04:00", 45)
    past("york-hospital", "ed", "2026-06-10T10:00-04:00", 45)
    declare()
    clock.shift(30 * MINUTE)
    end()
    declare()
    clock.shift(60 * MINUTE)
    renew()
    clock.shift(timedelta(days=1))
    reply = api("manager").get("/api/v1/reports/diverts/", {"start": "2026-06-10", "end": "2026-06-10"})
    assert reply.json()["summary"] == [
        {"hospital": LGH, "type": "ed", "count": 2, "minutes": 210, "renewals": 1, "share": round(210 / 1440, 5)}
        | {"median_minutes": 105, "longest_minutes": 180, "expired": 1, "ended": 1}
        | {"previous_count": 1, "previous_minutes": 45}
    ]


def test_a_whole_month_is_compared_with_the_month_before():
    assert Period(date(2026, 3, 1), date(2026, 3, 31)).previous == Period(date(2026, 2, 1), date(2026, 2, 28))


def download(web, format):
    past(LGH, "ed", "2026-06-09T10:00-04:00", 45, reason="=1+1")
    return web("manager").get("/reports/diverts/", {"format": format}).getvalue()


def test_a_csv_download_holds_real_values_and_no_formula(web, clock):
    [row] = csv.DictReader(io.StringIO(download(web, "csv").decode("utf-8-sig")))
    assert row["start"] == "2026-06-09 10:00:00"
    assert row["minutes"] == "45.0"
    assert row["reason"] == "'=1+1"


def test_a_workbook_holds_real_values_and_no_formula(web, clock):
    book = CalamineWorkbook.from_filelike(io.BytesIO(download(web, "xlsx")))
    row = dict(zip(*book.get_sheet_by_index(0).to_python(), strict=True))
    assert row["start"] == datetime.fromisoformat("2026-06-09 10:00")
    assert row["minutes"] == 45
    assert row["reason"] == "=1+1"


def test_a_real_server_streams_a_download(server, web):
    declare(reason="Streamed")
    with server.client(cookies={"sessionid": web("manager").session.session_key}) as client:
        assert "Streamed" in client.get("/reports/diverts/?format=csv").text
    assert "Warning" not in server.output


@pytest.mark.parametrize("path", ["summary/", "diverts/", "summary/?format=csv", "diverts/?format=csv", "past-board/"])
def test_a_manager_sees_no_other_hospitals_history(web, clock, path):
    declare("ed")
    declare("ed", "york-hospital")
    clock.shift(MINUTE)
    text = web("manager").get(f"/reports/{path}").getvalue().decode()
    assert "Lancaster General" in text
    assert "York Hospital" not in text


def test_a_manager_cannot_ask_the_api_for_another_hospital(api):
    assert api("manager").get("/api/v1/reports/diverts/?hospital=york-hospital").status_code == 403


def test_the_api_names_a_bad_date(api):
    assert "before the start" in api("manager").get("/api/v1/reports/diverts/?end=2001-01-01").json()["detail"]


@pytest.fixture
def three_months(region, clock):
    """Only May's ED diverts are shared by three hospitals in a finished month."""
    for slug in THREE:
        past(slug, "ed", "2026-05-10T10:00-04:00", 60)
        past(slug, "ed", "2026-06-02T10:00-04:00", 60)
    for slug in THREE[:2]:
        past(slug, "ed", "2026-04-10T10:00-04:00", 600)
        past(slug, "trauma", "2026-05-10T10:00-04:00", 600)


@pytest.mark.parametrize(
    "period", [Period(date(2026, 4, 1), date(2026, 6, 10)), Period(date(2026, 5, 11), date(2026, 5, 11))]
)
def test_the_aggregate_has_only_what_three_hospitals_share_in_a_finished_month(three_months, period):
    [cell] = aggregate.releasable(period, timezone.now())
    assert cell.month.month == 5
    assert cell.type.code == "ed"
    assert cell.count == 3
    assert cell.hours == 3


def test_the_aggregates_page_names_no_hospital_and_nothing_withheld(three_months, web):
    page = web("admin").get("/reports/release/")
    assert page.context["sums"] == [(3, 3)]
    assert "Trauma" not in page.text
    assert "Lancaster General" not in page.text


def past_board(web, time):
    return seen(web("manager").get("/reports/past-board/", {"at": f"2026-06-10T{time}"}))


@pytest.mark.parametrize(
    ("time", "words"), [("13:29", "until Jun 10, 14:00"), ("13:30", "until Jun 10, 15:30"), ("15:30", "OPEN")]
)
def test_the_past_board_shows_the_expiry_that_crews_saw(web, clock, time, words):
    declare()
    clock.shift(90 * MINUTE)
    renew()
    clock.shift(timedelta(days=1))
    assert words in past_board(web, time)


def test_the_past_board_sets_apart_a_divert_that_was_entered_late(web, clock):
    past(LGH, "total", "2026-06-10T11:00-04:00", 30, source="late")
    assert re.search("OPEN.*Not on the board then: Total", past_board(web, "11:10"))
