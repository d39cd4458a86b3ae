"""A call that Lancaster has handed to York: what reaches York afterwards, and when Lancaster must phone."""

import pytest

from dispatch.incidents.models import Incident
from dispatch.incidents.services import actions
from dispatch.prompts.models import Prompt
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.dispatch.helpers import cad, center, due_prompts, previewed, run, send, typed, wait
from tests.helpers import staff

pytestmark = pytest.mark.usefixtures("handed")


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
    assert yorks_notes() == ["dog in yard", "From Lancaster County: gun in house"]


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
