import re
from datetime import timedelta

import pytest

from divert.models import DivertType
from portal.region.models import County, Hospital
from tests.divert.helpers import active, declare, end, renew
from tests.helpers import LGH, at
from tests.pages import filled_in, seen, seen_in

pytestmark = pytest.mark.usefixtures("region")


def listed(reply):
    return re.findall(r'id="status-([\w-]+)"', reply.text)


def test_the_board_lists_divisions_and_hospitals_alphabetically(client):
    reply = client.get("/")
    assert [title for title, _ in reply.context["sections"]] == ["Capital", "East", "Neighbors", "South", "West"]
    assert listed(reply)[:2] == ["carlisle-regional-medical-center", "community-general-osteopathic-hospital"]


def test_a_hospital_with_no_divert_is_open(client):
    assert seen_in(client.get("/"), "//*[starts-with(@id, 'status-')]") == ["OPEN"] * 20


def test_a_divert_shows_its_expiry(client, clock):
    declare()
    assert "until Jun 10, 14:00" in seen(client.get("/"))


def test_a_divert_flashes_for_ten_minutes(client, clock):
    declare()
    clock.shift(599)
    assert "data-new-until" in client.get("/").text
    clock.shift(1)
    assert "data-new-until" not in client.get("/").text


def test_only_a_divert_that_matters_to_crews_chimes(client):
    declare("total")
    assert "data-chime" not in client.get("/display/").text
    declare("ed")
    assert "data-chime" in client.get("/display/").text


def test_up_to_ten_pins_come_first(client):
    slugs = [hospital.slug for hospital in Hospital.objects.reverse()][:11]
    reply = client.get("/", {"pin": ",".join(slugs)})
    assert [status.hospital.slug for status in reply.context["sections"][0][1]] == slugs[:10]
    assert len(listed(reply)) == 20


def test_pinning_works_without_script_and_keeps_the_filters(client):
    assert client.get("/", {"toggle": LGH, "division": "west", "q": ""})["Location"] == f"/?division=west&pin={LGH}"


def test_a_pinned_hospital_stays_whatever_the_filter(client):
    assert listed(client.get("/", {"county": "adams", "pin": LGH})) == [LGH, "gettysburg-hospital"]


def test_a_search_ignores_case_and_punctuation(client):
    assert listed(client.get("/", {"q": "st josephs"})) == ["st-josephs-hospital"]


def test_the_board_reloads_itself_without_script(client):
    assert seen_in(client.get("/"), "//noscript/meta[@http-equiv='refresh']")


@pytest.mark.parametrize("url", ["/", "/display/", "/api/v1/board/", "/api/v1/board/stream/"])
def test_nothing_public_names_a_person_or_a_reason_or_the_past(client, clock, url):
    declare("total", by="user")
    clock.shift(timedelta(minutes=7))
    declare("ed", by="user", reason="Flooded", authorized_by="Chief of staff")
    text = client.get(url).text
    assert "14:07" in text
    assert not re.search("Flooded|Chief of staff|Demo user|Total divert|20:00", text)


def test_markup_in_a_name_stays_text(client):
    Hospital.objects.filter(slug=LGH).update(name="<img src=x>")
    reply = client.get("/")
    assert "<img src=x>" in seen(reply)
    assert "<img src=x>" not in reply.text


def test_the_board_has_a_strict_content_policy(client):
    policy = client.get("/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_staff_land_on_their_status_page(web):
    assert web("user").get("/home/", follow=True).request["PATH_INFO"] == f"/status/{LGH}/"


def test_staff_declare_a_divert(web):
    web("user").post(f"/status/{LGH}/", {"type": "ed", "seen": 0})
    assert active() == {"ed"}


def test_staff_end_a_divert(web):
    declare()
    web("user").post(f"/status/{LGH}/end/", {"type": "ed"})
    assert active() == set()


@pytest.fixture
def overtaken(web):
    """The reply to a form that was loaded before a colleague's change."""
    declare("total", by="manager")
    return web("user").post(f"/status/{LGH}/", {"type": "ed", "seen": 0, "reason": "Full"})


def test_an_overtaken_form_says_what_happened_and_keeps_what_was_typed(overtaken):
    assert "Demo manager declared the Total divert" in seen(overtaken)
    assert "Full" in filled_in(overtaken, "reason")


def test_an_overtaken_form_can_be_sent_again(overtaken):
    overtaken.client.post(f"/status/{LGH}/", {"type": "ed", "seen": overtaken.context["seen"]})
    assert active() == {"ed"}


def test_staff_are_warned_fifteen_minutes_before_a_lapse(web, clock):
    warning = "The ED divert at Lancaster General Hospital ends at 14:00"
    declare()
    clock.shift(105 * 60 - 1)
    page = web("user").get("/")
    assert warning not in seen(page)
    assert "lapsing-" in page.text, "The warning must be on the page already, for the script to reveal"
    clock.shift(1)
    assert warning in seen(web("user").get("/"))


def test_a_type_that_an_administrator_adds_can_be_declared(web):
    fields = {"name": "Cath Lab", "code": "cath", "meaning": "Closed.", "limit_minutes": 60, "color": "red"}
    web("admin").post("/manage/divert-types/add/", fields | {"position": 1, "is_active": "on"})
    divert = declare("cath")
    assert divert.expires_at - divert.started_at == timedelta(hours=1)


def test_a_type_that_has_been_declared_cant_be_deleted(web):
    DivertType.objects.create(code="cath", name="Cath Lab")
    reply = web("admin").post(f"/manage/divert-types/{declare('cath').type_id}/delete/", follow=True)
    assert "can't be deleted" in seen(reply)
    assert DivertType.objects.filter(code="cath").exists()


@pytest.fixture
def june_10(web, clock):
    """The report for a day that began with two diverts already an hour old."""
    clock.move_to(at("2026-06-09T23:00-04:00").timestamp())
    declare("ed")
    declare("total", mode="add")
    declare("ed", "york-hospital")
    clock.shift(timedelta(minutes=90))
    renew("ed")
    end("total")
    clock.shift(timedelta(days=1))
    return web("manager").get("/reports/diverts/", {"start": "2026-06-10", "end": "2026-06-10"}).context


def test_the_report_lists_each_divert_with_its_renewals_and_its_end(june_10):
    assert {(divert.type.code, divert.renewals, divert.how_it_ended) for divert in june_10["page"]} == {
        ("ed", 1, "Expired"),
        ("total", 0, "Ended early"),
    }


def test_the_report_counts_only_the_time_within_its_dates(june_10):
    assert [figures.time for _, figures in june_10["by_type"]] == [timedelta(hours=2.5), timedelta(hours=0.5)]


def test_the_reports_total_counts_overlapping_diverts_once(june_10):
    assert june_10["total"].time == timedelta(hours=2.5)


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("2026-02-02", "2026-02-01", "before the start"),
        ("2026-02-30", "2026-03-01", "valid date"),
        ("1990-01-01", "2026-01-01", "20 years"),
        ("2026-01-01", "9999-12-31", "out of range"),
    ],
)
def test_bad_report_dates_are_named(web, start, end, message):
    assert message in seen(web("manager").get("/reports/diverts/", {"start": start, "end": end}))


def test_a_manager_cannot_report_on_another_hospital(web):
    assert web("manager").get("/reports/diverts/", {"hospital": "york-hospital"}).status_code == 403


def test_a_hospital_on_divert_cannot_be_taken_off_the_board(web):
    url = f"/manage/hospitals/{declare().hospital_id}/"
    assert "End it first" in seen(web("admin").post(url, {"name": "Closed"}))
    assert Hospital.objects.get(slug=LGH).is_active


def test_a_board_with_no_divisions_is_grouped_by_county(region, client):
    Hospital.objects.update(division=None)
    Hospital.objects.filter(slug="york-hospital").update(county=None)
    headings = seen_in(client.get("/"), "//section[@class='division']/h2")
    assert headings[:3] == ["Adams", "Berks", "Centre"]
    assert headings[-1] == "Other hospitals"


def test_counties_of_two_states_are_told_apart(region, client):
    Hospital.objects.update(division=None)
    County.objects.filter(slug="york").update(name="Adams", state="OH")
    assert seen_in(client.get("/"), "//section[@class='division']/h2")[:2] == ["Adams, OH", "Adams, PA"]
