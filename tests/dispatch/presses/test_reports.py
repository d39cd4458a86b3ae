"""Reports, messages and decisions that waited on a crew's phone."""

import pytest
from django.utils import timezone

from dispatch.incidents.models import Response
from dispatch.patching.models import Activation, Decision, Team, Trip, TripMessage
from divert.models import Need
from portal.alerts.models import Channel, Message
from portal.clock.sweep import sweep
from tests.dispatch.helpers import EPHRATA, cad, cards, press, request, run, send, unit, wait
from tests.dispatch.presses.helpers import insisting, moment, pressed, report, status, trip_press
from tests.divert.helpers import TIME_CRITICAL, adopt
from tests.helpers import LGH, hospital

pytestmark = pytest.mark.usefixtures("region", "clock")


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


def test_a_report_on_a_cancelled_call_goes_only_if_the_crew_insists(call, deliver):
    send(cad(0, "cancelled", "Medic 6-1"))
    written = report(call=Response.objects.get().pk)
    [answer] = deliver(written)
    assert cards() == []
    deliver(insisting(written, answer))
    assert cards() == [("coming", "Chest pain")]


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


def test_a_message_keeps_its_time(deliver):
    message = pressed(f"/trips/{request().trip_id}/messages/", text="Patient is worse")
    deliver(message)
    assert TripMessage.objects.get().at == moment(message)


def test_a_late_decision_says_when_its_status_was_read(deliver):
    deliver(pressed("/decisions/", unit=unit().pk, hospital=LGH, destination=EPHRATA, physician="ED attending"))
    assert Decision.objects.get().status_then == "Open (at 12:06, when the phone had a signal)"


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
