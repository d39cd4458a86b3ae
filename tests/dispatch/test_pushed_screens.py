"""An open screen shows what a fresh page would, and is woken only when that changes."""

import math
from unittest.mock import Mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from dispatch.console.parts import inbound
from dispatch.mci import services as casualties
from dispatch.mci.models import MassCasualty
from dispatch.patching.models import Patch
from dispatch.sop.services import logbook, procedures
from dispatch.units.services import set_service
from divert.models import Area
from divert.services import capacity, overload
from portal.clock.sweep import sweep
from portal.lists.services import save_record
from tests.dispatch.helpers import EPHRATA, act, cad, center, request, send, step, typed, unit, wait
from tests.divert.helpers import declare, end
from tests.helpers import LGH, hospital, member, person, staff
from tests.screens import Screen

pytestmark = pytest.mark.usefixtures("clock", "region")

YORK = ["hanover-general-hospital", "memorial-hospital", "york-hospital"]


@pytest.fixture
def screens(room):
    return {
        "console": room.open(person("dispatcher"), "/console/lancaster/"),
        "crew": room.open(person("crew"), f"/crew/{unit().pk}/"),
        "other crew": room.open(person("crew"), f"/crew/{unit('Ambulance 6-2').pk}/"),
        "ED": room.open(person("user"), f"/inbound/{LGH}/"),
        "other ED": room.open(staff(hospital(EPHRATA)), f"/inbound/{EPHRATA}/"),
        "board": room.open(person("supervisor"), "/"),
        "destination": room.open(person("crew"), "/destination/?county=lancaster&need=stroke"),
    }


def woken(room, screens):
    room.settle()
    names = {name for name, screen in screens.items() if screen.heard}
    for screen in screens.values():
        screen.heard.clear()
    return names


def patch():
    return Patch.objects.last()


def later(minutes):
    wait(minutes)
    sweep()


def rename_unit():
    renamed = unit()
    renamed.name = "Medic 600"
    save_record(actor=person("admin"), record=renamed)


def a_call():
    yield send(cad(0, "received", type="C1", address="1 Demo Road", box="1"))
    yield typed("D 6-1")
    yield later(7)
    yield send(cad(0, "responding", "Medic 6-1"))
    yield declare()
    yield send(cad(0, "on_scene", "Medic 6-1"))
    yield declare("ct_neuro", EPHRATA)
    yield end()
    yield request()
    yield act(patch(), "assign")
    yield act(patch(), "alert")
    yield step(patch(), "acknowledge")
    yield declare("trauma")
    yield typed("T 6-1 ephrata")
    yield send(cad(1, "at_hospital", "Medic 6-1"))
    yield send(cad(2, "available", "Medic 6-1"), cad(3, "closed"))


def two_calls_for_one_unit():
    yield request()
    yield send(cad(1, "received", type="C2", address="1 Demo Road"))
    yield send(cad(1, "received", incident="26-A2", type="C2", address="1 Demo Road"))
    yield send(cad(2, "dispatched", "Ambulance 6-2"))
    yield send(cad(2, "dispatched", "Ambulance 6-2", incident="26-A2"))
    yield send(cad(3, "dispatched", "Medic 6-1", incident="26-A2"))
    yield send(cad(4, "cancelled", "Ambulance 6-2"))
    yield rename_unit()


def the_centers_other_work():
    dispatcher = person("dispatcher")
    yield send(cad(0, "received", type="C1", address="1 Demo Road", box="1"))
    yield set_service(actor=dispatcher, unit=unit(), in_service=False, reason="Flat tire")
    yield logbook.set_condition(actor=dispatcher, center=center(), condition="air_priority", on=True)
    yield procedures.start(actor=dispatcher, center=center(), code="air", subject="Demo Road")
    yield capacity.post(actor=person("user"), hospital=hospital(), free_beds=0)
    for slug in YORK:
        yield declare("ed", slug)
    yield overload.take_turn(actor=dispatcher, area=Area.objects.get(name="York area"), slug=YORK[0])
    yield end("ed", YORK[0])


def a_mass_casualty():
    dispatcher = person("dispatcher")
    yield casualties.declare(actor=dispatcher, center=center(), location="the fair", patient_count=12)
    mci = MassCasualty.objects.get()
    poll = mci.polls.get(hospital=hospital())
    yield casualties.answer(actor=person("user"), poll=poll, immediate=2, delayed=3, minor=4)
    yield casualties.assign(actor=dispatcher, mci=mci, tag="1", triage="minor", unit="Medic 6-1", hospital=hospital())
    patient = mci.patients.get()
    yield casualties.reassign(
        actor=dispatcher, patient=patient, triage="minor", unit="Ambulance 6-2", hospital=hospital()
    )
    patient = mci.patients.get()
    yield casualties.reassign(
        actor=dispatcher, patient=patient, triage="delayed", unit="Medic 6-1", hospital=hospital(EPHRATA)
    )
    yield casualties.close(actor=dispatcher, mci=mci)


@pytest.mark.parametrize("story", [a_call, two_calls_for_one_unit, the_centers_other_work, a_mass_casualty])
def test_after_every_step_each_screen_shows_what_a_fresh_page_would(room, screens, story):
    for _ in story():
        assert woken(room, screens)
        for screen in screens.values():
            screen.assert_is_current()


@pytest.mark.parametrize("story", [a_call, the_centers_other_work, a_mass_casualty])
def test_screens_that_missed_each_step_catch_up_on_a_new_server(room, screens, story):
    room.restart()
    for _ in story():
        room.restart()
        for screen in screens.values():
            screen.connect()
        room.settle()
        for screen in screens.values():
            assert screen.heard[-1][0] == "current"
            screen.assert_is_current()
        room.restart()


def test_a_crews_page_takes_its_units_new_name(room, screens):
    rename_unit()
    room.settle()
    assert screens["crew"].page.findtext(".//h1") == "Medic 600"


def test_a_bed_count_wakes_only_the_screens_that_show_it(room, screens):
    capacity.post(actor=person("user"), hospital=hospital(), free_beds=3)
    assert woken(room, screens) == {"board", "destination"}


def test_a_divert_does_not_wake_a_crew_with_no_call(room, screens):
    send(cad(0, "dispatched", "Medic 6-1"))
    woken(room, screens)
    declare()
    assert woken(room, screens) == {"console", "crew", "ED", "board", "destination"}


def test_an_acknowledgement_wakes_neither_the_board_nor_another_crew(room, screens):
    request()
    woken(room, screens)
    step(patch(), "acknowledge")
    assert woken(room, screens) == {"console", "crew", "ED"}


def test_a_change_that_no_screen_shows_wakes_none(room, screens):
    send(cad(0, "dispatched", "Medic 6-1"))
    woken(room, screens)
    wait(0.1)
    typed("LOG The door is red")
    assert woken(room, screens) == set()


def queries_to_push(room):
    with CaptureQueriesContext(connection) as made:
        room.settle()
    return len(made)


def test_a_divert_reads_none_of_the_consoles_calls_again(room):
    send(cad(0, "dispatched", "Medic 6-1"))
    console = room.open(person("dispatcher"), "/console/lancaster/")
    send(cad(0, "responding", "Medic 6-1"))
    room.settle()
    declare()
    spy = Mock(side_effect=lambda execute, *query: execute(*query))
    with connection.execute_wrapper(spy):
        room.settle()
    assert "is on ED divert" in console.text
    assert [call for call in spy.call_args_list if "incidents_" in call.args[1]] == []


def test_a_divert_is_read_once_for_the_public_and_all_who_are_signed_in(room):
    room.open(person("dispatcher"), "/console/lancaster/")
    room.open(person("supervisor"), "/")
    send(cad(0, "dispatched", "Medic 6-1"))
    room.settle()
    declare()
    spy = Mock(side_effect=lambda execute, *query: execute(*query))
    with connection.execute_wrapper(spy):
        room.settle()
    assert len([call for call in spy.call_args_list if call.args[1].startswith('SELECT "divert_divert"."id"')]) == 1


def test_the_board_waits_no_more_than_one_drawing_for_the_dispatchers_to_hear_of_a_divert(room):
    send(cad(0, "dispatched", "Medic 6-1"))
    room.open(person("dispatcher"), "/console/lancaster/")
    board = room.open(person("supervisor"), "/")
    declare()
    room.take_turn()
    assert board.heard == []
    room.take_turn()
    assert "ED divert" in str(board.heard)


def test_a_bed_count_waits_for_no_drawing(room, screens):
    request()
    room.settle()
    capacity.post(actor=person("user"), hospital=hospital(), notice="Seven beds")
    room.take_turn()
    assert "Seven beds" in screens["board"].text


def test_a_change_costs_the_same_queries_however_many_screens_are_open(room):
    def open_more(number):
        for each in range(number):
            room.open(member(f"dispatcher-{number}-{each}", center(), manager=each == 0), "/console/lancaster/")
            room.open(member(f"crew-{number}-{each}", unit().agency), f"/crew/{unit().pk}/")
            room.open(member(f"nurse-{number}-{each}", hospital()), "/")

    def cost():
        declare()
        room.settle()
        end()
        return queries_to_push(room)

    send(cad(0, "dispatched", "Medic 6-1"))
    open_more(2)
    few = cost()
    open_more(6)
    assert cost() == few


def test_a_screen_that_missed_nothing_is_drawn_nothing(room, screens):
    declare("ed", "gettysburg-hospital")
    room.restart()
    crew = screens["crew"]
    crew.connect()
    room.settle()
    assert crew.heard == [("current", {})]


def test_a_page_loaded_between_a_change_and_its_undoing_is_put_right(room):
    room.open(person("manager"), f"/inbound/{LGH}/")
    declare()
    late = Screen(room, person("user"), f"/inbound/{LGH}/")
    end()
    late.connect()
    room.settle()
    assert "Your status: Open" in late.text


def test_a_new_page_is_never_sent_an_older_drawing(room):
    room.open(person("manager"), f"/inbound/{LGH}/")
    declare()
    room.take_turn()
    end()
    late = Screen(room, person("user"), f"/inbound/{LGH}/")
    late.connect()
    room.settle()
    assert "ED divert" not in str(late.heard)


def test_a_crews_last_call_leaves_its_page_after_two_hours(room):
    send(cad(-1, "dispatched", "Medic 6-1"), cad(0, "cancelled", "Medic 6-1"))
    crew = room.open(person("crew"), f"/crew/{unit().pk}/")
    wait(119)
    room.settle()
    assert "Stand down" in crew.text
    wait(1)
    room.settle()
    assert "Stand down" not in crew.text


def test_a_divert_that_lapses_with_no_sweep_leaves_the_screens(room, screens):
    send(cad(0, "dispatched", "Medic 6-1"))
    declare(minutes=15)
    room.settle()
    assert "is on ED divert" in screens["crew"].text
    wait(15)
    room.settle()
    assert [name for name in ("crew", "ED", "destination") if "ED divert" in screens[name].text] == []


def test_a_divert_that_lapsed_while_the_server_was_down_leaves_them_too(room, screens):
    declare(minutes=15)
    room.settle()
    wait(15)
    room.restart()
    screens["destination"].browser = Screen(room, person("crew"), "/").browser
    screens["destination"].connect()
    room.settle()
    assert "ED divert" not in screens["destination"].text


def test_a_part_that_cannot_be_drawn_ends_its_own_streams_and_no_others(room, screens, monkeypatch):
    monkeypatch.setattr(inbound, "_polls", lambda *_: 1 / 0)
    request()
    room.settle()
    assert not screens["ED"].is_connected
    assert "Chest pain" in screens["console"].text
    screens["ED"].connect()
    room.settle()
    assert "current" not in dict(screens["ED"].heard)


def test_an_audience_that_has_left_is_forgotten(room):
    room.open(person("crew"), f"/crew/{unit().pk}/").disconnect()
    request()
    room.settle()
    assert room.painter.parts == {}


def test_a_screen_is_told_when_its_change_is_late_and_again_when_it_is_current(room, screens, monkeypatch):
    monkeypatch.setattr("portal.screens.schedule.LATE_AFTER", 0)
    for audience in room.painter.parts.values():
        audience.rested_at = math.inf
    request(complaint="Croup")
    room.take_turn()
    room.take_turn()
    assert [name for name, _ in screens["ED"].heard] == ["behind"]
    assert screens["other ED"].heard == []
    for audience in room.painter.parts.values():
        audience.rested_at = 0
    room.settle()
    assert [name for name, _ in screens["ED"].heard] == ["behind", "part", "current"]
    assert "Croup" in screens["ED"].text
