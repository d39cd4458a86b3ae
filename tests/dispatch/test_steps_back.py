"""A status that goes backwards, and a unit that answers after its turnover."""

import pytest
from django.utils import timezone

from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import actions
from dispatch.patching.models import Trip
from portal.core.errors import Conflict
from tests.dispatch.helpers import EPHRATA, cad, cards, center, free_units, request, run, send, typed, unit, wait
from tests.helpers import LGH, staff

pytestmark = pytest.mark.usefixtures("region", "clock")


@pytest.fixture
def on_the_way(region, clock):
    send(cad(0, "dispatched", "Medic 6-1"))
    run("OS 6-1", "T 6-1 LGH")
    request(by="crew", complaint="Croup")


@pytest.fixture
def arrived(on_the_way):
    run("AH 6-1")


def status(name="Medic 6-1"):
    return Response.objects.filter(unit_name=name).last().status


@pytest.mark.parametrize("line", ["R 6-1", "T 6-1 LGH", "T 6-1 Ephrata"])
def test_a_dispatcher_is_asked_and_nothing_changes_meanwhile(arrived, web, line):
    page = web("dispatcher").post("/console/lancaster/command/", {"line": line}, follow=True).text
    assert "What happened?" in page
    assert status() == "at_hospital"
    assert cards() == [("waiting", "Croup")]


def test_a_crew_on_an_old_page_is_asked(arrived, web):
    press = {"unit": "Medic 6-1", "event": "responding"}
    page = web("crew").post(f"/incidents/{Incident.objects.get().pk}/status/", press, follow=True).text
    assert "What happened?" in page


@pytest.mark.parametrize(
    ("line", "meaning", "then", "at_lgh", "at_ephrata"),
    [
        ("R 6-1", "finished", "responding", [], []),
        ("T 6-1 LGH", "finished", "transporting", [("coming", "")], []),
        ("T 6-1 LGH", "mistake", "transporting", [("coming", "Croup")], []),
        ("T 6-1 Ephrata", "finished", "transporting", [], [("coming", "")]),
        ("T 6-1 Ephrata", "onward", "transporting", [("not coming", "Croup")], [("coming", "Croup")]),
        ("T 6-1 Ephrata", "mistake", "transporting", [("not coming", "Croup")], [("coming", "Croup")]),
    ],
)
def test_each_answer_puts_every_screen_right(arrived, web, line, meaning, then, at_lgh, at_ephrata):
    wait(1)
    web("dispatcher").post(typed(line).go_to, {"meaning": meaning})
    assert status() == then
    assert cards() == at_lgh
    assert cards(EPHRATA) == at_ephrata
    assert not Incident.objects.get().needs_review


@pytest.mark.parametrize("event", ["responding", "transporting"])
def test_a_cads_step_back_just_after_arrival_is_flagged_and_changes_nothing(arrived, event):
    send(cad(5, event, "Medic 6-1", hospital=LGH))
    assert status() == "at_hospital"
    assert cards() == [("waiting", "Croup")]
    assert Incident.objects.get().needs_review


@pytest.mark.parametrize(("event", "shown"), [("responding", []), ("transporting", [("coming", "")])])
def test_a_cads_later_step_back_is_flagged_and_leaves_that_patient_at_the_hospital(arrived, event, shown):
    send(cad(6, event, "Medic 6-1", hospital=LGH))
    assert status() == event
    assert cards() == shown
    assert Trip.objects.get(complaint="Croup").outcome == "unfinished"
    assert Incident.objects.get().needs_review


def test_a_cads_step_back_never_takes_a_patient_off_the_eds_screen(on_the_way, web):
    send(cad(10, "on_scene", "Medic 6-1"))
    assert status() == "transporting"
    assert cards() == [("coming", "Croup")]
    assert "Medic 6-1 on scene after transporting" in web("dispatcher").get("/console/lancaster/").text


def test_transporting_after_a_return_to_the_scene_is_another_patient(on_the_way):
    send(cad(10, "on_scene", "Medic 6-1"), cad(12, "transporting", "Medic 6-1", hospital=EPHRATA))
    assert cards(EPHRATA) == [("coming", "")]


def test_a_cads_late_keyed_arrival_doesnt_undo_the_transfer(arrived):
    run("CT 6-1")
    send(cad(1, "at_hospital", "Medic 6-1"))
    assert status() == "care_transferred"


def test_transporting_after_a_release_puts_the_unit_back_on_the_call(on_the_way):
    send(cad(1, "available", "Medic 6-1"), cad(2, "transporting", "Medic 6-1", hospital=LGH))
    assert cards() == [("coming", "")]
    assert "Medic 6-1" not in free_units()


def turn_over(slug="lancaster", name="Medic 6-1"):
    send(cad(0, "dispatched", name, center=slug))
    wait(7)
    shown = ConsoleState(center(slug), timezone.now()).prompt_cards()
    card = next(each for each in shown if each.prompt.name == "next_due")
    actions.answer(actor=staff(center(slug)), prompt=card.prompt, how="next_due", unit=card.next_unit.name)
    wait(1)


@pytest.mark.parametrize("minutes", [0, -2])
def test_a_turned_over_unit_that_a_cad_says_responded_is_on_the_call(minutes):
    turn_over()
    send(cad(minutes, "responding", "Medic 6-1"))
    assert Response.objects.filter(is_active=True).count() == 2
    assert "Medic 6-1" not in free_units()


@pytest.mark.parametrize(("line", "then"), [("R 6-1", "responding"), ("CC 6-1", "crew_confirmed")])
def test_the_console_takes_a_turned_over_units_answer(line, then):
    turn_over()
    run(line)
    assert status() == then
    assert "Medic 6-1" not in free_units()


def test_a_turned_over_crew_can_press_responding(web):
    turn_over()
    page = web("crew").get(f"/crew/{unit().pk}/").text
    assert 'value="responding"' in page
    assert "Stand down" not in page


def test_a_turned_over_unit_that_has_taken_another_call_cant_respond_to_both():
    turn_over()
    send(cad(0, "dispatched", "Medic 6-1", incident="26-A2"))
    with pytest.raises(Conflict, match="is on incident 26-A2"):
        typed("R 6-1 #A1")


def test_berks_puts_a_crew_that_responds_after_all_back_in_service():
    turn_over("berks", "682")
    typed("FE 682", "berks")
    assert unit("682").in_service


def test_correcting_a_dispatch_time_doesnt_use_up_yorks_re_alert():
    send(first := cad(-1, "dispatched", "Medic 46", center="york"))
    incident = Incident.objects.get()
    actions.correct(actor=staff(incident.center), incident=incident, key=first["id"], reason="Late", at=timezone.now())
    assert typed("D Medic 46", "york").said.startswith("Dispatched")
