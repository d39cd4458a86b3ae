import pytest

from dispatch.incidents.models import Response
from dispatch.incidents.services import actions
from dispatch.sop.models import ProcedureRun
from portal.core.errors import Refused
from tests.dispatch.helpers import (
    add_units,
    cad,
    card_of,
    center,
    console_state,
    due_prompts,
    incident_card,
    recommended,
    send,
    typed,
    wait,
)
from tests.helpers import staff

pytestmark = pytest.mark.usefixtures("region", "clock")


def run(*lines):
    for line in lines:
        outcome = typed(line, "centre")
    return outcome


def said():
    return incident_card("centre").announcement


@pytest.fixture
def turned_over(region, clock):
    run("NEW FALL 1 Demo Road @1", "D")
    wait(4)
    due_prompts("centre")
    [card] = [card for card in console_state("centre").prompt_cards() if card.next_unit]
    actions.answer(actor=staff(center("centre")), prompt=card.prompt, how="next_due", unit=card.next_unit.name)


def test_8_1_1_the_message_has_its_items_in_order():
    facts = {"municipality": "Bellefonte", "address": "1 Demo Road", "cross_streets": "Oak and Elm"}
    send(cad(0, "received", center="centre", type="CHEST", box="1", **facts))
    assert said() == (
        "Box 1, Bellefonte, 1 Demo Road, cross streets Oak and Elm, ALS Emergency, Chest Pain/Heart Problems, "
        "Medic 25, 2501, 2 units due, 1200."
    )


@pytest.mark.parametrize(
    ("call", "level"),
    [
        ("CHEST", "ALS Emergency"),
        ("FALL", "BLS Emergency"),
        ("FALL !urgent", "BLS Urgent"),
        ("FALL !als", "ALS Emergency"),
    ],
)
def test_8_4_4_to_8_4_8_the_highest_level_is_broadcast(call, level):
    run(f"NEW {call} 1 Demo Road @1")
    assert f", {level}, " in said()


def test_8_1_1_g_a_services_second_call_is_called_that():
    add_units("centre", "Company 25", A2502="BLS")
    run("NEW FALL 1 Demo Road @1", "D", "NEW FALL 2 Demo Road @1")
    assert "Second due call" in card_of("2 Demo Road", "centre").announcement
    assert "due call" not in card_of("1 Demo Road", "centre").announcement


def test_8_4_1_the_original_service_may_still_crew_up(turned_over):
    run("MANPOWER 2501", "R 2501")
    assert Response.objects.get(unit_name="2501").status == "responding"


def test_8_4_1_als_that_is_cancelled_on_the_bls_units_word_isnt_asked_for_again():
    run("NEW CHEST 1 Demo Road @1", "D", "R 2501")
    incident = incident_card("centre").incident
    actions.cancel(actor=staff(center("centre")), incident=incident, unit="Medic 25", who="Responding BLS unit")
    wait(5)
    assert due_prompts("centre") == []
    assert incident_card("centre").recommendation is None


def test_8_4_9_a_non_emergency_goes_to_the_named_services_duty_chief_and_no_unit_is_chosen():
    run("NEW NONEMERG 1 Demo Road @1")
    assert incident_card("centre").recommendation is None
    assert due_prompts("centre") == ["named_service"]


def test_8_4_10_a_turnover_tones_both_services(turned_over):
    assert "2501, 2201, 1204." in said()


def test_8_4_10_for_an_hour_the_first_due_gets_one_page(turned_over):
    run("CLOSE", "NEW FALL 2 Demo Road @1")
    assert recommended("centre") == ["2501", "2201"]
    run("D")
    wait(2)
    due_prompts("centre")
    assert {card.prompt.unit for card in console_state("centre").prompt_cards()} == {"2201"}


def test_8_4_10_a_doubtful_service_that_is_sent_alone_keeps_its_timers(turned_over):
    run("CLOSE", "NEW FALL 2 Demo Road @1", "D 2501")
    wait(2)
    assert due_prompts("centre") == ["repage"]


@pytest.mark.parametrize("line", ["NEEDS 2501 EMT", "MANPOWER 2501 needs EMT"])
def test_8_5_part_of_a_crew_stops_no_timer_and_the_next_page_says_who_is_needed(line):
    run("NEW FALL 1 Demo Road @1", "D", line)
    wait(2)
    assert due_prompts("centre") == ["repage"]
    assert "EMT needed" in console_state("centre").prompt_cards()[0].announcement


def test_8_8_cancelling_a_helicopter_needs_no_certification():
    run("PROC air", "STEP 2 Medic 25; The field; Chief 25; TAC 1", "STEP 4 Police")
    assert run("STEP END").said == "Closed Air ambulance."


def test_8_19_3_a_real_activation_ends_with_its_outcome_and_no_false_accidental():
    run("PROC emergency Medic 25", "STEP 1", "STEP 2")
    with pytest.raises(Refused, match="can't be closed"):
        run("STEP END")
    run("STEP 7 Crew assaulted, now safe; State police", "STEP END")
    assert "accidental" not in ProcedureRun.objects.get(closed_at__isnull=False).done
