"""Telling dispatchers and crews which hospitals are on divert."""

import pytest

from dispatch.incidents.services import actions
from portal.region.models import Hospital
from tests.dispatch.helpers import cad, center, incident_card, open_call, send, typed, unit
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
