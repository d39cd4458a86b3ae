"""A repeat is a repeat only when it says the same thing."""

from datetime import timedelta

import pytest
from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.patching.models import Patch, Trip
from tests.dispatch.helpers import EPHRATA, cad, press, send, unit, wait
from tests.helpers import LGH

pytestmark = pytest.mark.usefixtures("region", "clock")
PATCHES = "/api/v1/patches/"
EVENTS = "/api/v1/cad/events/"
REPORT = {
    "unit": "Medic 6-1",
    "hospital": LGH,
    "kind": "notification",
    "patient_class": 2,
    "complaint": "Croup",
    "eta_minutes": 20,
}


@pytest.mark.parametrize("names_the_trip", [True, False])
def test_a_new_eta_alone_is_kept(api, names_the_trip):
    trip = api("crew").post(PATCHES, REPORT).json()["trip"]
    update = {"eta_minutes": 4, "same_patient": trip} if names_the_trip else {"eta_minutes": 4}
    api("crew").post(PATCHES, REPORT | update)
    assert Trip.objects.get().eta == timezone.now() + timedelta(minutes=4)


@pytest.mark.parametrize("key", [{}, {"request_id": "once"}])
def test_a_resend_doesnt_move_the_eta_or_chime_again(api, key):
    api("crew").post(PATCHES, REPORT | key)
    press("user", "acknowledge", Trip.objects.get())
    before = Trip.objects.values_list("eta", "acknowledged_at").get()
    wait(3)
    assert api("crew").post(PATCHES, REPORT | key).status_code == 200
    assert Trip.objects.values_list("eta", "acknowledged_at").get() == before


def test_a_late_resend_doesnt_undo_a_newer_update(api):
    trip = api("crew").post(PATCHES, REPORT).json()["trip"]
    for key, pulse in (("first", 90), ("second", 40), ("first", 90)):
        api("crew").post(PATCHES, REPORT | {"same_patient": trip, "request_id": key, "pulse": pulse})
    assert Trip.objects.get().pulse == 40


def test_a_request_id_that_says_something_else_is_refused(api):
    api("crew").post(PATCHES, REPORT | {"request_id": "once"})
    assert api("crew").post(PATCHES, REPORT | {"request_id": "once", "complaint": "Burn"}).status_code == 409


def test_a_form_that_is_changed_and_sent_again_is_kept_and_can_go_as_a_new_patient(web):
    crew = web("crew")
    form = REPORT | {"unit": unit().pk, "request_id": "once"}
    crew.post("/patches/new/", form)
    shown = crew.post("/patches/new/", form | {"complaint": "Burn"}).context["form"]
    assert shown["complaint"].value() == "Burn"
    crew.post("/patches/new/", form | {"complaint": "Burn", "request_id": shown["request_id"].value()})
    assert Trip.objects.count() == 2


def test_the_same_report_for_another_command_hospital_moves_the_patch(api):
    for more in ({}, {"command_hospital": EPHRATA}):
        api("crew").post(PATCHES, REPORT | {"kind": "command"} | more)
    assert Patch.objects.get().hospital.slug == EPHRATA


@pytest.mark.parametrize("change", [{"hospital": EPHRATA}, {"address": "2 Demo Road"}, {"address": None}])
def test_a_cads_id_with_other_contents_is_refused(api, change):
    event = cad(0, "transporting", "Medic 6-1", hospital=LGH, address="1 Demo Road")
    api("dispatcher").post(EVENTS, event)
    assert api("dispatcher").post(EVENTS, event | change).status_code == 409


def test_a_second_close_adds_its_disposition():
    send(cad(-2, "received"), cad(-1, "closed"))
    send(cad(0, "closed", disposition="Refused care"))
    assert Incident.objects.get().disposition == "Refused care"
