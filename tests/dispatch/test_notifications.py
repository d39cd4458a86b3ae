"""What a crew's and an ED's devices are told."""

from datetime import timedelta

import pytest

from dispatch.mci import services as casualties
from dispatch.patching.models import Trip
from dispatch.patching.services import messages, trips
from divert.models import Need
from portal.accounts import shifts
from portal.accounts.models import Shift
from portal.alerts.models import Message
from portal.clock.sweep import sweep
from tests.dispatch.helpers import act, cad, center, request, send, step, unit
from tests.divert.helpers import declare, end
from tests.helpers import LGH, hospital, person, pushed, turn_on_notifications

pytestmark = pytest.mark.usefixtures("region", "clock")
CHANGED = "Medic 6-1: Lancaster General Hospital has changed en route"


@pytest.fixture
def crew(web, push):
    client = web("crew")
    client.get(f"/crew/{unit().pk}/")
    turn_on_notifications(client, push)
    return client


def dispatch(name="Medic 6-1", minutes=0):
    send(cad(minutes, "received", type="Overdose", address="12 Example Street"), cad(minutes, "dispatched", name))


def test_a_new_call_opens_the_crews_page_and_names_no_place_or_type(crew, push):
    dispatch()
    sweep()
    [call] = push.calls
    assert call["title"] == "Medic 6-1: new call"
    assert call["path"] == f"/crew/{unit().pk}/"
    assert "Example Street" not in call["plain"]
    assert "Overdose" not in call["plain"]


def test_a_call_is_pushed_once(crew, push):
    dispatch()
    send(cad(0, "note", note="More"))
    assert len(pushed(push)) == 1


def test_a_call_that_is_already_answered_is_not_pushed(crew, push):
    dispatch()
    send(cad(0, "responding", "Medic 6-1"))
    assert pushed(push) == []


def test_an_old_call_from_a_cad_that_is_catching_up_is_not_pushed(crew, push):
    dispatch(minutes=-30)
    assert pushed(push) == []


def test_a_stand_down_is_pushed(crew, push):
    dispatch()
    pushed(push)
    send(cad(1, "cancelled", "Medic 6-1"))
    assert pushed(push) == ["Medic 6-1: stand down from 26-A1"]


def test_a_device_follows_the_unit_whose_page_it_last_opened(crew, push):
    other = unit().agency.unit_set.exclude(pk=unit().pk).first()
    crew.get(f"/crew/{other.pk}/")
    dispatch()
    dispatch(other.name)
    assert pushed(push) == [f"{other.name}: new call"]


def test_calls_stop_when_the_shift_is_over(crew, push, clock):
    clock.shift(timedelta(hours=12))
    dispatch()
    assert pushed(push) == []


def test_calls_stop_when_an_officer_ends_the_shift(crew, push):
    shifts.end(actor=person("officer"), shift=Shift.objects.get())
    dispatch()
    assert pushed(push) == []


def test_calls_stop_when_the_person_leaves_the_agency(crew, push):
    person("crew").memberships.all().delete()
    dispatch()
    assert pushed(push) == []


def test_the_channel_and_the_acknowledgement_are_pushed(crew, push):
    patch = request()
    act(patch, "assign")
    step(patch, "acknowledge")
    assert pushed(push) == ["Medic 6-1: go to MED 6", "Medic 6-1: Lancaster General Hospital has acknowledged"]


def test_no_push_holds_anything_of_the_patient(crew, push):
    trip = request(complaint="Crushing pain", need=Need.objects.get(code="stemi"), age=61).trip
    trips.acknowledge(actor=person("user"), trip=trip, bay="Cath lab")
    messages.send(actor=person("user"), trip=trip, text="Any aspirin given?")
    declare()
    sweep()
    sweep()
    assert len(push.calls) == 3
    shown = " ".join(f"{call['title']} {call['body']}" for call in push.calls).lower()
    for secret in ("crushing", "stemi", "cath", "aspirin", "61"):
        assert secret not in shown


def test_a_crews_message_reaches_the_devices_of_the_ed(web, push):
    ed = web("user")
    turn_on_notifications(ed, push)
    ed.get(f"/inbound/{LGH}/")
    messages.send(actor=person("crew"), trip=request().trip, text="Patient is worse")
    assert pushed(push) == ["A message about the patient of Medic 6-1"]


def test_each_change_of_verdict_en_route_is_pushed_once(crew, push):
    request()
    declare()
    assert pushed(push) == [CHANGED]
    assert pushed(push) == []
    end()
    assert pushed(push) == [CHANGED]


def test_with_no_need_given_a_crew_isnt_pushed_that_a_diverting_hospital_accepts(crew, push):
    declare("ed")
    send(cad(-1, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    declare("ct_neuro")
    pushed(push)
    told = Message.objects.get(kind="trip.verdict")
    assert told.body.startswith("It is on CT/Neuro divert. Check whether that covers your patient.")


def test_a_divert_that_does_not_cover_the_patient_is_not_pushed(crew, push):
    request(need=Need.objects.get(code="trauma"))
    declare()
    assert pushed(push) == []


def test_an_expiry_changes_the_verdict_too(crew, push, clock):
    declare(minutes=15)
    request()
    assert pushed(push) == []
    clock.shift(timedelta(minutes=15))
    assert pushed(push) == [CHANGED]
    assert Trip.objects.get().verdict_told == "accepting"


def test_a_casualty_poll_is_pushed(web, push):
    turn_on_notifications(web("user"), push)
    mci = casualties.declare(actor=person("dispatcher"), center=center(), location="the mill", patient_count=5)
    casualties.poll(actor=person("dispatcher"), mci=mci, hospital=hospital())
    sweep()
    assert [call["path"] for call in push.calls] == [f"/inbound/{LGH}/"]
