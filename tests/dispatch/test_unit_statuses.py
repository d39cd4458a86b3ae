"""A unit's statuses and times, from the console and from its crew."""

from datetime import timedelta

import pytest
from django.utils import timezone

from dispatch.incidents.models import Incident, Response
from dispatch.patching.models import Trip
from dispatch.prompts.models import Prompt
from dispatch.units.models import CenterSetup
from portal.core.errors import Refused
from tests.dispatch.helpers import (
    cad,
    request,
    run,
    send,
    typed,
    unit,
    wait,
)
from tests.helpers import LGH
from tests.pages import seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


@pytest.fixture
def multnomah(region):
    CenterSetup.objects.update(profile="multnomah")


def test_a_multnomah_crew_sees_whether_its_status_was_acknowledged(multnomah, web):
    run("NEW SICK 1 Demo Road", "D 6-1")
    crew = web("crew")
    crew.post(f"/incidents/{Incident.objects.get().pk}/status/", {"unit": "Medic 6-1", "event": "responding"})
    assert "Not yet received" in seen(crew.get(f"/crew/{unit().pk}/"))
    typed("ACK 6-1")
    assert "Not yet received" not in seen(crew.get(f"/crew/{unit().pk}/"))


def test_multnomah_refuses_an_unknown_service_code(multnomah):
    with pytest.raises(Refused):
        typed("7V 6-1")


def test_multnomahs_code_for_a_meal_keeps_a_unit_in_service(multnomah):
    typed("7M 6-1 diner")
    assert unit().in_service


def test_multnomahs_code_7a_takes_a_unit_out_of_service(multnomah):
    typed("7A 6-2")
    assert not unit("Ambulance 6-2").in_service


@pytest.fixture
def trip(region, clock):
    """A trip begun at the console and then reported by the crew."""
    run("NEW C1 1 Demo Road", "D 6-1", "OS 6-1", "T 6-1 LGH")
    return request(complaint="Croup").trip


def test_a_crews_report_joins_the_trip_that_transporting_began(trip):
    assert Trip.objects.count() == 1
    assert trip.incident_number == "26-M0001"
    assert trip.hospital.slug == LGH


def test_an_arrival_marked_by_the_ed_is_the_units_time_at_hospital(trip, web):
    wait(5)
    web("user").post(f"/trips/{trip.pk}/", {"action": "arrive"})
    assert Trip.objects.get().arrived_at == timezone.now()
    assert Response.objects.get().at_hospital == timezone.now()


def test_care_transferred_at_the_console_ends_the_eds_wait(trip, web):
    wait(5)
    web("user").post(f"/trips/{trip.pk}/", {"action": "arrive"})
    run("CT 6-1", minutes=7)
    trip.refresh_from_db()
    assert trip.ended_at - trip.arrived_at == timedelta(minutes=7)


def test_the_last_patients_hospital_isnt_taken_for_the_next():
    send(cad(-9, "dispatched", "Medic 6-1"), cad(-8, "transporting", "Medic 6-1", hospital=LGH), cad(-7, "closed"))
    send(cad(-1, "dispatched", "Medic 6-1", incident="26-A2"))
    with pytest.raises(Refused, match="which hospital"):
        typed("T 6-1")


@pytest.fixture
def corrected_page(web, clock):
    """The incident's page, once a late "responding" has been moved to eight minutes ago."""
    late = cad(-1, "responding", "Medic 6-1")
    send(cad(-10, "dispatched", "Medic 6-1"), late)
    url = f"/incidents/{Incident.objects.get().pk}/correct/?entry={late['id']}"
    return web("dispatcher").post(url, {"at": "2026-06-10T11:52", "reason": "Missed on the radio"}, follow=True)


def test_a_correction_keeps_the_old_entry_struck_out(corrected_page):
    assert "Medic 6-1 responding" in seen_in(corrected_page, "//del")


def test_a_correction_changes_the_units_time(corrected_page):
    assert Response.objects.get().responding == timezone.now() - timedelta(minutes=8)


def test_a_correction_withdraws_a_prompt_that_was_never_due(corrected_page):
    assert Prompt.objects.get().is_moot


def test_events_that_correct_each_other_still_make_an_incident():
    send(cad(0, "received", id="a", corrects="b"), cad(1, "received", id="b", corrects="a"))
    assert Incident.objects.get().opened_at == timezone.now()
