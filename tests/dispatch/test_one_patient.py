"""An ED sees each patient's own details, whatever step was forgotten before."""

import pytest

from dispatch.incidents.models import Incident, Response
from dispatch.patching.models import Trip
from dispatch.patching.services import patches
from portal.clock.sweep import sweep
from tests.dispatch.helpers import EPHRATA, cad, cards, free_units, press, request, run, send, unit, wait
from tests.helpers import LGH, hospital, person
from tests.pages import OpenForm

pytestmark = pytest.mark.usefixtures("region", "clock")
TO_THE_SCENE = ["NEW C1 1 Demo Road", "D 6-1", "R 6-1", "OS 6-1"]


def report(complaint, slug=LGH, **fields):
    wait(1)
    return request(slug, by="crew", complaint=complaint, **fields).trip


def test_the_next_call_gets_a_blank_trip_when_nobody_marked_the_transfer():
    press("crew", "arrive", report("Croup"))
    run(*TO_THE_SCENE, "T 6-1 Ephrata")
    assert cards(EPHRATA) == [("coming", "")]


def test_the_patient_whose_transfer_nobody_marked_stays_at_their_hospital_as_not_marked(api):
    press("crew", "arrive", report("Croup"))
    run(*TO_THE_SCENE, "T 6-1 Ephrata")
    offloads = api("manager").get("/api/v1/reports/offload/").json()["tables"]["offload_times"]
    assert offloads[0]["not_marked"] == 1


def test_a_dispatch_alone_leaves_time_to_mark_the_transfer():
    press("crew", "arrive", report("Croup"))
    run("NEW C1 1 Demo Road", "D 6-1")
    assert cards() == [("waiting", "Croup")]


def test_the_next_call_to_the_same_hospital_chimes(web):
    press("crew", "arrive", report("Croup"))
    run(*TO_THE_SCENE, "T 6-1 LGH")
    page = web("user").get(f"/inbound/{LGH}/").text
    assert "On the way (1)" in page
    assert "data-alarm" in page
    assert "Croup" not in page


def test_a_patient_whose_arrival_nobody_marked_doesnt_follow_the_unit():
    report("Croup")
    run(*TO_THE_SCENE, "T 6-1 Ephrata")
    assert cards() == [("coming", "Croup")]
    assert cards(EPHRATA) == [("coming", "")]


@pytest.mark.parametrize(("name", "url"), [("user", f"/inbound/{LGH}/"), ("dispatcher", "/home/"), ("crew", "/crew/")])
def test_each_screen_says_that_the_unit_has_left_that_patient_behind(web, name, url):
    report("Croup")
    run(*TO_THE_SCENE)
    url = f"/crew/{unit().pk}/" if name == "crew" else url
    assert "another call" in web(name).get(url, follow=True).text


def test_a_patient_left_behind_is_closed_when_the_unit_finishes_its_next_call():
    report("Croup")
    run(*TO_THE_SCENE, "AV 6-1")
    assert Trip.objects.get().outcome == "unfinished"
    assert "Medic 6-1" in free_units()


def test_marking_a_patient_left_behind_doesnt_change_the_units_new_call():
    trip = report("Croup")
    run(*TO_THE_SCENE, "T 6-1 LGH")
    press("user", "arrive", trip)
    run("NOTE Rebuilt")
    assert Response.objects.get().status == "transporting"
    assert cards() == [("waiting", "Croup"), ("coming", "")]


def test_a_report_doesnt_fill_the_blank_trip_of_the_last_call():
    send(cad(-9, "dispatched", "Medic 6-1"), cad(-8, "transporting", "Medic 6-1", hospital=LGH), cad(-7, "closed"))
    run(*TO_THE_SCENE)
    assert report("Croup").incident_number == "26-M0001"


def test_a_report_doesnt_fill_a_blank_trip_that_has_arrived():
    run(*TO_THE_SCENE, "T 6-1 LGH", "AH 6-1")
    report("Croup")
    assert cards() == [("waiting", ""), ("coming", "Croup")]


def test_a_report_for_the_next_patient_outlasts_the_last_calls_release():
    run(*TO_THE_SCENE, "T 6-1 LGH", "AH 6-1", "CT 6-1")
    report("Croup")
    run("AV 6-1")
    assert cards() == [("coming", "Croup")]


def test_a_report_joins_a_call_that_the_cad_sends_late():
    trip = report("Croup")
    send(cad(-9, "dispatched", "Medic 6-1"), cad(-1, "transporting", "Medic 6-1", hospital=LGH))
    assert Trip.objects.get() == trip
    assert Trip.objects.get().incident_number == "26-A1"


def test_a_report_joins_a_call_that_is_keyed_in_just_after_it():
    report("Croup")
    run("NEW C1 1 Demo Road", "D 6-1", "T 6-1 LGH")
    assert cards() == [("coming", "Croup")]


@pytest.mark.parametrize(("minutes", "trips"), [(10, 1), (11, 2)])
def test_ten_minutes_after_a_report_the_same_hospital_is_another_patient(minutes, trips):
    report("Croup")
    send(cad(1, "dispatched", "Medic 6-1"), cad(minutes, "transporting", "Medic 6-1", hospital=LGH))
    assert Trip.objects.count() == trips


def test_a_report_that_names_another_incident_doesnt_join():
    run(*TO_THE_SCENE)
    report("Croup", incident_number="26-0999")
    run("T 6-1 Ephrata")
    assert cards() == [("coming", "Croup")]


def test_a_late_release_frees_a_report_that_was_made_after_it():
    send(cad(-30, "dispatched", "Medic 6-1"), cad(-20, "on_scene", "Medic 6-1"))
    report("Croup")
    send(cad(-10, "available", "Medic 6-1"))
    assert cards() == [("coming", "Croup")]
    assert Trip.objects.get().incident_number == ""


def test_a_late_transfer_shows_that_a_redirect_was_another_patient():
    send(cad(-30, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    report("Croup")
    wait(40)
    send(cad(0, "transporting", "Medic 6-1", hospital=EPHRATA))
    send(cad(-30, "at_hospital", "Medic 6-1"), cad(-20, "care_transferred", "Medic 6-1"))
    assert cards(EPHRATA) == [("coming", "")]
    assert Trip.objects.get(outcome="transferred").complaint == "Croup"


def test_a_late_transfer_mends_a_trip_that_was_closed_as_not_marked():
    send(cad(-30, "dispatched", "Medic 6-1"), cad(-20, "transporting", "Medic 6-1", hospital=LGH))
    send(cad(-10, "at_hospital", "Medic 6-1"), cad(-1, "responding", "Medic 6-1", incident="26-A2"))
    send(cad(-5, "care_transferred", "Medic 6-1"))
    assert Trip.objects.get().outcome == "transferred"


def test_a_trip_that_the_clock_closed_stays_closed():
    run(*TO_THE_SCENE, "T 6-1 LGH")
    wait(360)
    assert sweep()
    run("NOTE Rebuilt")
    assert cards() == []


def test_striking_a_redirect_takes_the_latest_report_back():
    run(*TO_THE_SCENE, "T 6-1 LGH")
    report("Croup")
    wait(1)
    send(wrong := cad(0, "transporting", "Medic 6-1", hospital=EPHRATA, incident="26-M0001"))
    report("Stridor", EPHRATA, same_patient=Trip.objects.get(outcome="").pk)
    send(cad(0, "correction", incident="26-M0001", corrects=wrong["id"]))
    assert cards() == [("coming", "Stridor")]


def test_two_patients_are_handed_over_one_at_a_time():
    run(*TO_THE_SCENE, "T 6-1 LGH")
    first = report("Croup")
    second = report("Burn")
    press("crew", "arrive", first)
    press("user", "transfer", second)
    assert cards() == [("waiting", "Croup")]
    assert Response.objects.get().status == "at_hospital"
    press("user", "transfer", first)
    assert Response.objects.get().status == "care_transferred"


def test_a_crews_redirect_takes_everyone_aboard():
    run(*TO_THE_SCENE, "T 6-1 LGH")
    first = report("Croup")
    _ = report("Burn")
    patches.redirect(actor=person("crew"), trip=first, hospital=hospital(EPHRATA))
    assert sorted(cards(EPHRATA)) == [("coming", "Burn"), ("coming", "Croup")]
    assert Response.objects.get().hospital == "Ephrata Community Hospital"


def test_a_press_holds_when_the_cads_clock_is_fast():
    send(cad(1, "dispatched", "Medic 6-1"), cad(5, "transporting", "Medic 6-1", hospital=LGH))
    press("user", "arrive", Trip.objects.get())
    assert cards() == [("waiting", "")]
    assert Response.objects.get().status == "at_hospital"


def test_unlisted_units_of_one_name_and_number_at_two_centers_never_meet():
    for slug, where in (("lancaster", LGH), ("york", EPHRATA)):
        call = {"center": slug, "incident": "26-0412"}
        send(cad(0, "dispatched", "M99", **call), cad(0, "transporting", "M99", hospital=where, **call))
        wait(1)
    send(cad(0, "at_hospital", "M99", center="york", incident="26-0412"))
    assert cards() == [("coming", "")]
    assert cards(EPHRATA) == [("waiting", "")]


def test_the_ed_can_tell_two_centers_units_of_one_name_apart(web):
    for slug in ("lancaster", "york"):
        send(cad(0, "dispatched", "M99", center=slug), cad(0, "transporting", "M99", hospital=LGH, center=slug))
    page = web("user").get(f"/inbound/{LGH}/").text
    assert "On the way (2)" in page
    assert page.count("from York County") == 1
    assert "from Lancaster County" not in page


def test_a_units_part_in_a_call_keeps_its_key():
    run(*TO_THE_SCENE)
    before = Response.objects.get().pk
    run("T 6-1 LGH", "AH 6-1", "CT 6-1", "T 6-1 Ephrata")
    assert Response.objects.get().pk == before
    assert Trip.objects.count() == 2


def rename(web, name):
    medic = unit()
    form = {"name": name, "level": "ALS", "agency": medic.agency_id, "center": medic.center_id, "is_active": "on"}
    web("supervisor").post(f"/manage/units/{medic.pk}/", form)


def test_a_unit_renamed_on_scene_keeps_its_call(web):
    run(*TO_THE_SCENE)
    rename(web, "Medic 61")
    run("NOTE Second floor")
    assert "Medic 61" not in free_units()
    assert "1 Demo Road" in web("crew").get(f"/crew/{unit('Medic 61').pk}/").text
    assert Incident.objects.get().flags == []


def test_a_renamed_unit_has_its_new_name_on_the_eds_screen(web):
    run(*TO_THE_SCENE, "T 6-1 LGH")
    rename(web, "Medic 61")
    assert "Medic 61" in web("user").get(f"/inbound/{LGH}/").text


def test_a_cad_can_finish_a_call_under_the_units_old_name(web):
    send(cad(-5, "dispatched", "Medic 6-1"))
    rename(web, "Medic 61")
    send(cad(0, "available", "Medic 6-1"))
    assert "Medic 61" in free_units()


def test_renaming_a_unit_doesnt_raise_its_prompt_again(web):
    send(cad(-7, "dispatched", "Medic 6-1"))
    before = Incident.objects.get().prompts.get().pk
    rename(web, "Medic 61")
    assert Incident.objects.get().prompts.values_list("pk", "unit").get() == (before, "Medic 61")


def test_a_form_left_open_since_the_last_patient_asks_before_it_goes(web):
    run(*TO_THE_SCENE, "T 6-1 LGH")
    form = OpenForm(web("crew"), "/patches/new/", having="request_id")
    run("AH 6-1", "AV 6-1", "CLOSE", *TO_THE_SCENE, "T 6-1 LGH")
    typed = {"unit": unit().pk, "hospital": LGH, "patient_class": 2, "complaint": "Croup"}
    assert "since this page was opened" in form.save(**typed).text
    assert cards() == [("coming", "")]
    form.save()
    assert cards() == [("coming", "Croup")]


def test_a_report_that_names_another_incident_doesnt_fill_this_calls_trip():
    run(*TO_THE_SCENE, "T 6-1 LGH")
    report("Croup", incident_number="26-0999")
    assert cards() == [("coming", ""), ("coming", "Croup")]


def test_a_transport_that_a_slow_clock_puts_before_the_last_call_still_reaches_the_ed():
    run(*TO_THE_SCENE, "AV 6-1")
    send(cad(-20, "dispatched", "Medic 6-1"), cad(-10, "transporting", "Medic 6-1", hospital=LGH))
    assert cards() == [("coming", "")]


def test_patients_in_one_ambulance_share_an_eta():
    run(*TO_THE_SCENE)
    report("Croup")
    second = report("Burn", eta_minutes=7)
    report("Fall")
    assert {trip.eta for trip in Trip.objects.all()} == {second.eta}


def test_a_crew_sees_its_present_patient_first(web):
    report("Croup")
    run(*TO_THE_SCENE, "T 6-1 LGH")
    report("Burn")
    page = web("crew").get(f"/crew/{unit().pk}/").text
    assert page.index("Burn") < page.index("Croup")


@pytest.mark.parametrize("last_call", [["AV 6-1"], ["T 6-1 LGH"]], ids=["no transport", "never finished"])
def test_a_form_left_open_since_the_last_call_asks_before_it_goes(web, last_call):
    run(*TO_THE_SCENE)
    form = OpenForm(web("crew"), "/patches/new/", having="request_id")
    run(*last_call)
    send(cad(0, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    typed = {"unit": unit().pk, "hospital": LGH, "patient_class": 2, "complaint": "Croup"}
    assert "has been sent on 26-A1" in form.save(**typed).text
    assert form.save().status_code == 302


def test_a_form_that_is_open_through_the_calls_own_statuses_goes_at_once(web):
    run(*TO_THE_SCENE)
    form = OpenForm(web("crew"), "/patches/new/", having="request_id")
    run("T 6-1 LGH")
    form.save(unit=unit().pk, hospital=LGH, patient_class=2, complaint="Croup")
    assert cards() == [("coming", "Croup")]


@pytest.fixture
def reopened_on_the_way(region, clock):
    send(cad(0, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    report("Croup")
    send(cad(1, "closed"), cad(2, "reopened"))


def test_reopening_leaves_a_unit_with_a_patient_on_the_call(reopened_on_the_way):
    assert "Medic 6-1" not in free_units()
    assert not Trip.objects.get().is_left_behind


@pytest.mark.parametrize("sent_again", [[], ["dispatched", "transporting"]])
def test_that_patient_arrives_with_the_unit(reopened_on_the_way, sent_again):
    for minutes, step in enumerate([*sent_again, "at_hospital"], start=3):
        send(cad(minutes, step, "Medic 6-1", hospital=LGH))
    assert cards() == [("waiting", "Croup")]
