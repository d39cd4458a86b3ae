from datetime import timedelta
from functools import partial

import pytest
from django.core.management import CommandError

from dispatch.patching.models import Patch, Trip
from dispatch.patching.services import patches
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from portal.region.models import Agency
from tests.dispatch.helpers import act, center, request, step, unit
from tests.divert.helpers import declare
from tests.helpers import LGH, command, hospital, member, person, together
from tests.pages import filled_in, seen

pytestmark = pytest.mark.usefixtures("region")
BODY = {"unit": "medic 6-1", "hospital": LGH, "kind": "notification", "patient_class": 2, "complaint": "Croup"}
MINUTE = timedelta(minutes=1)


def inbound(web):
    return web("user").get(f"/inbound/{LGH}/")


def test_the_queue_goes_by_class_then_command_then_age(api):
    asked = [(3, "command"), (1, "notification"), (4, "command"), (1, "command"), (2, "notification"), (1, "command")]
    crew = api("crew")
    for number, (patient_class, kind) in enumerate(asked):
        crew.post("/api/v1/patches/", BODY | {"patient_class": patient_class, "kind": kind, "complaint": str(number)})
    reply = api("dispatcher").get("/api/v1/patches/").json()
    assert [int(patch["complaint"]) for patch in reply["results"]] == [3, 5, 1, 4, 0, 2]
    assert reply["count"] == 6


def test_a_request_sent_twice_makes_one_patch(api):
    assert api("crew").post("/api/v1/patches/", BODY).status_code == 201
    assert api("crew").post("/api/v1/patches/", BODY).status_code == 200
    assert Patch.objects.count() == 1


def test_a_request_sent_by_several_connections_at_once_makes_one_patch(transactional_db):
    together(*[partial(request, request_id="once")] * 4)
    assert Patch.objects.count() == 1


ZEROS = {"age": 0, "pulse": 0, "eta_minutes": 0, "sex": "F", "incident_number": "A-7b"}


def test_the_api_keeps_a_zero(api):
    reply = api("crew").post("/api/v1/patches/", BODY | ZEROS).json()
    assert reply["age"] == 0
    assert reply["pulse"] == 0


def test_the_ed_is_shown_a_zero(api, web):
    api("crew").post("/api/v1/patches/", BODY | ZEROS)
    page = seen(inbound(web))
    assert "0 years, female, Croup" in page
    assert "Pulse 0" in page
    assert "No ETA" not in page


def test_a_patients_name_is_never_stored(api):
    reply = api("crew").post("/api/v1/patches/", BODY | {"patient_name": "Secret"})
    assert reply.json()["ignored"] == ["patient_name"]
    assert "Secret" not in str(Trip.objects.values().get())


@pytest.mark.parametrize(
    ("field", "value"), [("unit", "681"), ("hospital", "nowhere"), ("patient_class", 5), ("complaint", "")]
)
def test_a_bad_request_names_its_field(api, field, value):
    reply = api("crew").post("/api/v1/patches/", BODY | {field: value})
    assert reply.status_code == 400
    assert field in reply.json()
    assert not Trip.objects.exists()


@pytest.mark.parametrize(
    ("name", "may_read"), [("crew", True), ("dispatcher", True), ("user", True), ("others", False), ("admin", False)]
)
def test_patient_details_reach_only_the_agency_the_center_and_the_hospital(api, web, name, may_read):
    request(complaint="Croup")
    member("others", hospital("york-hospital"), center("york"), Agency.objects.get(slug="lancaster-north-ems"))
    urls = ["/", f"/inbound/{LGH}/", "/console/lancaster/", f"/crew/{unit().pk}/", "/manage/outbox/", "/manage/audit/"]
    browser = web(name)
    assert any("Croup" in browser.get(url).text for url in urls) == may_read
    script = api(name)
    assert any("Croup" in script.get(url).text for url in ("/api/v1/patches/", "/api/v1/trips/")) == may_read


def is_chiming(web):
    return "data-alarm" in inbound(web).text


def test_the_ed_chimes_until_it_acknowledges(web):
    patch = request()
    assert is_chiming(web)
    step(patch, "acknowledge")
    assert not is_chiming(web)


def test_the_ed_chimes_again_at_a_re_alert(web):
    patch = request()
    step(patch, "acknowledge")
    act(patch, "assign")
    act(patch, "alert")
    assert is_chiming(web)


def test_the_crew_sees_that_the_ed_acknowledged(web):
    step(request(), "acknowledge")
    assert "The ED acknowledged" in seen(web("crew").get(f"/crew/{unit().pk}/"))


@pytest.mark.parametrize(("words", "seconds"), [("hasn't answered", 60), ("Left open", 600)])
def test_the_console_flags_an_unanswered_patch_and_one_left_open(web, clock, words, seconds):
    act(request(), "assign")
    clock.shift(seconds - 1)
    page = web("dispatcher").get("/console/lancaster/")
    assert words not in seen(page)
    assert words in page.text, "The flag must be on the page already, for the script to reveal"
    clock.shift(1)
    assert words in seen(web("dispatcher").get("/console/lancaster/"))


@pytest.fixture
def redirected(region):
    """The patch to Lancaster General of a patient who has since been redirected to York."""
    patch = act(request(complaint="Croup"), "assign")
    step(patch, "acknowledge")
    patches.redirect(actor=person("crew"), trip=patch.trip, hospital=hospital("york-hospital"))
    return patch


def test_a_redirect_tells_the_first_hospital_and_takes_back_the_report(redirected, web):
    page = inbound(web)
    assert "Medic 6-1 isn't coming" in seen(page)
    assert "Croup" not in page.text


def test_a_redirect_carries_the_report_to_the_new_hospitals_center(redirected):
    new = Trip.objects.get(hospital=hospital("york-hospital"))
    assert new.complaint == "Croup"
    assert new.center == center("york")


def test_a_redirect_frees_the_channel(redirected):
    assert Patch.objects.get(pk=redirected.pk).channel is None


def test_a_redirected_patient_cant_arrive_at_the_first_hospital(redirected):
    with pytest.raises(Conflict):
        step(redirected, "arrive")


@pytest.fixture
def queue(region, clock):
    """Four patches. The first is inbound, and the others have waited ten minutes to offload."""
    found = [request() for _ in range(4)]
    for patch in found[1:]:
        step(patch, "arrive")
    clock.shift(10 * MINUTE)
    return found


def test_the_board_shows_crews_the_wait_to_offload(queue, web):
    assert "Inbound: 1 · Waiting to offload: 3 · Longest wait: 10 min" in seen(web("crew").get("/"))


def test_the_public_isnt_shown_the_wait_to_offload(queue, client):
    assert "Waiting to offload" not in client.get("/").text


def test_the_offload_report_times_each_transfer_and_counts_those_never_marked(queue, api, clock):
    forgotten, after_10, after_30, after_31 = queue
    step(after_10, "transfer", by="crew")
    clock.shift(20 * MINUTE)
    step(after_30, "transfer", by="user")
    clock.shift(MINUTE)
    step(after_31, "transfer", by="user")
    step(forgotten, "arrive")
    clock.shift(timedelta(hours=6))
    assert sweep()
    assert api("manager").get("/api/v1/reports/offload/").json()["tables"]["offload_times"][0] == {
        "hospital": "Lancaster General Hospital",
        "month": "2026-06",
        "offloads": 3,
        "median_min": 30,
        "90th_percentile_min": 31,
        "percent_within_standard": 66.7,
        "not_marked": 1,
    }


def trip_after(clock, delay):
    step(request(age=0, history="Asthma"), "arrive")
    clock.shift(delay)
    assert sweep()
    return Trip.objects.get()


def test_details_are_kept_for_the_retention_period(clock):
    trip = trip_after(clock, timedelta(days=30, seconds=-1))
    assert trip.headline
    assert trip.details


def test_details_are_erased_after_the_retention_period_and_the_times_stay(clock):
    trip = trip_after(clock, timedelta(days=30))
    assert not trip.headline
    assert not trip.details
    assert trip.arrived_at


@pytest.fixture
def decision_page(web, clock):
    declare()
    form = {"unit": unit().pk, "hospital": LGH, "destination": LGH, "physician": "ED attending", "against_advice": "on"}
    return web("crew").post("/decisions/", form, follow=True)


def test_a_divert_decision_keeps_the_hospitals_status(decision_page):
    assert "ED divert" in seen(decision_page)


def test_a_decision_against_advice_prints_a_signature_line(decision_page):
    assert "Signature of the patient" in seen(decision_page)


def test_the_patch_report_counts_a_divert_decision(decision_page, web, clock):
    clock.shift(30 * MINUTE)
    act(request(), "assign")
    patch_table, decision_table = web("supervisor").get("/reports/patches/").context["tables"]
    assert patch_table.rows[0][-3:] == [0, 0, 0]
    assert decision_table.rows[0][-3:] == [1, 0, 1]


def test_going_out_of_service_needs_a_reason(api):
    assert api("crew").post(f"/api/v1/units/{unit().pk}/service/", {"in_service": False}).status_code == 400


def test_a_change_of_service_records_who_asked(api):
    api("crew").post(f"/api/v1/units/{unit().pk}/service/", {"in_service": False, "reason": "Flat tire"})
    assert not unit().in_service
    assert unit().service.asked_by == "Demo crew"


ROSTER = "Unit ID,Level,Service,County,Station\n7A,Medic,New EMS,Lancaster County,7\nE7,Engine,New EMS,lancaster,7\n"


def test_an_officer_cant_import_another_agencys_roster(table, web):
    with table(ROSTER).open("rb") as file:
        assert "manage neither" in seen(web("officer").post("/manage/import/units/", {"file": file}))


def test_a_roster_imports_once(table):
    assert "2 added" in command("import_units", table(ROSTER))
    assert "2 unchanged" in command("import_units", table(ROSTER))


def test_a_rosters_own_words_give_each_units_level_and_station(table):
    command("import_units", table(ROSTER))
    assert unit("7A").level == "ALS"
    assert unit("E7").apparatus == "engine"
    assert unit("E7").station == unit("7A").station


def test_a_roster_names_the_row_with_an_unknown_center(table):
    with pytest.raises(CommandError, match="Row 4: there is no center"):
        command("import_units", table(ROSTER + "8,BLS,New EMS,Atlantis"))


def test_the_form_for_an_update_starts_with_the_last_report(web):
    trip = request().trip
    assert filled_in(web("crew").get(f"/patches/new/?trip={trip.pk}"), "complaint") == ["Chest pain"]


def test_an_updated_report_is_the_same_patient():
    trip = request(eta_minutes=5).trip
    updated = request(same_patient=trip.pk, pulse=40).trip
    assert updated == trip
    assert updated.pulse == 40
    assert updated.eta == trip.eta
    assert Patch.objects.count() == 1


def test_the_patch_form_says_which_hospitals_are_diverting(web):
    declare()
    assert "Lancaster General Hospital (Lancaster): ED DIVERT" in seen(web("crew").get("/patches/new/"))
