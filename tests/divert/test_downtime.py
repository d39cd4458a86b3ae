import pytest

from divert.models import Divert, DivertEvent
from portal.core.errors import Refused
from tests.divert.helpers import active, declare, end
from tests.helpers import LGH
from tests.pages import filled_in, seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


def paper(client, *lines):
    data = {"form-TOTAL_FORMS": 5, "form-INITIAL_FORMS": 0}
    for number, (start, last) in enumerate(lines):
        data |= {f"form-{number}-type": "ed", f"form-{number}-start": start, f"form-{number}-end": last}
    return client.post(f"/reports/diverts/paper-log/{LGH}/", data, follow=True)


def test_the_backup_center_must_say_who_phoned():
    with pytest.raises(Refused, match="who phoned"):
        declare("ed", "york-hospital", by="dispatcher")


def test_the_backup_center_acts_for_any_hospital_and_records_the_caller():
    declare("ed", "york-hospital", by="dispatcher", phoned_in_by="Charge nurse")
    end("ed", "york-hospital", by="dispatcher", phoned_in_by="Night nurse")
    assert [event.phoned_in_by for event in DivertEvent.objects.all()] == ["Charge nurse", "Night nurse"]


def test_the_backup_center_isnt_shown_a_hospitals_reasons(web):
    declare("ed", "york-hospital", by="dispatcher", phoned_in_by="Charge nurse", reason="Flooded")
    page = web("dispatcher").get("/status/york-hospital/")
    assert "ED divert" in seen(page)
    assert "Flooded" not in page.text


def test_the_sheet_holds_the_board_and_a_blank_log(client):
    declare()
    sheet = seen(client.get("/downtime/"))
    assert "ED divert until Jun 10, 14:00" in sheet
    assert "Paper log" in sheet


LAST_NIGHT = ("2026-06-09T01:00", "2026-06-09T06:00")


def test_a_paper_log_shows_as_entered_late(web):
    assert "Entered late, Jun 10" in seen(paper(web("manager"), LAST_NIGHT))


def test_a_paper_log_leaves_the_board_alone(web):
    paper(web("manager"), LAST_NIGHT)
    assert Divert.objects.exists()
    assert active() == set()


def test_a_paper_entry_is_taken_once(web):
    paper(web("manager"), LAST_NIGHT)
    assert "already in the log" in seen(paper(web("manager"), LAST_NIGHT))
    assert Divert.objects.count() == 1


@pytest.mark.parametrize(
    ("last", "message"),
    [("2026-06-08T00:59", "before the start"), ("2026-06-11T00:00", "future"), ("2026-06-31T00:00", "a real date")],
)
def test_one_bad_line_saves_nothing_and_keeps_what_was_typed(web, last, message):
    reply = paper(web("manager"), ("2026-06-09T01:00", "2026-06-09T02:00"), ("2026-06-08T01:00", last))
    assert message in seen(reply)
    assert filled_in(reply, "form-0-end") == ["2026-06-09T02:00"]
    assert not Divert.objects.exists()


@pytest.fixture
def void(web, clock):
    """Voids a divert of ten minutes ago, for the reason given."""
    url = f"/reports/diverts/{declare().pk}/void/"
    clock.shift(600)
    return lambda reason: web("manager").post(url, {"reason": reason}, follow=True)


def test_voiding_needs_a_reason(void):
    assert "reason" in void(" ").context["form"].errors


def test_a_void_entry_stays_in_the_log_and_leaves_the_figures(void):
    log = void("Wrong hospital")
    assert "Wrong hospital" in seen(log)
    assert len(log.context["page"]) == 1
    assert log.context["total"].count == 0


def test_a_void_entry_leaves_the_board(void):
    void("Wrong hospital")
    assert active() == set()


@pytest.fixture
def capacity(web, clock):
    web("user").post(f"/status/{LGH}/", {"free_beds": 0, "waiting": "", "notice": "North bay"})


@pytest.mark.parametrize("url", ["/", "/api/v1/board/"])
def test_capacity_isnt_public(capacity, client, url):
    assert "North bay" not in client.get(url).text


def test_capacity_keeps_a_zero(capacity, web, api):
    assert api("crew").get("/api/v1/capacity/").json()["results"][0]["free_beds"] == 0
    assert "Free ED beds: 0 · North bay" in seen(web("crew").get("/"))


def test_capacity_is_marked_old_after_two_hours(capacity, web, clock):
    def marked_old():
        # The style sheet adds the word "(old)".
        return seen_in(web("crew").get("/"), "//*[contains(concat(' ', normalize-space(@class), ' '), ' old ')]")

    clock.shift(7199)
    assert marked_old() == []
    clock.shift(1)
    assert marked_old() == ["Free ED beds: 0 · North bay · 2 h ago"]


def test_an_empty_post_clears_capacity(capacity, web, api):
    api("user").post(f"/api/v1/hospitals/{LGH}/capacity/")
    assert "North bay" not in seen(web("crew").get("/"))


def test_paper_entries_that_only_touch_get_no_warning(web):
    assert "overlaps another" not in seen(paper(web("manager"), ("2026-06-09T01:00", "2026-06-09T02:00")))
    assert "overlaps another" not in seen(paper(web("manager"), ("2026-06-09T02:00", "2026-06-09T03:00")))


def test_a_paper_entry_that_overlaps_is_kept_with_a_warning(web):
    paper(web("manager"), ("2026-06-09T02:00", "2026-06-09T03:00"))
    assert "overlaps another" in seen(paper(web("manager"), ("2026-06-09T02:10", "2026-06-09T02:20")))
    assert Divert.objects.count() == 2


def test_the_status_page_lists_a_paper_entry_at_the_time_it_was_entered(web):
    paper(web("manager"), ("2026-06-09T02:10", "2026-06-09T02:20"))
    assert "Jun 10, 12:00 ED of Jun 9, 02:10 entered late" in seen(web("user").get(f"/status/{LGH}/"))
