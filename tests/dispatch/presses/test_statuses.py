"""Statuses and a trip's steps that waited on a crew's phone."""

import pytest

from dispatch.incidents.models import Response
from dispatch.patching.models import Trip
from dispatch.units.services import set_service
from tests.dispatch.helpers import EPHRATA, cad, cards, request, run, send, step, unit, wait
from tests.dispatch.presses.helpers import insisting, moment, pressed, report, status, trip_press, whole_call
from tests.helpers import LGH, person

pytestmark = pytest.mark.usefixtures("region", "clock")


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


def test_not_coming_is_questioned_once_the_ed_has_marked_the_arrival(deliver):
    patch = request()
    not_coming = trip_press(patch.trip_id, "cancel")
    wait(1)
    step(patch, "arrive", by="user")
    [answer] = deliver(not_coming)
    assert answer["anyway"]
    assert cards() == [("waiting", "Chest pain")]


def test_a_service_status_does_not_undo_a_later_one(deliver):
    out = pressed(f"/units/{unit().pk}/service/", in_service="no", reason="Flat tire")
    wait(1)
    set_service(actor=person("dispatcher"), unit=unit(), in_service=True)
    [answer] = deliver(out)
    assert unit().in_service
    deliver(insisting(out, answer))
    assert not unit().in_service


def test_a_redirect_that_dispatch_also_took_by_radio_holds_nothing_up(call, deliver):
    run(f"T 6-1 {LGH}")
    old = request().trip_id
    redirect = pressed(f"/trips/{old}/redirect/", hospital=EPHRATA)
    run(f"T 6-1 {EPHRATA}")
    update = report(same_patient=old, trip_of=redirect["key"], complaint="Worse")
    deliver(redirect, update, trip_press(old, "arrive", trip_of=redirect["key"]))
    assert cards(EPHRATA) == [("waiting", "Worse")]


def test_a_redirect_that_dispatch_has_overtaken_offers_to_redirect_anyway(call, deliver):
    run(f"T 6-1 {LGH}")
    redirect = pressed(f"/trips/{request().trip_id}/redirect/", hospital="york-hospital")
    run(f"T 6-1 {EPHRATA}")
    [answer] = deliver(redirect)
    assert answer["anyway"]["label"] == "Redirect anyway"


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
