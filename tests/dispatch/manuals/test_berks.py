import pytest

from dispatch.incidents.models import Incident, RunCard
from dispatch.incidents.services import actions
from dispatch.units.models import Station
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
        outcome = typed(line, "berks")
    return outcome


def said():
    return incident_card("berks").announcement


def test_3_6_3_cancelling_a_flight_needs_no_certification():
    run("PROC air", "STEP 2 681; The field; Chief 68; 340", "STEP 5 Police")
    assert run("STEP END").said == "Closed Air ambulance."


@pytest.mark.parametrize(
    ("call", "has_qrs"),
    [
        ("BLS 1 Demo Road", True),
        ("MENTAL 1 Demo Road", False),
        ("DOA 1 Demo Road", False),
        ("BLS 1 Nursing Home Lane", False),
    ],
)
def test_3_6_4_1_the_qrs_is_left_off_some_calls(call, has_qrs):
    stations = [add_units("berks", "Company 9", QRS9="QRS").pk, Station.objects.get(name="Squad 680").pk]
    RunCard.objects.create(center=center("berks"), box="9", stations=stations)
    run(f"NEW {call} @9")
    assert ("QRS9" in recommended("berks")) == has_qrs


def test_3_7_1_the_example_dispatch():
    facts = {"municipality": "Amity Township", "address": "Routes 422 and 662", "type": "a motor vehicle accident"}
    send(cad(0, "received", center="berks", box="1", **facts))
    assert said() == "Squad 680, Amity Township, Routes 422 and 662, a motor vehicle accident, 1200."


def test_3_7_2_the_repeat_is_a_second_dispatch():
    run("NEW BLS 5 Oak Street @1", "D")
    wait(5)
    due_prompts("berks")
    [words] = [card.announcement for card in console_state("berks").prompt_cards() if card.announcement]
    assert words == "Squad 680, second dispatch, 5 Oak Street, BLS call, 1205."


def test_3_7_3_a_squads_second_call_is_for_its_second_crew():
    run("NEW BLS 1 Demo Road @1", "D", "NEW BLS 5 Oak Street @1")
    assert card_of("5 Oak Street", "berks").announcement == "Squad 680, 5 Oak Street, BLS call, second crew, 1200."


def test_3_7_3_the_next_due_covers_for_a_squad_that_is_out_of_service_before_and_after_it_is_sent():
    run("FUUX 681", "FUUX 682", "FUUX 683", "NEW ARREST 5 Oak Street @1")
    words = "Squad 560, 5 Oak Street, Cardiac arrest, covering for Squad 680, 1200."
    assert said() == words
    run("D")
    assert said() == words


def test_3_7_4_a_squad_that_is_sent_later_assists_the_first():
    run("NEW BLS 5 Oak Street @1", "D", "FE 682")
    wait(8)
    run("D 562")
    assert said() == "Squad 560, 5 Oak Street, BLS call, assist to Squad 680, 1208."


def test_3_7_5_the_example_of_more_information():
    run("NEW BLS 521 Madison Avenue @1", "D", "FE 682", "TELL EMT on location states the call is a cardiac arrest")
    words = (
        "Units responding to 521 Madison Avenue, be advised EMT on location states the call is a cardiac arrest, 1200."
    )
    assert incident_card("berks").follow_up == words


@pytest.mark.parametrize(
    ("type", "words"), [("200STAT", "Squad 680, 200 stat, 1200."), ("200", "Squad 680, 200, 1200.")]
)
@pytest.mark.parametrize("priority", [None, "emergency"])
def test_3_7_6_and_3_7_7_a_transport_is_voiced_without_its_address(type, words, priority):
    send(cad(0, "received", center="berks", type=type, priority=priority, address="Reading Hospital room 4", box="1"))
    assert said() == words


def test_3_7_8_a_relocation():
    run("NEW RELOCATE, station 680", "D 562")
    assert said() == "Squad 560, you are to relocate to station 680, 1200."


def test_3_15_each_extrication_is_timed():
    run("NEW ENTRAP 1 Demo Road @1")
    assert due_prompts("berks") == ["extrication"]
    run("EXT driver", "EXT passenger")
    assert Incident.objects.get().events.filter(name="extricated").count() == 2


def test_3_16_a_slowdown():
    run("NEW BLS 1 Demo Road @1", "D", "FE 682", "SLOWDOWN 682 Chief 68")
    assert incident_card("berks").follow_up == "Squad 680, slowdown, per Chief 68, 1200."


def test_3_16_a_recall():
    run("NEW BLS 1 Demo Road @1", "D", "FE 682")
    recall = {"unit": "682", "who": "Person in charge, ordering a recall", "note": "Chief 68"}
    actions.cancel(actor=staff(center("berks")), incident=Incident.objects.get(), **recall)
    assert incident_card("berks").follow_up == "Squad 680, recall, per Chief 68, 1200."


def test_appendix_c_leaving_the_hospital_and_returning_are_logged_even_after_a_release():
    run("NEW BLS 1 Demo Road @1", "D", "FEH 682 reading", "FAH 682", "FLH 682", "FAR 682", "FRS 682")
    names = list(Incident.objects.get().events.order_by("pk").values_list("name", flat=True))
    assert names[-3:] == ["left_hospital", "available", "returning"]


def test_appendix_c_a_cads_flh_is_known():
    send(cad(0, "FEH", "682", center="berks", hospital="reading-hospital"), cad(0, "FLH", "682", center="berks"))
    assert Incident.objects.get().flags == []


def test_appendix_c_fst_sets_a_timer():
    run("NEW BLS 1 Demo Road @1", "D", "FA 682", "FST 682")
    wait(5)
    assert due_prompts("berks") == ["status_check"]


def test_3_7_3_a_squad_that_was_passed_over_with_a_crew_free_isnt_covered_for():
    run("NEW BLS 5 Oak Street @1", "D 562")
    assert said() == "Squad 560, 5 Oak Street, BLS call, 1200."
