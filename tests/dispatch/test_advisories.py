"""Telling dispatchers and crews which hospitals are on divert."""

import pytest

from dispatch.incidents.models import IncidentEvent
from dispatch.incidents.services import actions
from portal.core.errors import Conflict
from portal.region.models import Hospital
from tests.dispatch.helpers import EPHRATA, cad, center, console_state, incident_card, open_call, send, typed, unit
from tests.divert.helpers import declare, end, renew
from tests.helpers import staff
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")


HERSHEY = "ms-hershey-medical-center"


@pytest.fixture
def lebanon_call(region, clock):
    """Hershey is this call's nearest trauma center, and Gettysburg is far away."""
    declare("trauma", HERSHEY)
    declare("ed", "gettysburg-hospital")
    send(cad(0, "received", center="lebanon"))


def advisory():
    return incident_card("lebanon").advisory


def advise():
    card = incident_card("lebanon")
    actions.note(actor=staff(center("lebanon")), incident=card.incident, event="advised", note=card.told)


def test_the_advisory_covers_the_nearest_trauma_center_and_no_distant_hospital(lebanon_call):
    assert advisory() == "M.S. Hershey Medical Center is on Trauma divert."


def test_a_renewal_needs_no_new_advisory(lebanon_call):
    advise()
    renew("trauma", HERSHEY)
    assert advisory() == ""


def test_the_end_of_a_divert_is_advised_once(lebanon_call):
    advise()
    end("trauma", HERSHEY)
    assert "have ended" in advisory()
    advise()
    assert advisory() == ""


def test_a_hospital_with_no_county_or_position_is_in_every_advisory():
    Hospital.objects.create(name="Mercy", slug="mercy")
    declare("ed", "mercy")
    open_call("york")
    assert "Mercy is on ED divert." in incident_card("york").advisory


@pytest.fixture
def on_scene_during_a_divert(region, clock):
    declare("ed")
    send(cad(-2, "dispatched", "Medic 6-1"), cad(-1, "on_scene", "Medic 6-1"))


def test_a_crew_choosing_a_hospital_is_shown_its_divert(on_scene_during_a_divert, web):
    assert "Lancaster General Hospital: ED DIVERT" in seen(web("crew").get(f"/crew/{unit().pk}/"))


def test_a_dispatcher_who_types_a_destination_is_told_of_its_divert(on_scene_during_a_divert):
    assert "It is on ED divert." in typed("T 6-1 LGH").said


def test_the_console_shows_the_divert_of_a_units_destination(on_scene_during_a_divert, web):
    typed("T 6-1 LGH")
    assert "Diverting. ED divert covers this patient. Tell the crew." in seen(
        web("dispatcher").get("/console/lancaster/")
    )


def all_call():
    return console_state().all_call


def test_one_all_call_tells_every_ems_call_and_no_engines(web):
    declare("ed")
    send(*(cad(-1, "dispatched", f"A{number}", incident=f"n{number}", level="BLS") for number in range(12)))
    send(*(cad(-1, "dispatched", f"E{number}", incident=f"f{number}", level="FIRE") for number in range(3)))
    client = web("dispatcher")
    words = "Lancaster General Hospital is on ED divert."
    assert f"Tell the units on 12 EMS calls: {words}" in seen(client.get("/console/lancaster/"))
    client.post("/console/lancaster/all-call/", {"shown": words})
    assert IncidentEvent.objects.filter(name="advised").count() == 12
    assert all_call().text == ""


def test_an_all_call_isnt_taken_as_made_for_a_divert_that_it_didnt_show(on_scene_during_a_divert):
    shown = all_call().text
    declare("ed", EPHRATA)
    with pytest.raises(Conflict):
        all_call().record(staff(center()), shown)


def test_the_all_call_names_the_hospital_that_has_come_off(on_scene_during_a_divert):
    declare("ed", EPHRATA)
    all_call().record(staff(center()), all_call().text)
    end("ed", EPHRATA)
    assert "Ephrata Community Hospital's diverts have ended." in all_call().text
