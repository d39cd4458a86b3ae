"""A call that Lancaster has handed to York: what reaches York afterwards, and when Lancaster must phone."""

import pytest
from django.urls import reverse

from dispatch.incidents.models import Incident
from dispatch.incidents.services import actions
from dispatch.prompts.models import Prompt
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.dispatch.helpers import cad, center, due_prompts, previewed, run, send, typed, wait
from tests.helpers import person, staff
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("handed")
CLOSED = "From Lancaster County: Closed its own record of the call."


@pytest.fixture
def handed(region, clock):
    run("NEW chest pain 1 Border Road !2", "NOTE dog in yard", "HAND york", minutes=0)


def incident(slug):
    return Incident.objects.get(center=center(slug))


def yorks_notes():
    return [note.text for note in incident("york").notes]


def open_prompt(name):
    return Prompt.objects.get(name=name, answered_at=None)


def acknowledge(prompt):
    wait(1 / 60)
    actions.answer(actor=staff(prompt.center), prompt=prompt, how="done")


def enter(*lines):
    """Each is passed on before the next is typed."""
    for line in lines:
        run(line, minutes=1 / 60)
        assert sweep()


def test_later_facts_and_notes_reach_york_under_one_prompt():
    acknowledge(open_prompt("take_call"))
    enter("SET address 9 Corrected Road", "SET class 1", "NOTE gun in house")
    assert incident("york").address == "9 Corrected Road"
    assert incident("york").urgency == "Class 1"
    assert yorks_notes() == [
        "dog in yard",
        "From Lancaster County: Address is now 9 Corrected Road (was 1 Border Road).",
        "From Lancaster County: Class is now Class 1 (was Class 2).",
        "From Lancaster County: gun in house",
    ]
    assert due_prompts("york") == ["take_news"]
    assert open_prompt("take_news").text.startswith("New address, class, note from Lancaster County.")


@pytest.mark.parametrize("line", ["SET address 9 Corrected Road", "NOTE gun in house", "TELL side door"])
def test_the_line_says_that_york_has_the_call(line):
    assert "York County has this call" in previewed(line).said
    assert "York County has this call" in typed(line).said


def test_the_update_form_says_that_york_has_the_call(web):
    page = web("dispatcher").get(reverse("edit-incident", args=[incident("lancaster").pk]))
    assert "York County has this call" in seen(page)


@pytest.mark.parametrize(
    ("page", "form"),
    [
        ("edit-incident", {"type": "chest pain", "address": "9 Corrected Road"}),
        ("act-on-incident", {"action": "note", "note": "gun in house"}),
    ],
)
def test_saving_news_says_that_york_has_the_call(web, page, form):
    reply = web("dispatcher").post(reverse(page, args=[incident("lancaster").pk]), form, follow=True)
    assert reply.redirect_chain
    assert "York County has this call" in seen(reply)


def test_what_means_nothing_to_york_isnt_passed_on():
    assert "York" not in previewed("SET box 4").said
    enter("SET box 4", "ENOUGH")
    assert yorks_notes() == ["dog in yard"]


def test_lancaster_is_told_to_phone_until_york_acknowledges_the_news():
    acknowledge(open_prompt("take_call"))
    enter("NOTE gun in house")
    wait(1)
    assert due_prompts() == ["handed_news"]
    acknowledge(open_prompt("take_news"))
    assert due_prompts() == []
    assert due_prompts("york") == []


def test_acknowledging_earlier_news_doesnt_cover_later_news():
    acknowledge(open_prompt("take_call"))
    enter("NOTE first")
    typed("NOTE gun in house")
    acknowledge(open_prompt("take_news"))
    wait(1)
    assert due_prompts() == ["handed_news"]
    assert due_prompts("york") == ["take_news"]


def test_a_press_meant_for_earlier_news_is_refused():
    enter("NOTE first")
    first = open_prompt("take_news")
    enter("NOTE gun in house")
    with pytest.raises(Conflict):
        acknowledge(first)


def test_news_is_passed_on_though_lancaster_closes_at_once():
    run("NOTE gun in house", "CLOSE", minutes=0)
    sweep()
    sweep()
    assert yorks_notes() == ["dog in yard", "From Lancaster County: gun in house", CLOSED]


def test_a_cads_late_update_is_passed_on_and_leaves_yorks_own_corrections():
    typed("SET address 5 York Road", "york")
    send(cad(-1, "updated", incident="26-M0001", address="1 Border Road", note="gun in house"))
    sweep()
    assert "From Lancaster County: gun in house" in yorks_notes()
    wait(1)
    send(cad(0, "updated", incident="26-M0001", address="1 Border Road", caller="Pat Example"))
    sweep()
    assert incident("york").address == "5 York Road"
    assert incident("york").facts["caller"] == "Pat Example"
    assert "Pat Example" not in " ".join(yorks_notes())


def test_what_is_undone_is_taken_back_at_york():
    enter("SET address 9 Wrong Road", "UNDO", "NOTE wrong call", "UNDO")
    assert incident("york").address == "1 Border Road"
    assert yorks_notes()[-1] == "From Lancaster County: Taken back: wrong call"


def test_only_what_was_told_to_crews_is_shown_to_yorks():
    enter("NOTE for the center", "TELL side door")
    assert [note.text for note in incident("york").notes if note.for_crews] == ["From Lancaster County: side door"]
    assert incident("lancaster").facts["follow_up"]["note"] == "side door"


@pytest.mark.parametrize("by_cad", [False, True])
def test_sending_a_unit_acknowledges_the_call(by_cad):
    wait(1 / 60)
    if by_cad:
        send(cad(0, "dispatched", "Ambulance 1", center="york", incident="26-M0001"))
    else:
        typed("D Ambulance 1", "york")
    assert "take_call" not in due_prompts("york")
    wait(2)
    assert due_prompts() == []
    assert incident("lancaster").facts["taken_by"] == "York County"


@pytest.fixture
def taken(handed):
    wait(1 / 60)
    typed("D Ambulance 1", "york")
    sweep()


def cancel():
    wait(1 / 60)
    actions.cancel(actor=person("dispatcher"), incident=incident("lancaster"), who="Medical command", note="no patient")
    sweep()


def test_a_cancellation_prompts_york_and_leaves_its_unit_on_the_call(taken):
    cancel()
    assert yorks_notes()[-1] == "From Lancaster County: Cancelled the call. Asked by: Medical command. no patient"
    assert open_prompt("take_news").text.startswith("New cancellation from Lancaster County.")
    assert incident("york").responses.get().is_active


def test_lancaster_is_told_to_phone_until_york_acknowledges_a_cancellation(taken):
    cancel()
    wait(1)
    assert due_prompts() == ["handed_news"]
    acknowledge(open_prompt("take_news"))
    assert due_prompts() == []


def test_an_undone_cancellation_prompts_york_again(taken):
    cancel()
    acknowledge(open_prompt("take_news"))
    enter("UNDO")
    assert yorks_notes()[-1].startswith("From Lancaster County: Taken back: Cancelled the call.")
    assert "take_news" in due_prompts("york")


def test_a_cads_cancellation_is_told_once_and_not_to_yorks_crews(taken):
    send(cad(0, "cancelled", incident="26-M0001"), cad(1 / 60, "closed", incident="26-M0001"))
    wait(1 / 30)
    sweep()
    assert yorks_notes() == ["dog in yard", "From Lancaster County: Cancelled the call."]
    assert not incident("york").notes[-1].for_crews


def test_cancelling_one_of_lancasters_units_is_no_news(taken):
    send(cad(0, "dispatched", "QRS 56", incident="26-M0001"), cad(0, "cancelled", "QRS 56", incident="26-M0001"))
    sweep()
    assert yorks_notes() == ["dog in yard"]


def test_a_plain_closing_is_noted_at_york_and_prompts_nobody(taken):
    enter("CLOSE")
    assert yorks_notes()[-1] == CLOSED
    assert incident("york").leading_note == "dog in yard"
    wait(2)
    assert "take_news" not in due_prompts("york")
    assert due_prompts() == []


def test_a_closing_with_a_disposition_prompts_york(taken):
    send(cad(0, "closed", incident="26-M0001", disposition="Caller cancelled"))
    sweep()
    assert yorks_notes()[-1] == f"{CLOSED} Disposition: Caller cancelled."
    assert "take_news" in due_prompts("york")


def test_a_reopening_prompts_york(taken):
    enter("CLOSE")
    actions.reopen(actor=person("dispatcher"), incident=incident("lancaster"))
    sweep()
    assert yorks_notes()[-1] == "From Lancaster County: Reopened the call."
    assert "take_news" in due_prompts("york")


def test_cancelling_what_york_has_closed_prompts_nobody(taken):
    typed("CLOSE", "york")
    cancel()
    wait(2)
    assert due_prompts("york") == []
    assert due_prompts() == []


def test_closing_says_that_york_hasnt_acknowledged():
    assert "York County hasn't acknowledged this call yet" in previewed("CLOSE").said


@pytest.mark.parametrize(("page", "words"), [("cancel", "has this call"), ("close", "keeps this call")])
def test_the_forms_that_end_a_call_say_that_york_has_it(taken, web, page, words):
    reply = web("dispatcher").get(reverse(f"{page}-incident", args=[incident("lancaster").pk]))
    assert f"York County {words}" in seen(reply)


def lancasters_console(web):
    return seen(web("dispatcher").get("/console/lancaster/"))


def at_york(*lines):
    for line in lines:
        wait(1 / 60)
        typed(line, "york")
        assert sweep()


def test_a_call_that_york_closes_unanswered_needs_a_unit_again(taken, web):
    at_york("AV Ambulance 1", "CLOSE")
    console = lancasters_console(web)
    assert "Closed by York County" in console
    assert "Taken by" not in console
    assert "Waiting for a unit: 1" in console


def test_lancaster_is_told_once_and_york_isnt_told_back(taken):
    at_york("AV Ambulance 1", "CLOSE")
    sweep()
    assert sum("closed the call" in note.text for note in incident("lancaster").notes) == 1
    assert yorks_notes() == ["dog in yard"]


def test_a_call_that_york_reached_stays_taken_once_closed(taken, web):
    at_york("OS Ambulance 1", "AV Ambulance 1", "CLOSE")
    assert not incident("york").is_open
    assert "Taken by York County" in lancasters_console(web)


def test_a_call_that_york_reopens_is_taken_again(taken, web):
    at_york("AV Ambulance 1", "CLOSE", "UNDO")
    console = lancasters_console(web)
    assert "Taken by York County" in console
    assert "Waiting for a unit" not in console
