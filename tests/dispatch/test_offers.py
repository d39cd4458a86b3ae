"""Which incidents come first, and how the free units are shared among them."""

import pytest

from dispatch.incidents.models import Incident
from dispatch.incidents.services import actions
from portal.core.errors import Refused
from tests.dispatch.helpers import (
    add_units,
    cad,
    card_of,
    center,
    console_state,
    dispatcher,
    incident_card,
    recommended,
    run,
    send,
    typed,
)
from tests.helpers import staff
from tests.pages import seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


def needs():
    found = incident_card().recommendation
    return found.needs if found else {}


def test_a_waiting_class_1_stays_first_and_no_incident_is_dropped(web):
    send(
        cad(-9, "received", incident="old", type="C1"),
        *(cad(-1, "received", incident=f"n{n}", type="C3") for n in range(62)),
    )
    rows = seen_in(web("dispatcher").get("/console/lancaster/"), "//*[@class='call']")
    assert len(rows) == 63
    assert rows[0].startswith("Class 1 old")


def test_calls_that_need_a_unit_come_before_more_urgent_ones_that_have_theirs():
    run("NEW C1 1 Served Road @1", "D", "NEW C3 2 Minor Road @1", "NEW C2 3 Middling Road @1")
    assert [each.address for each in console_state().incidents] == ["3 Middling Road", "2 Minor Road", "1 Served Road"]


def test_no_unit_is_recommended_twice_and_the_more_urgent_call_chooses_first():
    run("NEW C3 1 Minor Road @1", "NEW C1 2 Severe Road @1")
    assert card_of("2 Severe Road").recommendation.unit_names == ["Medic 6-1", "Ambulance 6-2"]
    assert card_of("1 Minor Road").recommendation.unit_names == ["MICU 6-3"]
    assert typed("D #0001").said.startswith("Dispatched MICU 6-3 to")


def test_four_next_due_prompts_offer_four_units():
    add_units("lancaster", "Station 9", A1="BLS", A2="BLS", A3="BLS", A4="BLS")
    send(*(cad(-7, "dispatched", f"A{number}", incident=f"n{number}", box="1") for number in range(1, 5)))
    offered = {card.next_unit.name for card in console_state().prompt_cards()}
    assert offered == {"Ambulance 6-2", "MICU 6-3", "Ambulance 82-2", "MICU 56-1"}


def test_a_prompt_that_isnt_due_holds_no_unit_back():
    send(cad(-1, "dispatched", "Ambulance 82-2", type="C1", box="1"), cad(-1, "responding", "Medic 82-1"))
    typed("NEW C3 1 Demo Road @1")
    assert recommended() == ["Ambulance 6-2"]


def test_units_that_were_shown_are_refused_once_one_has_gone():
    run("NEW C1 1 Demo Road @1", "OOS 6-2 no crew")
    with pytest.raises(Refused, match="has changed"):
        actions.send_recommended(staff(center()), Incident.objects.get(), ["Medic 6-1", "Ambulance 6-2"])


@pytest.mark.parametrize(
    ("lines", "left"),
    [
        (["D 6-1"], {"BLS": 1}),
        (["D 6-1", "D 6-3"], {}),
        (["D 6-2", "ENOUGH als the medic is too far"], {}),
        (["D 6-2", "ENOUGH", "UNDO"], {"ALS": 1}),
        (["D", "R 6-1", "AV 6-1"], {"ALS": 1}),
        (["D", "OS 6-1", "OS 6-2", "AV 6-1"], {}),
        (["D 6-2", "OS 6-2", "T 6-2 LGH"], {}),
        (["D 6-2", "OS 6-2", "AV 6-2"], {}),
        (["SET class 2", "D", "OS 6-2", "T 6-2 LGH", "SET class 1"], {"ALS": 1}),
        (["SET class 2", "D", "OS 6-2", "T 6-2 LGH", "AH 6-2", "SET class 1"], {}),
    ],
)
def test_a_need_stays_until_it_is_met_or_waived(lines, left):
    run("NEW C1 1 Demo Road @1", *lines)
    assert needs() == left


def test_any_unit_meets_a_call_of_which_nothing_is_known():
    send(cad(0, "dispatched", "Medic 6-1"))
    assert needs() == {}


def test_the_api_gives_an_incidents_needs_and_announcement_before_and_after_its_units_answer(api):
    client = api(dispatcher("lancaster").username)
    typed("NEW C1 1 Demo Road @1")
    for lines in ([], ["D", "R 6-1", "R 6-2"]):
        run(*lines, minutes=0)
        found = client.get(f"/api/v1/incidents/{Incident.objects.get().pk}/").json()
        assert found["needs"] == {"ALS": 1, "BLS": 1}
        assert found["announcement"] == "1 Demo Road, Medic 6-1, Ambulance 6-2 due, Class 1, 1200."


def test_after_an_upgrade_the_words_under_the_button_are_for_its_units(web):
    run("NEW C2 1 Demo Road @1", "D", "SET class 1")
    beside_button, below = seen_in(web("dispatcher").get("/console/lancaster/"), "//*[contains(@class, 'read-out')]")
    assert "Medic 6-1 due" in beside_button
    assert below.startswith("Already sent: 1 Demo Road, Ambulance 6-2 due")


def test_a_call_that_is_left_short_names_the_units_that_it_could_take():
    run(*(f"NEW C2 {number} Demo Road @1" for number in range(1, 6)))
    words = card_of("5 Demo Road").recommendation.shortage_in_full
    assert words.startswith("Short of 1 BLS. Free, but offered to other calls: MICU 56-1 (to 26-M0004)")


def test_a_next_due_prompt_names_the_call_that_has_its_unit():
    run(*(f"NEW C1 {number} Demo Road @1" for number in range(1, 4)), minutes=0)
    send(cad(-7, "dispatched", "X1", level="BLS", box="1"))
    [card] = console_state().prompt_cards()
    assert card.offered_elsewhere == "Ambulance 6-2 is offered to 26-M0001"


@pytest.mark.parametrize(
    ("others", "words"),
    [
        ([], "MICU 6-3 is free, but its station hasn't answered"),
        (["NEW C2 2 Demo Road @1"], "MICU 6-3 is offered to 26-M0001, and its station hasn't answered"),
        (["OOS 6-3 no crew"], ""),
    ],
)
def test_a_next_due_prompt_names_a_free_unit_of_the_silent_station(others, words):
    send(cad(-7, "dispatched", "Ambulance 6-2", type="C2", box="1"))
    run("OOS 82-2 no crew", "OOS 56-1 no crew", *others, minutes=0)
    [card] = console_state().prompt_cards()
    assert card.next_unit is None
    assert card.offered_elsewhere == words


def test_an_older_call_that_has_a_unit_is_listed_later_but_chooses_first():
    run("NEW C1 1 Older Road @1", "D 6-2", "NEW C1 2 Newer Road @1")
    assert [each.address for each in console_state().incidents] == ["2 Newer Road", "1 Older Road"]
    assert card_of("1 Older Road").recommendation.unit_names == ["Medic 6-1"]
