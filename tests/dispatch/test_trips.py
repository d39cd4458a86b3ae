import re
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

pytestmark = pytest.mark.usefixtures("region")
BODY = {"unit": "medic 6-1", "hospital": LGH, "kind": "notification", "patient_class": 2, "complaint": "Croup"}
MINUTE = timedelta(minutes=1)


def test_the_queue_goes_by_class_then_command_then_age(api):
    asked = [(3, "command"), (1, "notification"), (4, "command"), (1, "command"), (2, "notification"), (1, "command")]
    for number, (patient_class, kind) in enumerate(asked):
        api("crew").post(
            "/api/v1/patches/", BODY | {"patient_class": patient_class, "kind": kind, "complaint": str(number)}
        )
    reply = api("dispatcher").get("/api/v1/patches/").json()
    assert ("".join(patch["complaint"] for patch in reply["results"]), reply["count"]) == ("351402", 6)


def test_a_request_sent_twice_makes_one_patch(api, transactional_db):
    assert [api("crew").post("/api/v1/patches/", BODY).status_code for _ in range(2)] == [201, 200]
    together(*[partial(request, request_id="once")] * 4)
    assert Patch.objects.count() == 2


def test_zero_is_a_value_and_a_name_is_never_stored(api, web):
    more = {"age": 0, "pulse": 0, "eta_minutes": 0, "sex": "F", "incident_number": "A-7b", "patient_name": "Secret"}
    reply = api("crew").post("/api/v1/patches/", BODY | more).json()
    assert (reply["age"], reply["pulse"], reply["ignored"]) == (0, 0, ["patient_name"])
    page = web("user").get(f"/inbound/{LGH}/").text
    assert "0 years, female, Croup" in page
    assert re.search(r"<dt>Pulse</dt>\s+<dd>0</dd>", page)
    assert "No ETA" not in page


@pytest.mark.parametrize("change", [{"unit": "681"}, {"hospital": "nowhere"}, {"patient_class": 5}, {"complaint": ""}])
def test_a_bad_request_names_its_field(api, change):
    reply = api("crew").post("/api/v1/patches/", BODY | change)
    assert (reply.status_code, next(iter(change)) in reply.json(), Trip.objects.count()) == (400, True, 0)


def test_patient_details_reach_only_the_agency_the_center_and_the_hospital(api, web):
    request(complaint="Croup")
    member("others", hospital("york-hospital"), center("york"), Agency.objects.get(slug="lancaster-north-ems"))
    urls = ["/", f"/inbound/{LGH}/", "/console/lancaster/", f"/crew/{unit().pk}/", "/manage/outbox/", "/manage/audit/"]
    for name, allowed in {"crew": True, "dispatcher": True, "user": True, "others": False, "admin": False}.items():
        assert ("Croup" in "".join(web(name).get(url).text for url in urls)) == allowed
        assert ("Croup" in api(name).get("/api/v1/patches/").text + api(name).get("/api/v1/trips/").text) == allowed


def test_the_ed_chimes_until_it_acknowledges_and_again_at_a_re_alert(web):
    patch = request()

    def chiming():
        return "data-alarm" in web("user").get(f"/inbound/{LGH}/").text

    assert chiming()
    step(patch, "acknowledge", "user")
    assert not chiming()
    assert "The ED acknowledged" in web("crew").get(f"/crew/{unit().pk}/").text
    act(act(patch, "assign"), "alert")
    assert chiming()


@pytest.mark.parametrize(("words", "seconds"), [("hasn't answered", 60), ("Left open", 600)])
def test_the_console_flags_an_unanswered_patch_and_one_left_open(web, clock, words, seconds):
    act(request(), "assign")
    for shift, hidden in ((seconds - 1, True), (1, False)):
        clock.shift(shift)
        flag = re.search(rf'<p\s+class="flag"([^>]*)>[^<]*{words}', web("dispatcher").get("/console/lancaster/").text)
        assert ("hidden" in flag[1]) == hidden


def test_a_redirect_tells_the_first_hospital_and_frees_the_channel(web):
    patch = act(request(complaint="Croup"), "assign")
    step(patch, "acknowledge", "user")
    new = patches.redirect(actor=person("crew"), trip=patch.trip, hospital=hospital("york-hospital"))
    page = web("user").get(f"/inbound/{LGH}/").text
    assert ("Medic 6-1 isn't coming" in page, "Croup" in page) == (True, False)
    assert (new.complaint, new.center, Patch.objects.get(pk=patch.pk).channel) == ("Croup", center("york"), None)
    with pytest.raises(Conflict):
        step(patch, "arrive")


def test_offload_times_on_the_board_and_in_the_report(web, api, client, clock):
    first, *others = [request() for _ in range(4)]
    for patch in others:
        step(patch, "arrive", "crew")
    clock.shift(10 * MINUTE)
    board = " ".join(web("crew").get("/").text.split())
    assert re.search(r"Inbound: 1 · Waiting to offload: 3 · Longest wait: <[^>]*>10 min", board)
    assert "Waiting to offload" not in client.get("/").text
    for patch, minutes, by in zip(others, (0, 20, 1), ("crew", "user", "user"), strict=True):
        clock.shift(minutes * MINUTE)
        step(patch, "transfer", by)
    step(first, "arrive")
    clock.shift(timedelta(hours=6))
    assert sweep()
    assert api("manager").get("/api/v1/reports/offload/").json()["tables"]["offload_times"][0] == {
        **{"hospital": "Lancaster General Hospital", "month": "2026-06", "offloads": 3, "median_min": 30},
        **{"90th_percentile_min": 31, "percent_within_standard": 66.7, "not_marked": 1},
    }


def test_details_are_erased_after_the_retention_period_and_the_times_stay(clock):
    step(request(age=0, history="Asthma"), "arrive")
    for shift, kept in ((timedelta(days=30, seconds=-1), True), (1, False)):
        clock.shift(shift)
        assert sweep()
        trip = Trip.objects.get()
        assert (bool(trip.headline), bool(trip.details), bool(trip.arrived_at)) == (kept, kept, True)


def test_a_divert_decision_keeps_the_status_prints_a_signature_line_and_is_counted(web, clock):
    declare()
    form = {"unit": unit().pk, "hospital": LGH, "destination": LGH, "physician": "ED attending", "against_advice": "on"}
    page = web("crew").post("/decisions/", form, follow=True).text
    assert ("ED divert" in page, "Signature of the patient" in page) == (True, True)
    clock.shift(30 * MINUTE)
    act(request(), "assign")
    tables = web("supervisor").get("/reports/patches/").context["tables"]
    assert [table.rows[0][-3:] for table in tables] == [[0, 0, 0], [1, 0, 1]]


def test_a_change_of_service_records_why_and_who_asked(api):
    url = f"/api/v1/units/{unit().pk}/service/"
    assert api("crew").post(url, {"in_service": False}).status_code == 400
    api("crew").post(url, {"in_service": False, "reason": "Flat tire"})
    assert (unit().in_service, unit().service.asked_by) == (False, "Demo crew")


def test_a_roster_imports_once_and_only_within_the_managers_reach(table, web):
    roster = (
        "Unit ID,Level,Service,County,Station\n7A,Medic,New EMS,Lancaster County,7\nE7,Engine,New EMS,lancaster,7\n"
    )
    assert "manage neither" in web("officer").post("/manage/import/units/", {"file": table(roster).open("rb")}).text
    assert "2 added" in command("import_units", table(roster))
    assert "2 unchanged" in command("import_units", table(roster))
    assert (unit("7A").level, unit("E7").apparatus, unit("E7").station) == ("ALS", "engine", unit("7A").station)
    with pytest.raises(CommandError, match="Row 4: there is no center"):
        command("import_units", table(roster + "8,BLS,New EMS,Atlantis"))


def test_an_updated_report_is_the_same_patient(web):
    trip = request(eta_minutes=5).trip
    assert 'value="Chest pain"' in web("crew").get(f"/patches/new/?trip={trip.pk}").text
    again = request(same_patient=trip.pk, pulse=40)
    assert (again.trip, again.trip.pulse, again.trip.eta, Patch.objects.count()) == (trip, 40, trip.eta, 1)


def test_the_patch_form_says_which_hospitals_are_diverting(web):
    declare()
    assert "Lancaster General Hospital (Lancaster): ED DIVERT" in web("crew").get("/patches/new/").text
