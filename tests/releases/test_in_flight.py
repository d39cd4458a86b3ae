"""What was under way when 0.1.0 was upgraded carries on."""

import pytest

from dispatch.incidents.models import Incident, IncidentEvent
from dispatch.incidents.services.intake import Intake
from dispatch.mci.models import Patient
from dispatch.patching.models import Patch, Trip
from portal.clock.sweep import sweep
from tests.dispatch.helpers import cad, send, typed
from tests.helpers import LGH
from tests.releases.stored import RELEASES, lost_columns

RELEASE = RELEASES[0]
EPHRATA = "ephrata-community-hospital"


@pytest.fixture
def region(upgraded_region):
    """In place of the example region."""


pytestmark = pytest.mark.usefixtures("region")


def trips():
    return list(Trip.objects.order_by("pk").values_list("hospital", "complaint", "arrived_at", "ended_at", "outcome"))


def test_a_note_on_each_incident_changes_no_trip():
    before = trips()
    for incident in Incident.objects.exclude(number="26-B5"):
        send(cad(0, "note", incident=incident.number, note="After the upgrade"))
    assert trips() == before


def test_a_unit_that_was_transporting_arrives_with_its_patient():
    typed("AH 82-1", by="dispatcher")
    trip = Trip.objects.get(unit_name="Medic 82-1", outcome="")
    assert (trip.hospital.slug, trip.complaint) == (EPHRATA, "Wheezing")
    assert trip.arrived_at


def test_its_patients_report_follows_it_to_another_hospital():
    typed("T 82-1 LGH", by="dispatcher")
    trip = Trip.objects.get(unit_name="Medic 82-1", outcome="")
    assert (trip.hospital.slug, trip.complaint) == (LGH, "Wheezing")


def test_an_unlisted_unit_arrives():
    send(cad(0, "at_hospital", "M99", incident="26-B4"))
    assert Trip.objects.get(unit_name="M99").arrived_at


def test_an_open_patch_is_alerted_and_cleared(api):
    patch = Patch.objects.get(trip__unit_name="Medic 82-1", cleared_at=None)
    states = [
        api("dispatcher").post(f"/api/v1/patches/{patch.pk}/{step}/").json()["state"] for step in ("alert", "clear")
    ]
    assert states == ["alerted", "cleared"]


def test_a_casualty_is_handed_over():
    typed("AH 56-1", by="dispatcher")
    typed("CT 56-1", by="dispatcher")
    assert Patient.objects.get(tag="Q1").trip.outcome == "transferred"


def test_a_mass_casualty_takes_another_patient(api):
    patient = {"tag": "A2", "triage": "minor", "unit": "MICU 6-3", "hospital": LGH}
    reply = api("dispatcher").post("/api/v1/mci/1/patients/", patient)
    assert [each["tag"] for each in reply.json()["patients"]] == ["A1", "A2"]


def test_a_waiting_alert_is_sent(mailoutbox):
    assert sweep()
    assert "Mass casualty at the quarry: 4 patients" in [mail.subject for mail in mailoutbox]


def test_no_column_of_a_report_has_disappeared(api):
    assert lost_columns(RELEASE, api("admin")) == []


def test_a_trip_that_could_be_either_centers_stays_unlinked():
    send(cad(0, "at_hospital", "X7", incident="26-B5", center="york"))
    assert Trip.objects.get(unit_name="X7").arrived_at is None


def test_a_cad_that_sends_an_old_event_again_is_told_that_it_is_here():
    entry = IncidentEvent.objects.filter(name="transporting", unit="Medic 82-1", key__startswith="flight").get()
    again = cad(0, "transporting", "Medic 82-1", id=entry.key, incident="26-B1", at=entry.at.isoformat(), **entry.data)
    assert send(again).duplicates == [entry.key]
    assert Intake(None).take(again | {"hospital": LGH}).status == 409
