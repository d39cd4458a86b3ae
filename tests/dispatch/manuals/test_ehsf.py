import pytest

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import actions
from dispatch.prompts.models import Prompt
from portal.core.errors import Refused
from tests.dispatch.helpers import (
    cad,
    card_of,
    center,
    console_state,
    due_prompts,
    incident_card,
    recommended,
    run,
    send,
    typed,
    unit,
    wait,
)
from tests.divert.helpers import declare
from tests.helpers import staff
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")


def turn_over():
    due_prompts()
    [card] = [card for card in console_state().prompt_cards() if card.next_unit]
    actions.answer(actor=staff(center()), prompt=card.prompt, how="next_due", unit=card.next_unit.name)


def test_v_a_2_a_keyed_call_is_announced_with_its_nature_and_its_class():
    typed("NEW chest pain 12 Example Street @1 !1")
    assert incident_card().announcement == "12 Example Street, chest pain, Medic 6-1, Ambulance 6-2 due, Class 1, 1200."


def test_v_a_2_a_cads_call_is_announced_with_both_and_isnt_flagged():
    send(cad(0, "received", type="CHEST PAIN", priority="1", address="1 Demo Road", municipality="Lititz", box="1"))
    assert (
        incident_card().announcement == "Lititz, 1 Demo Road, CHEST PAIN, Medic 6-1, Ambulance 6-2 due, Class 1, 1200."
    )
    assert Incident.objects.get().flags == []


def test_v_a_2_a_class_alone_is_said_once():
    typed("NEW C2 1 Demo Road @1")
    assert incident_card().announcement == "1 Demo Road, Ambulance 6-2 due, Class 2, 1200."


def test_v_a_2_the_first_agency_is_still_dispatched_with_the_next_due_and_may_respond():
    run("NEW C2 1 Demo Road @1", "D", minutes=0)
    wait(6)
    turn_over()
    assert "Ambulance 6-2, Ambulance 82-2 due" in incident_card().announcement
    typed("R 6-2")
    assert Response.objects.filter(is_active=True).count() == 2


def test_v_a_2_a_call_for_another_county_is_chased_until_it_is_acknowledged():
    run("NEW chest pain 1 Border Road !1", "HAND york", minutes=0)
    theirs = card_of("1 Border Road", "york").incident
    assert (theirs.type, theirs.urgency) == ("CHEST", "Class 1")
    assert due_prompts("york") == ["take_call"]
    assert due_prompts() == []
    wait(1)
    assert due_prompts() == ["handed_call"]
    actions.answer(actor=staff(center("york")), prompt=Prompt.objects.get(name="take_call"), how="done")
    assert due_prompts() == []
    assert incident_card().recommendation is None


def test_v_a_2_closing_a_handed_call_doesnt_stop_the_chase():
    run("NEW C1 1 Border Road", "HAND york", "CLOSE", minutes=0)
    wait(1)
    assert due_prompts() == ["handed_call"]


@pytest.mark.parametrize(("line", "message"), [("HAND york", "already been handed"), ("HAND lancaster", "already")])
def test_v_a_2_a_call_is_handed_once_and_to_another(line, message):
    run("NEW C1 1 Border Road", "HAND york", minutes=0)
    with pytest.raises(Refused, match=message):
        typed(line)


@pytest.mark.parametrize(("box", "has_qrs"), [("3", True), ("1", False)])
def test_v_a_7_the_qrs_goes_in_its_own_area(box, has_qrs):
    typed(f"NEW C3 1 Demo Road @{box}")
    assert ("QRS 56" in recommended()) == has_qrs


def test_v_a_7_a_busy_qrs_is_no_shortage():
    run("NEW C3 1 Demo Road @3", "OOS 56 repairs")
    assert incident_card().recommendation.short == {}


def test_v_a_9_d_a_flight_isnt_finished_without_the_physicians_authority():
    run("PROC air", "STEP 2 Medic 6-1; The field; Chief 6; AIR 1", "STEP 3 Lifeline 1; 12 minutes")
    with pytest.raises(Refused, match="step 4"):
        typed("STEP END")
    typed("STEP 4 The command physician")
    assert typed("STEP END").said == "Closed Air ambulance."


def test_v_c_2_the_update_report_has_eight_items():
    [step] = console_state().setup.sop.procedure("update").steps
    assert len(step.fields) == 8


def test_appendix_d_vii_2_the_callers_hospital_reaches_the_crew_with_its_divert(web):
    declare("ed", "harrisburg-hospital")
    run("NEW C2 1 Demo Road @1", "D")
    assert incident_card().advisory == ""
    typed("SET hospital harrisburg")
    assert incident_card().advisory == "Harrisburg Hospital is on ED divert."
    assert "The caller wants Harrisburg Hospital." in seen(web("crew").get(f"/crew/{unit('Ambulance 6-2').pk}/"))


def test_appendix_d_vii_2_c_a_diverting_destination_is_a_warning_that_names_medical_command():
    declare("ed", "harrisburg-hospital")
    run("NEW C2 1 Demo Road @1", "D", "OS 6-2")
    outcome = typed("T 6-2 harrisburg")
    assert outcome.is_warning
    assert "medical command" in outcome.said
