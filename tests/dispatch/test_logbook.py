from datetime import timedelta
from functools import partial

import pytest
from django.core.management import CommandError
from django.db import connection
from django.utils import timezone

from dispatch.prompts.models import Prompt
from dispatch.sop.services import logbook
from portal.clock.sweep import sweep
from portal.core.errors import Refused
from tests.dispatch.helpers import center, typed, unit
from tests.divert.helpers import declare
from tests.helpers import at, command, person, staff, together
from tests.pages import filled_in, seen

pytestmark = pytest.mark.usefixtures("region")
PAGE = "/console/lancaster/logbook/"


def write(text, **options):
    return logbook.write(actor=person("dispatcher"), center=center(), text=text, **options)


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ("UPDATE {} SET text = 'Other' WHERE number = 2", "entry 2 has been altered"),
        ("UPDATE {} SET author = 'Other' WHERE number = 3", "entry 3 has been altered"),
        ("DELETE FROM {} WHERE number = 2", "entry 2 is missing"),
        ("DELETE FROM {} WHERE number = 3", "entry 3 is missing"),
    ],
)
def test_verify_log_finds_an_entry_changed_in_the_database(change, found):
    for text in ("One", "Two", "Three"):
        write(text)
    assert "3 entries, intact" in command("verify_log")
    connection.cursor().execute(change.format("sop_logbookentry"))
    with pytest.raises(CommandError, match=f"Lancaster County: {found}"):
        command("verify_log")


def test_entries_written_at_once_make_one_chain(transactional_db):
    together(*[partial(write, "At once")] * 6)
    assert "6 entries, intact" in command("verify_log", "--center", "lancaster")


def test_a_discrepancy_waits_for_a_reply(web):
    write("Pagers silent", category="discrepancy")
    supervisor = web("supervisor")
    assert "No reply yet" in seen(supervisor.get(PAGE))
    supervisor.post(PAGE, {"new-category": "general", "new-text": "Re-tuned", "new-reply_to": 1})
    assert "No reply yet" not in seen(supervisor.get(PAGE))


@pytest.fixture
def three_entries(region):
    write("Pagers silent", category="discrepancy")
    write("Unrelated")
    write("Re-tuned", reply_to=1)


def test_a_search_finds_an_entry_with_its_replies(three_entries, web):
    found = seen(web("supervisor").get(PAGE, {"q": "PAGERS"}))
    assert "Re-tuned" in found
    assert "Unrelated" not in found


def test_the_export_has_a_heading_and_a_line_for_each_entry(three_entries, web):
    assert web("supervisor").get(PAGE, {"format": "csv"}).getvalue().count(b"\n") == 4


def set_air_priority(web, state):
    web("dispatcher").post("/console/lancaster/condition/", {"condition": f"air_priority {state}"})


def test_air_priority_is_shown_to_crews_while_it_is_on(web):
    set_air_priority(web, "on")
    assert "Air priority" in seen(web("crew").get(f"/crew/{unit().pk}/"))
    set_air_priority(web, "off")
    assert "Air priority" not in seen(web("crew").get(f"/crew/{unit().pk}/"))


def test_air_priority_is_logged(web, api):
    set_air_priority(web, "on")
    set_air_priority(web, "off")
    entries = api("dispatcher").get("/api/v1/logbook/").json()["results"]
    assert [each["text"] for each in entries] == ["Air priority off", "Air priority on"]


@pytest.fixture
def busy_shift(api, clock):
    for line in ("NEW C1 1 Demo Road", "D 6-1", "OOS 6-2 flat tire"):
        typed(line)
    declare()
    api("dispatcher").post("/api/v1/centers/lancaster/announcements/", {"text": "Bridge closed"})


def test_the_handover_page_has_what_the_next_shift_needs(busy_shift, web):
    page = seen(web("dispatcher").get("/console/lancaster/handover/"))
    for wanted in ("1 Demo Road", "Dispatch the next due", "until Jun 10, 14:00", "flat tire", "Bridge closed"):
        assert wanted in page


@pytest.mark.parametrize("announcement", ["Bridge closed", ""])
def test_adding_an_announcement_keeps_the_handover_note(web, announcement):
    fields = {"text": announcement, "days": 1, "taken": "Pat takes over"}
    page = web("dispatcher").post("/console/lancaster/handover/", fields, follow=True)
    assert filled_in(page, "taken") == ["Pat takes over"]


def test_an_announcement_isnt_logged_as_the_handover_note(web):
    fields = {"text": "Bridge closed", "days": 1, "taken": ""}
    assert "Say who takes over." in seen(
        web("dispatcher").post("/console/lancaster/handover/log/", fields, follow=True)
    )


def test_the_apis_handover_has_what_the_next_shift_needs(busy_shift, api):
    handover = api("dispatcher").get("/api/v1/centers/lancaster/handover/").json()
    for name in ("incidents", "prompts", "diverts", "out_of_service", "announcements"):
        assert len(handover[name]) == 1, name


def test_centres_read_outs_keep_to_local_time_across_a_clock_change(clock):
    clock.move_to(at("2026-10-31T12:00-04:00").timestamp())
    for due in map(at, ["2026-10-31T18:00-04:00", "2026-11-01T09:00-05:00"]):
        for moment, raised in ((due - timedelta(seconds=1), False), (due, True)):
            clock.move_to(moment.timestamp())
            assert sweep()
            assert Prompt.objects.get(center=center("centre"), due_at=due).is_raised == raised


def announce_in_centre(days):
    logbook.announce(actor=staff(center("centre")), center=center("centre"), text="Road closed", days=days)


@pytest.mark.parametrize(("called_in", "days"), [("17:00:00", [10, 11]), ("17:00:01", [11, 12])])
def test_a_message_called_in_by_five_goes_out_at_six(clock, called_in, days):
    clock.move_to(at(f"2026-06-10T{called_in}-04:00").timestamp())
    announce_in_centre(days=2)
    read_out = [f"{timezone.localtime(prompt.due_at):%d %H:%M}" for prompt in Prompt.objects.all()]
    assert read_out == [f"{day} 18:00" for day in days]


def test_a_message_goes_out_for_two_days_at_most():
    with pytest.raises(Refused, match="2 days at most"):
        announce_in_centre(days=3)
