"""What was under way when 0.2.0 was upgraded carries on."""

import pytest

from dispatch.incidents.models import Incident
from dispatch.patching.models import Trip
from portal.clock.sweep import sweep
from tests.dispatch.helpers import EPHRATA, typed
from tests.divert.helpers import active, values
from tests.helpers import LGH, command
from tests.pages import seen
from tests.releases.stored import RELEASES, lost_columns

RELEASE = RELEASES[1]
pytestmark = pytest.mark.usefixtures("region")


@pytest.fixture
def region(upgraded_region):
    """In place of the example region."""


def test_a_request_can_still_be_approved(api):
    api("admin").post(f"/api/v1/hospitals/{LGH}/diverts/psychiatric/approve/")
    assert "psychiatric" in active()


def test_a_hospital_that_was_forced_open_stays_so(api):
    reply = api("admin").post("/api/v1/hospitals/hanover-general-hospital/diverts/", {"type": "ed"})
    assert reply.status_code == 409


def test_a_feeds_numbers_still_give_their_score():
    assert values(EPHRATA)["occupancy"] == 110


def test_the_ed_still_has_its_time_critical_patient_and_its_message(web):
    page = seen(web("user").get(f"/inbound/{LGH}/"))
    assert "Crushing chest pain" in page
    assert "Call us back" in page


def test_that_patient_arrives_with_the_unit():
    typed("T 6-9 LGH", by="dispatcher")
    typed("AH 6-9", by="dispatcher")
    assert Trip.objects.get(unit_name="Medic 6-9").arrived_at


def test_a_bulletin_is_still_shown(web):
    assert "The Route 30 bridge is closed." in seen(web("user").get("/"))


def test_a_cad_event_that_was_accepted_is_added():
    sweep()
    assert Incident.objects.get(number="26-C2").address == "2 Example Street"


def test_an_import_can_still_be_undone(django_user_model):
    command("undo_import")
    assert not django_user_model.objects.filter(email="night.nurse@example.org", is_active=True).exists()


def test_no_column_of_a_report_has_disappeared(api):
    assert lost_columns(RELEASE, api("admin")) == []
