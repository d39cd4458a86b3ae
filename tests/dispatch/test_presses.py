"""Presses that waited on a crew's phone."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.utils import timezone
from django.utils.http import urlencode

from dispatch.console.presses import intake
from dispatch.incidents.models import IncidentEvent, Response
from dispatch.patching.models import Activation, Decision, Team, Trip, TripMessage
from dispatch.units.services import set_service
from divert.models import Need
from portal.alerts.models import Channel, Message
from portal.clock.sweep import sweep
from portal.core.formats import ms
from portal.region.models import Agency
from tests.dispatch.helpers import EPHRATA, cad, cards, press, request, run, send, step, unit, wait
from tests.divert.helpers import TIME_CRITICAL, adopt
from tests.helpers import LGH, hospital, member, person, together

pytestmark = pytest.mark.usefixtures("region", "clock")


def pressed(path, /, **fields):
    """A press that is made now, a minute after whatever went before."""
    wait(1)
    return {"key": uuid4().hex, "action": path, "fields": urlencode(fields, doseq=True), "at": ms(timezone.now())}


def status(event, **fields):
    call = Response.objects.get(unit=unit())
    return pressed(f"/incidents/{call.incident_id}/status/", response=call.pk, event=event, **fields)


def report(**fields):
    usual = {"unit": unit().pk, "hospital": LGH, "kind": "notification", "patient_class": 1, "complaint": "Chest pain"}
    return pressed("/patches/new/", **usual | {"opened_at": timezone.now().timestamp()} | fields)


def trip_press(trip_id, step_name, **fields):
    return pressed(f"/trips/{trip_id}/", action=step_name, **fields)


def insisting(sent, answer):
    fields = urlencode(answer["anyway"]["fields"])
    at = ms(timezone.now()) if answer["anyway"]["is_new_press"] else sent["at"]
    return sent | {"fields": f"{sent['fields']}&{fields}", "at": at}


def moment(sent):
    return timezone.now() - timedelta(milliseconds=ms(timezone.now()) - sent["at"])


@pytest.fixture
def deliver(web):
    def with_signal(*presses, after=5):
        wait(after)
        batch = {"user": person("crew").pk, "presses": [sent | {"unit": unit().pk} for sent in presses]}
        return web("crew").post("/crew/presses/", batch, content_type="application/json").json()["answers"]

    return with_signal


@pytest.fixture
def call():
    send(cad(0, "received"), cad(0, "dispatched", "Medic 6-1"))


def whole_call():
    steps = [status("responding"), status("on_scene"), status("transporting", hospital=LGH), report(eta_minutes=10)]
    return steps + [status(name, bound_for=LGH) for name in ("at_hospital", "care_transferred", "available")]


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


def test_a_report_that_comes_with_its_handover_calls_in_no_team(deliver):
    adopt(TIME_CRITICAL)
    pager = Channel.objects.create(hospital=hospital(), name="Pager", address="cath@example.org")
    Team.objects.create(name="Cath lab", hospital=hospital(), need=Need.objects.get(code="stemi"), channel=pager)
    written = report(need="stemi")
    deliver(written, *(trip_press(0, name, trip_of=written["key"]) for name in ("arrive", "transfer")))
    sweep()
    assert Trip.objects.get().outcome == "transferred"
    assert Message.objects.get(channel=pager).state == "dropped"
    assert Activation.objects.get().at == timezone.now()


def test_the_ed_is_told_when_a_late_report_was_written(deliver, web):
    deliver(report())
    assert "Written at 12:01, with no signal" in web("user").get(f"/inbound/{LGH}/").text


def test_a_prompt_report_is_not_marked_as_late(deliver):
    deliver(report(), after=0)
    assert Trip.objects.get().written_at is None


def test_statuses_that_dispatch_took_by_radio_keep_the_crews_earlier_times(call, deliver):
    responding = status("responding")
    run("R 6-1")
    on_scene = status("on_scene")
    run("OS 6-1", f"T 6-1 {LGH}")
    assert all(answer["is_taken"] for answer in deliver(responding, on_scene))
    response = Response.objects.get()
    assert response.status == "transporting"
    assert response.responding == moment(responding)
    assert response.on_scene == moment(on_scene)
    assert cards() == [("coming", "")]


def test_a_call_that_dispatch_has_since_finished_still_gets_its_times(call, deliver):
    presses = whole_call()
    wait(1)
    send(cad(0, "available", "Medic 6-1"), cad(0, "closed"))
    assert [answer["words"] for answer in deliver(*presses) if not answer["is_taken"]] == []
    assert Response.objects.get().at_hospital == moment(presses[4])
    assert [(trip.complaint, trip.outcome) for trip in Trip.objects.all()] == [("Chest pain", "transferred")]


def test_a_status_on_a_cancelled_call_is_not_applied(call, deliver):
    send(cad(0, "cancelled", "Medic 6-1"))
    [answer] = deliver(status("on_scene"))
    assert "stood down" in answer["words"]
    assert Response.objects.get().on_scene is None


def test_a_report_on_a_cancelled_call_goes_only_if_the_crew_insists(call, deliver):
    send(cad(0, "cancelled", "Medic 6-1"))
    written = report(call=Response.objects.get().pk)
    [answer] = deliver(written)
    assert cards() == []
    deliver(insisting(written, answer))
    assert cards() == [("coming", "Chest pain")]


def test_an_overtaken_press_does_not_hold_up_a_report(call, deliver):
    send(cad(0, "cancelled", "Medic 6-1"))
    answers = deliver(status("on_scene"), report())
    assert [answer["is_taken"] for answer in answers] == [False, True]


def test_a_destination_that_dispatch_has_changed_is_not_changed_back(call, deliver):
    transporting = status("transporting", hospital=LGH)
    run(f"T 6-1 {EPHRATA}")
    arrived = status("at_hospital", bound_for=LGH)
    answers = deliver(transporting, arrived)
    assert [answer["is_taken"] for answer in answers] == [False, False]
    assert cards() == []
    assert cards(EPHRATA) == [("coming", "")]
    deliver(insisting(arrived, answers[1]))
    assert Trip.objects.get().arrived_at == moment(arrived)


def test_the_crew_can_insist_on_its_own_destination(call, deliver):
    transporting = status("transporting", hospital=LGH)
    run(f"T 6-1 {EPHRATA}")
    [answer] = deliver(transporting)
    deliver(insisting(transporting, answer))
    assert cards() == [("coming", "")]


def test_a_report_for_a_redirected_trip_can_follow_it(call, deliver):
    run(f"T 6-1 {LGH}")
    written = report(same_patient=Trip.objects.get().pk)
    run(f"T 6-1 {EPHRATA}")
    [answer] = deliver(written)
    assert "redirected to Ephrata" in answer["words"]
    deliver(insisting(written, answer))
    assert cards(EPHRATA) == [("coming", "Chest pain")]
    assert cards() == [("not coming", "")]


def test_a_report_joins_the_trip_that_the_ed_has_marked_in(call, deliver):
    written = report()
    run(f"T 6-1 {LGH}", "AH 6-1")
    deliver(written)
    assert cards() == [("waiting", "Chest pain")]


def test_a_report_that_comes_after_the_handover_is_kept_and_rings_nobody(call, deliver):
    run(f"T 6-1 {LGH}")
    written = report(same_patient=Trip.objects.get().pk)
    run("AH 6-1")
    press("user", "transfer", Trip.objects.get())
    deliver(written)
    assert Trip.objects.get().complaint == "Chest pain"
    assert not Trip.objects.get().patches.exists()
    assert cards() == []


def test_a_report_is_not_put_on_a_later_patient_for_the_same_hospital(call, deliver):
    written = report()
    wait(1)
    later = [cad(0, name, "Medic 6-1", incident="26-B2", hospital=LGH) for name in ("dispatched", "transporting")]
    send(cad(0, "available", "Medic 6-1"), *later, cad(1, "at_hospital", "Medic 6-1", incident="26-B2"))
    [answer] = deliver(written)
    assert not answer["is_taken"]
    assert cards() == [("waiting", "")]


def test_a_report_is_not_put_on_the_units_next_call(call, deliver):
    written = report()
    wait(1)
    send(cad(0, "available", "Medic 6-1"), cad(0, "dispatched", "Medic 6-1", incident="26-B2"))
    [answer] = deliver(written)
    assert "been sent on 26-B2" in answer["words"]
    assert cards() == []


def test_not_coming_is_questioned_once_the_ed_has_marked_the_arrival(deliver):
    patch = request()
    not_coming = trip_press(patch.trip_id, "cancel")
    wait(1)
    step(patch, "arrive", by="user")
    [answer] = deliver(not_coming)
    assert answer["anyway"]
    assert cards() == [("waiting", "Chest pain")]


def test_a_message_keeps_its_time(deliver):
    message = pressed(f"/trips/{request().trip_id}/messages/", text="Patient is worse")
    deliver(message)
    assert TripMessage.objects.get().at == moment(message)


def test_a_late_decision_says_when_its_status_was_read(deliver):
    deliver(pressed("/decisions/", unit=unit().pk, hospital=LGH, destination=EPHRATA, physician="ED attending"))
    assert Decision.objects.get().status_then == "Open (at 12:06, when the phone had a signal)"


def test_a_service_status_does_not_undo_a_later_one(deliver):
    out = pressed(f"/units/{unit().pk}/service/", in_service="no", reason="Flat tire")
    wait(1)
    set_service(actor=person("dispatcher"), unit=unit(), in_service=True)
    [answer] = deliver(out)
    assert unit().in_service
    deliver(insisting(out, answer))
    assert not unit().in_service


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


def test_an_old_report_does_not_replace_a_newer_one(call, deliver):
    run(f"T 6-1 {LGH}")
    written = report(same_patient=Trip.objects.get().pk, patient_class=3, complaint="Dizzy")
    wait(1)
    request(by="dispatcher", patient_class=1, complaint="Unresponsive")
    [answer] = deliver(written)
    assert "newer report" in answer["words"]
    assert cards() == [("coming", "Unresponsive")]


def test_a_report_that_may_have_been_taken_by_radio_gets_its_own_card_and_says_so(deliver):
    written = report()
    wait(1)
    request(by="dispatcher", complaint="By radio")
    [answer] = deliver(written)
    assert "If it is this patient" in answer["words"]
    assert len(cards()) == 2


def test_a_redirect_that_dispatch_also_took_by_radio_holds_nothing_up(call, deliver):
    run(f"T 6-1 {LGH}")
    old = request().trip_id
    redirect = pressed(f"/trips/{old}/redirect/", hospital=EPHRATA)
    run(f"T 6-1 {EPHRATA}")
    update = report(same_patient=old, trip_of=redirect["key"], complaint="Worse")
    deliver(redirect, update, trip_press(old, "arrive", trip_of=redirect["key"]))
    assert cards(EPHRATA) == [("waiting", "Worse")]


def test_what_follows_a_redirect_that_was_not_taken_can_still_be_sent(deliver):
    trip = request().trip
    arrived = trip_press(trip.pk, "arrive", trip_of="a" * 32)
    [answer] = deliver(arrived)
    deliver(insisting(arrived, answer))
    assert cards() == [("waiting", "Chest pain")]


@pytest.mark.parametrize(
    ("patients", "meanwhile"),
    [(1, ["AV 6-1"]), (2, ["AV 6-1"]), (1, ["AH 6-1", "AV 6-1"]), (2, ["AH 6-1", "AV 6-1"]), (1, ["AH 6-1", "CT 6-1"])],
)
def test_a_trips_times_are_the_crews_though_others_entered_later_ones(call, deliver, patients, meanwhile):
    run(f"T 6-1 {LGH}")
    trip_ids = [request(complaint=f"Patient {number}").trip_id for number in range(patients)]
    arrived = trip_press(trip_ids[0], "arrive")
    transfers = [trip_press(pk, "transfer") for pk in trip_ids]
    run(*meanwhile)
    assert all(answer["is_taken"] for answer in deliver(arrived, *transfers))
    for trip, transfer in zip(Trip.objects.order_by("pk"), transfers, strict=True):
        assert trip.outcome == "transferred"
        assert trip.arrived_at == moment(arrived)
        assert trip.ended_at == moment(transfer)


def test_a_handover_on_no_call_is_kept_though_the_next_call_closed_the_trip(deliver):
    patch = request()
    step(patch, "arrive")
    transfer = trip_press(patch.trip_id, "transfer")
    wait(1)
    send(cad(0, "dispatched", "Medic 6-1"), cad(0, "responding", "Medic 6-1"))
    deliver(transfer)
    assert Trip.objects.get().outcome == "transferred"
    assert Trip.objects.get().ended_at == moment(transfer)


def test_a_crew_is_told_when_anothers_time_stands(deliver):
    patch = request()
    arrived = trip_press(patch.trip_id, "arrive")
    wait(5)
    step(patch, "arrive", by="user")
    [answer] = deliver(arrived)
    assert "on record as 12:06" in answer["words"]


def test_one_patients_late_handover_is_not_anothers(call, deliver):
    run(f"T 6-1 {LGH}")
    first, _ = (request(complaint=name).trip_id for name in ("One", "Two"))
    run("AH 6-1")
    transfer = trip_press(first, "transfer")
    run("AV 6-1")
    deliver(transfer)
    assert [trip.outcome for trip in Trip.objects.order_by("pk")] == ["transferred", "unfinished"]


def test_updates_follow_the_crews_own_redirect(call, deliver):
    setting_out = status("transporting", hospital=LGH)
    one, two = report(complaint="One"), report(complaint="Two")
    redirect = status("transporting", hospital=EPHRATA, bound_for=LGH)
    updates = [
        report(trip_of=each["key"], hospital=EPHRATA, complaint=words) for each, words in [(two, "2"), (one, "1")]
    ]
    deliver(setting_out, one, two, redirect, *updates)
    assert cards(EPHRATA) == [("coming", "1"), ("coming", "2")]


@pytest.mark.parametrize("before", [["OS 6-1"], [f"T 6-1 {LGH}"]])
@pytest.mark.parametrize("patients", [1, 2])
def test_an_update_from_before_a_redirect_can_follow_the_patient(call, deliver, before, patients):
    run(*before)
    old = [request().trip_id for _ in range(patients)][-1]
    update = report(same_patient=old, complaint="Worse")
    redirect = pressed(f"/trips/{old}/redirect/", hospital=EPHRATA)
    run(f"T 6-1 {EPHRATA}")
    answers = deliver(update, redirect)
    assert answers[1]["is_taken"]
    deliver(insisting(update, answers[0]))
    assert cards(EPHRATA)[-1] == ("coming", "Worse")
    assert len(cards(EPHRATA)) == patients
