"""A casualty is one patient, wherever they are sent."""

import pytest

from dispatch.incidents.models import Incident
from dispatch.mci import services
from dispatch.mci.models import Patient
from dispatch.patching.models import Trip
from dispatch.patching.services import patches
from tests.dispatch.helpers import EPHRATA, cards, center, press, request, run, wait
from tests.helpers import LGH, hospital, person

pytestmark = pytest.mark.usefixtures("region", "clock")


def declare(incident=None):
    return services.declare(
        actor=person("dispatcher"), center=center(), location="the mill", patient_count=8, incident=incident
    )


@pytest.fixture
def mci(region, clock):
    run("NEW C1 1 Mill Road", "D 6-1 82-1", "OS 6-1", "OS 82-1")
    return declare(Incident.objects.get())


def assign(mci, tag, slug=LGH):
    wait(1)
    where = {"unit": "Medic 6-1", "hospital": hospital(slug)}
    services.assign(actor=person("dispatcher"), mci=mci, tag=tag, triage="delayed", **where)


def reassign(tag, triage="delayed", unit="Medic 6-1", slug=LGH):
    wait(1)
    patient = Patient.objects.get(tag=tag)
    services.reassign(actor=person("dispatcher"), patient=patient, triage=triage, unit=unit, hospital=hospital(slug))


def trip(tag):
    return Patient.objects.get(tag=tag).trip


def report(tag):
    wait(1)
    request(by="crew", same_patient=trip(tag).pk, complaint="Crushed leg", pulse=120)


def states():
    return [(each.trip.hospital.slug, each.trip.outcome) for each in Patient.objects.all()]


def test_two_casualties_on_one_ambulance_move_together(mci):
    assign(mci, "A1")
    assign(mci, "A2")
    run("T 6-1 Ephrata", "AH 6-1", "CT 6-1")
    assert states() == [(EPHRATA, "transferred")] * 2


def test_casualties_assigned_before_the_dispatch_go_with_the_unit():
    mci = declare()
    assign(mci, "A1")
    assign(mci, "A2")
    run("NEW C1 1 Mill Road", "D 6-1", "R 6-1", "OS 6-1", "T 6-1 Ephrata")
    assert states() == [(EPHRATA, "")] * 2


def test_casualties_on_a_unit_with_no_call_move_together():
    mci = declare()
    assign(mci, "A1")
    assign(mci, "A2")
    patches.redirect(actor=person("crew"), trip=trip("A1"), hospital=hospital(EPHRATA))
    press("crew", "arrive", trip("A2"))
    assert [stage for stage, _ in cards(EPHRATA)] == ["waiting", "waiting"]


def test_casualties_for_two_hospitals_arrive_in_turn(mci):
    assign(mci, "A1")
    assign(mci, "A2", EPHRATA)
    run("T 6-1 LGH", "AH 6-1", "CT 6-1")
    assert states() == [(LGH, "transferred"), (EPHRATA, "")]
    run("T 6-1 Ephrata", "AH 6-1", "CT 6-1")
    assert states() == [(LGH, "transferred"), (EPHRATA, "transferred")]


def test_a_casualty_assigned_while_the_unit_unloads_waits_for_its_next_trip(mci):
    assign(mci, "A1")
    run("T 6-1 LGH", "AH 6-1")
    assign(mci, "A2")
    run("CT 6-1", "AV 6-1")
    assert states() == [(LGH, "transferred"), (LGH, "")]
    run("D 6-1", "T 6-1 Ephrata")
    assert states() == [(LGH, "transferred"), (EPHRATA, "")]


def test_re_triage_after_arrival_keeps_the_trip_its_report_and_its_times(mci):
    assign(mci, "A1")
    report("A1")
    run("T 6-1 LGH", "AH 6-1")
    before = trip("A1")
    reassign("A1", "immediate")
    after = trip("A1")
    assert after.pk == before.pk
    assert after.arrived_at == before.arrived_at
    assert after.complaint == "Crushed leg"
    assert after.patient_class == 1


def test_re_triage_on_the_way_chimes_again(mci):
    assign(mci, "A1")
    press("user", "acknowledge", trip("A1"))
    reassign("A1", "immediate")
    assert cards() == [("coming", "Immediate, tag A1")]
    assert trip("A1").acknowledged_at is None


def test_another_hospital_gets_the_report(mci):
    assign(mci, "A1")
    report("A1")
    run("T 6-1 LGH")
    reassign("A1", slug=EPHRATA)
    run("AH 6-1")
    assert cards(EPHRATA) == [("waiting", "Crushed leg")]


def test_on_another_unit_a_casualty_follows_that_unit_alone(mci):
    assign(mci, "A1")
    report("A1")
    before = trip("A1")
    reassign("A1", unit="Medic 82-1")
    run("AV 6-1", "T 82-1 LGH", "AH 82-1")
    assert cards() == [("waiting", "Crushed leg")]
    assert trip("A1").pk == before.pk
    assert trip("A1").started_at == before.started_at


def test_a_casualty_isnt_caught_up_in_the_new_units_earlier_trip(mci):
    assign(mci, "A1")
    run("T 82-1 Ephrata", "AH 82-1", "CT 82-1", "OS 82-1")
    reassign("A1", unit="Medic 82-1")
    assert states() == [(LGH, "")]


def test_a_casualty_who_wasnt_coming_keeps_their_report_when_sent_again(mci):
    assign(mci, "A1")
    report("A1")
    press("crew", "cancel", trip("A1"))
    reassign("A1")
    assert cards() == [("coming", "Crushed leg")]


def test_the_ed_still_sees_the_tag_after_the_crews_report(mci, web):
    assign(mci, "A1")
    report("A1")
    assert "Tag A1" in web("user").get(f"/inbound/{LGH}/").text


def test_a_crews_new_class_is_the_casualtys_class(mci):
    assign(mci, "A1")
    request(by="crew", same_patient=trip("A1").pk, patient_class=1)
    assert Patient.objects.get().triage == "immediate"
    assert Trip.objects.count() == 1


def test_the_ed_reads_one_class_after_the_crew_changes_it(mci):
    assign(mci, "A1")
    request(by="crew", same_patient=trip("A1").pk, patient_class=1, complaint="Delayed, tag A1")
    assert cards() == [("coming", "Immediate, tag A1")]


def test_a_unit_is_named_as_at_the_console(mci):
    assign(mci, "A1")
    reassign("A1", unit="82-2")
    assert trip("A1").unit.name == "Ambulance 82-2"


def test_the_dispatcher_is_told_when_a_unit_isnt_on_the_roster(mci, web):
    sent = {"action": "assign", "assign-tag": "A1", "assign-triage": "minor", "assign-hospital": LGH}
    page = web("dispatcher").post(mci.get_absolute_url(), sent | {"assign-unit": "Bus 4"}, follow=True).text
    assert "taken as an outside unit" in page


@pytest.fixture
def carrying_someone_else(region, clock):
    run("NEW C1 1 Demo Road", "D 6-1", "T 6-1 Ephrata")


def test_a_casualty_doesnt_take_another_calls_patient_off_their_eds_screen(carrying_someone_else):
    assign(declare(), "A1")
    assert cards(EPHRATA) == [("coming", "")]


def test_the_dispatcher_is_told_when_a_unit_has_patients_for_two_hospitals(carrying_someone_else, web):
    sent = {"action": "assign", "assign-tag": "A1", "assign-triage": "minor", "assign-hospital": LGH}
    page = web("dispatcher").post(declare().get_absolute_url(), sent | {"assign-unit": "6-1"}, follow=True).text
    assert "now has patients for Ephrata Community Hospital and Lancaster General Hospital" in page


def test_a_casualty_shares_the_eta_of_those_already_aboard(mci):
    first = request(by="crew", eta_minutes=12).trip
    assign(mci, "A1")
    assert trip("A1").eta == first.eta
