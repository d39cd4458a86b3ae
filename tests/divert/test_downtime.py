import re

import pytest

from divert.models import Divert, DivertEvent
from portal.core.errors import Refused
from tests.divert.helpers import active, declare, end
from tests.helpers import LGH

pytestmark = pytest.mark.usefixtures("region", "clock")


def paper(client, *lines):
    data = {"form-TOTAL_FORMS": 5, "form-INITIAL_FORMS": 0}
    for number, (start, last) in enumerate(lines):
        data |= {f"form-{number}-type": "ed", f"form-{number}-start": start, f"form-{number}-end": last}
    return client.post(f"/reports/diverts/paper-log/{LGH}/", data, follow=True)


def test_the_backup_center_acts_for_any_hospital_and_records_the_caller(web):
    with pytest.raises(Refused, match="who phoned"):
        declare("ed", "york-hospital", by="dispatcher")
    declare("ed", "york-hospital", by="dispatcher", phoned_in_by="Charge nurse", reason="Flooded")
    assert "Flooded" not in web("dispatcher").get("/status/york-hospital/").text
    end("ed", "york-hospital", by="dispatcher", phoned_in_by="Night nurse")
    assert [event.phoned_in_by for event in DivertEvent.objects.all()] == ["Charge nurse", "Night nurse"]


def test_the_sheet_holds_the_board_and_a_blank_log(client):
    declare()
    text = " ".join(client.get("/downtime/").text.split())
    assert "ED divert</b> until Jun 10, 14:00" in text
    assert "Paper log" in text


def test_a_paper_log_shows_as_entered_late(web):
    assert "Entered late, Jun 10" in paper(web("manager"), ("2026-06-09T01:00", "2026-06-09T06:00")).text
    assert "already in the log" in paper(web("manager"), ("2026-06-09T01:00", "2026-06-09T06:00")).text
    assert (Divert.objects.count(), active()) == (1, set())


@pytest.mark.parametrize(
    ("last", "message"),
    [("2026-06-08T00:59", "before the start"), ("2026-06-11T00:00", "future"), ("2026-06-31T00:00", "a real date")],
)
def test_one_bad_line_saves_nothing_and_keeps_what_was_typed(web, last, message):
    reply = paper(web("manager"), ("2026-06-09T01:00", "2026-06-09T02:00"), ("2026-06-08T01:00", last))
    assert message in reply.text
    assert 'value="2026-06-09T02:00"' in reply.text
    assert not Divert.objects.exists()


def test_a_void_entry_stays_in_the_log_and_leaves_the_board_and_the_figures(web, clock):
    url = f"/reports/diverts/{declare().pk}/void/"
    clock.shift(600)
    assert "reason" in web("manager").post(url, {"reason": " "}).context["form"].errors
    log = web("manager").post(url, {"reason": "Wrong hospital"}, follow=True)
    assert "Wrong hospital" in log.text
    assert (len(log.context["page"]), log.context["total"].count, active()) == (1, 0, set())


def test_capacity_is_for_signed_in_people_keeps_zero_and_grows_old(web, api, client, clock):
    web("user").post(f"/status/{LGH}/", {"free_beds": 0, "waiting": "", "notice": "North bay"})
    assert "North bay" not in client.get("/").text + client.get("/api/v1/board/").text
    assert api("crew").get("/api/v1/capacity/").json()["results"][0]["free_beds"] == 0
    clock.shift(7199)
    assert '<p class="note" ' in web("crew").get("/").text
    clock.shift(1)
    page = web("crew").get("/").text
    assert ('<p class="note old"' in page, "Free ED beds: 0 · North bay" in page, "2 h ago" in page) == (True,) * 3
    api("user").post(f"/api/v1/hospitals/{LGH}/capacity/")
    assert "North bay" not in web("crew").get("/").text


def test_a_paper_entry_that_overlaps_is_kept_with_a_warning(web):
    assert "overlaps another" not in paper(web("manager"), ("2026-06-09T01:00", "2026-06-09T02:00")).text
    assert "overlaps another" not in paper(web("manager"), ("2026-06-09T02:00", "2026-06-09T03:00")).text
    assert "overlaps another" in paper(web("manager"), ("2026-06-09T02:10", "2026-06-09T02:20")).text
    page = web("user").get(f"/status/{LGH}/").text
    assert re.search(r"Jun 10, 12:00\s*</time>\s*<span>\s*<strong>ED of Jun 9, 02:10 entered late", page)
