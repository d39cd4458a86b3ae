import re
from datetime import timedelta

import pytest

from divert.models import DivertType
from portal.region.models import Hospital
from tests.divert.helpers import active, declare, end, renew
from tests.helpers import LGH, at

pytestmark = pytest.mark.usefixtures("region")


def listed(reply):
    return re.findall(r'id="status-([\w-]+)"', reply.text)


def test_the_board_lists_divisions_and_hospitals_alphabetically(client):
    reply = client.get("/")
    assert [title for title, _ in reply.context["sections"]] == ["Capital", "East", "Neighbors", "South", "West"]
    assert listed(reply)[:2] == ["carlisle-regional-medical-center", "community-general-osteopathic-hospital"]
    assert len(re.findall(r'<div class="open"\s*>OPEN', reply.text)) == 20


def test_a_divert_shows_its_expiry_and_flashes_for_ten_minutes(client, clock):
    declare()
    clock.shift(599)
    assert "until Jun 10, 14:00" in client.get("/").text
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


def test_pins_and_filters_work_without_script(client):
    assert client.get("/", {"toggle": LGH, "division": "west", "q": ""})["Location"] == f"/?division=west&pin={LGH}"
    assert listed(client.get("/", {"county": "adams", "pin": LGH})) == [LGH, "gettysburg-hospital"]
    assert listed(client.get("/", {"q": "st josephs"})) == ["st-josephs-hospital"]
    assert '<noscript><meta http-equiv="refresh"' in client.get("/").text


@pytest.mark.parametrize("url", ["/", "/display/", "/api/v1/board/", "/api/v1/board/stream/"])
def test_nothing_public_names_a_person_or_a_reason_or_the_past(client, clock, url):
    declare("total", by="user")
    clock.shift(timedelta(minutes=7))
    declare("ed", by="user", reason="Flooded", authorized_by="Chief of staff")
    text = client.get(url).text
    assert "14:07" in text
    assert not re.search("Flooded|Chief of staff|Demo user|Total divert|20:00", text)


def test_markup_in_a_name_stays_text_under_a_strict_policy(client):
    Hospital.objects.filter(slug=LGH).update(name="<img src=x>")
    reply = client.get("/")
    assert "&lt;img src=x&gt;" in reply.text
    assert "<img src=x>" not in reply.text
    assert "default-src 'self'" in reply["Content-Security-Policy"]
    assert "unsafe" not in reply["Content-Security-Policy"]


def test_staff_land_on_their_status_page_and_change_it(web):
    client = web("user")
    assert client.get("/home/", follow=True).request["PATH_INFO"] == f"/status/{LGH}/"
    client.post(f"/status/{LGH}/", {"type": "ed", "seen": 0})
    assert active() == {"ed"}
    client.post(f"/status/{LGH}/end/", {"type": "ed"})
    assert active() == set()


def test_an_overtaken_form_keeps_what_was_typed_and_can_be_sent_again(web):
    client = web("user")
    declare("total", by="manager")
    reply = client.post(f"/status/{LGH}/", {"type": "ed", "seen": 0, "reason": "Full"})
    assert "Demo manager declared the Total divert" in reply.text
    assert 'value="Full"' in reply.text
    client.post(f"/status/{LGH}/", {"type": "ed", "seen": reply.context["seen"]})
    assert active() == {"ed"}


def test_staff_are_warned_fifteen_minutes_before_a_lapse(web, clock):
    declare()
    for seconds, hidden in ((105 * 60 - 1, True), (1, False)):
        clock.shift(seconds)
        banner = re.search(r'<div\s+class="banner"\s+id="lapsing-[^>]*>', web("user").get("/").text)[0]
        assert ("hidden" in banner) == hidden


def test_a_type_that_an_administrator_adds_can_be_declared_and_then_not_deleted(web):
    fields = {"name": "Cath Lab", "code": "cath", "meaning": "Closed.", "limit_minutes": 60, "color": "red"}
    web("admin").post("/manage/divert-types/add/", fields | {"position": 1, "is_active": "on"})
    divert = declare("cath")
    assert divert.expires_at - divert.started_at == timedelta(hours=1)
    reply = web("admin").post(f"/manage/divert-types/{divert.type_id}/delete/", follow=True)
    assert "can&#x27;t be deleted" in reply.text
    assert DivertType.objects.filter(code="cath").exists()


def test_the_report_lists_each_divert_and_clips_its_totals(web, clock):
    clock.move_to(at("2026-06-09T23:00-04:00").timestamp())
    declare("ed")
    declare("total", mode="add")
    declare("ed", "york-hospital")
    clock.shift(timedelta(minutes=90))
    renew("ed")
    end("total")
    clock.shift(timedelta(days=1))
    reply = web("manager").get("/reports/diverts/", {"start": "2026-06-10", "end": "2026-06-10"})
    assert {(d.type.code, d.renewals, d.how_it_ended) for d in reply.context["page"]} == {
        ("ed", 1, "Expired"),
        ("total", 0, "Ended early"),
    }
    assert [figures.time for _, figures in reply.context["by_type"]] == [timedelta(hours=2.5), timedelta(hours=0.5)]
    assert reply.context["total"].time == timedelta(hours=2.5)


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
    assert message in web("manager").get("/reports/diverts/", {"start": start, "end": end}).text


def test_a_manager_cannot_report_on_another_hospital(web):
    assert web("manager").get("/reports/diverts/", {"hospital": "york-hospital"}).status_code == 403


def test_a_hospital_on_divert_cannot_be_taken_off_the_board(web):
    url = f"/manage/hospitals/{declare().hospital_id}/"
    assert "End it first" in web("admin").post(url, {"name": "Closed"}).text
    assert Hospital.objects.get(slug=LGH).is_active
