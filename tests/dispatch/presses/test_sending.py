"""What waited on a crew's phone is taken once, in order, and only from its own person."""

from datetime import timedelta

import pytest
from django.utils import timezone

from dispatch.console.presses import intake
from dispatch.incidents.models import IncidentEvent, Response
from dispatch.patching.models import Trip
from portal.core.formats import ms
from portal.region.models import Agency
from tests.dispatch.helpers import EPHRATA, cad, cards, request, send, unit
from tests.dispatch.presses.helpers import moment, pressed, report, status, trip_press, whole_call
from tests.helpers import member, person, together

pytestmark = pytest.mark.usefixtures("region", "clock")


def test_a_whole_call_arrives_at_once_with_its_true_times(call, deliver):
    presses = whole_call()
    assert [answer["words"] for answer in deliver(*presses) if not answer["is_taken"]] == []
    trip = Trip.objects.get()
    assert trip.complaint == "Chest pain"
    assert trip.started_at == moment(presses[2])
    assert trip.eta == moment(presses[3]) + timedelta(minutes=10)
    assert trip.arrived_at == moment(presses[4])
    assert trip.ended_at == moment(presses[5])
    assert Response.objects.get().on_scene == moment(presses[1])
    assert IncidentEvent.objects.get(name="on_scene").recorded_at == timezone.now()


def test_sending_everything_again_changes_nothing(call, deliver):
    presses = whole_call()
    first = deliver(*presses)
    entries = IncidentEvent.objects.count()
    assert deliver(*presses) == first
    assert IncidentEvent.objects.count() == entries
    assert Trip.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_the_page_and_its_worker_can_send_together():
    sent = [intake.Sent(**report(), unit=unit().pk)]
    together(*[lambda: intake.take(actor=person("crew"), presses=sent)] * 2)
    assert Trip.objects.count() == 1


def test_an_overtaken_press_does_not_hold_up_a_report(call, deliver):
    send(cad(0, "cancelled", "Medic 6-1"))
    answers = deliver(status("on_scene"), report())
    assert [answer["is_taken"] for answer in answers] == [False, True]


def test_a_time_in_the_future_is_taken_as_now(call, deliver):
    deliver(status("responding") | {"at": ms(timezone.now() + timedelta(days=1))})
    assert Response.objects.get().responding == timezone.now()


def test_a_press_from_an_earlier_shift_is_refused(deliver):
    [answer] = deliver(report(), after=12 * 60 + 1)
    assert "waited too long" in answer["words"]


def test_presses_never_go_under_another_name(web):
    batch = {"user": person("crew").pk, "presses": [report()]}
    assert web("officer").post("/crew/presses/", batch, content_type="application/json").status_code == 403
    assert cards() == []


def test_another_agency_can_press_nothing_for_this_unit(call):
    trip = request().trip
    stranger = member("stranger", Agency.objects.exclude(pk=unit().agency_id).first())
    presses = [
        status("responding"),
        report(),
        report(same_patient=trip.pk),
        trip_press(trip.pk, "arrive"),
        pressed(f"/trips/{trip.pk}/messages/", text="Hello"),
        pressed(f"/trips/{trip.pk}/redirect/", hospital=EPHRATA),
        pressed(f"/units/{unit().pk}/service/", in_service="no", reason="None"),
    ]
    answers = intake.take(actor=stranger, presses=[intake.Sent(**sent) for sent in presses])
    assert not any(answer.is_taken for answer in answers)


@pytest.mark.parametrize("action", ["/sign-out/", "/nowhere", "", f"/trips/{10**30}/"])
def test_an_unknown_button_is_refused_alone(deliver, action):
    answers = deliver(pressed(action), report())
    assert [answer["is_taken"] for answer in answers] == [False, True]


def test_a_fault_in_one_press_does_not_hold_up_the_rest(call, deliver, monkeypatch):
    monkeypatch.setitem(intake.TAKERS, "unit-status", lambda _: 1 / 0)
    answers = deliver(status("responding"), report())
    assert [answer["is_taken"] for answer in answers] == [False, True]


@pytest.mark.parametrize("body", ["", "[]", '{"user": 1, "presses": [{"key": "?"}]}'])
def test_a_body_that_cannot_be_read_is_refused(web, body):
    assert web("crew").post("/crew/presses/", body, content_type="application/json").status_code == 400
