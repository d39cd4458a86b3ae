"""Every screen and route gives the same verdict for a hospital and a need."""

import json

import lxml.html
import pytest

from dispatch.mci import services as casualties
from dispatch.patching.models import Trip
from dispatch.patching.services import patches
from divert.models import Need
from divert.services import capacity
from portal.region.models import Hospital
from tests.dispatch.helpers import EPHRATA, cad, center, incident_card, request, send, step, unit, wait
from tests.divert.helpers import FLOOD, adopt, declare, end
from tests.helpers import LGH, hospital, person
from tests.pages import OpenForm, filled_in, seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


def need(code):
    return Need.objects.get(code=code)


def trip_card(web):
    [card] = seen_in(web("crew").get(f"/crew/{unit().pk}/"), "//section[starts-with(@id, 'trip-')]")
    return card


@pytest.mark.parametrize(
    ("divert", "code", "state", "words"),
    [
        ("ed", "general", "diverting", "Diverting. ED divert covers this patient."),
        ("ed", "stemi", "diverting", "Diverting. ED divert covers this patient."),
        ("ed", "trauma", "accepting", "Accepting. ED divert doesn't cover trauma-center patients."),
        ("total", "general", "accepting", "Accepting. Total divert is for reference and doesn't stop an ambulance."),
        ("ed", "burn", "unsuited", "Not suited. It isn't listed for Burn. ED divert covers this patient."),
        ("flood", "direct", "closed", "Closed. Flood divert closes it to every patient."),
    ],
)
def test_the_destination_check_the_form_the_card_the_console_and_the_api_agree(web, api, divert, code, state, words):
    adopt(FLOOD)
    declare(divert)
    [checked] = seen_in(web("crew").get(f"/destination/?need={code}"), f"//*[@id='verdict-{LGH}']")
    assert checked.startswith(words)
    form = lxml.html.fromstring(web("crew").get("/patches/new/").text)
    [verdicts] = form.xpath(f"//select[@name='hospital']/option[@value='{LGH}']/@data-verdicts")
    assert json.loads(verdicts)[code] == [state, words]
    body = {"unit": "Medic 6-1", "hospital": LGH, "kind": "notification", "patient_class": 2, "complaint": "Unwell"}
    assert api("crew").post("/api/v1/patches/", body | {"need": code}).json()["need"] == code
    [trip] = api("crew").get("/api/v1/trips/").json()["results"]
    assert trip["need"] == code
    assert trip["verdict"] == state
    assert words in trip_card(web)
    assert ("call medical command" in trip_card(web)) is (state == "diverting")
    assert (words in seen(web("dispatcher").get("/console/lancaster/"))) is (state != "accepting")


def test_the_patch_button_carries_the_need_to_the_form(web):
    page = lxml.html.fromstring(web("crew").get("/destination/?need=stroke").text)
    [link] = page.xpath(f"//*[@id='verdict-{LGH}']//a[text()='Patch']/@href")
    assert filled_in(web("crew").get(link), "need") == ["stroke"]


def test_an_unknown_need_is_refused_by_name(api):
    body = {"unit": "Medic 6-1", "hospital": LGH, "kind": "command", "patient_class": 2, "complaint": "Unwell"}
    assert "There is no need “cva”" in api("crew").post("/api/v1/patches/", body | {"need": "cva"}).text


@pytest.mark.parametrize("divert", ["ed", "ct_neuro", "total"])
def test_a_crew_is_not_warned_en_route_of_a_divert_that_leaves_its_verdict_alone(web, divert):
    request(need=need("trauma"))
    declare(divert)
    assert "changed en route" not in trip_card(web)
    assert "command." not in trip_card(web)


def test_a_crew_is_warned_en_route_when_its_verdict_changes(web):
    request(need=need("stroke"))
    declare("ct_neuro")
    assert "has changed en route: Diverting. CT/Neuro divert covers this patient. Don't divert" in trip_card(web)


def test_a_crew_bound_for_a_diverting_hospital_is_told_that_it_has_opened(web):
    declare()
    request()
    end()
    assert "has changed en route: Accepting." in trip_card(web)
    assert "Don't divert" not in trip_card(web)


def test_an_overload_does_not_have_a_crew_call_command_about_an_open_hospital(web):
    for each in hospital().areas.get().hospitals.all():
        declare("ed", each.slug)
    request()
    assert "Accepting. It must accept despite its ED divert" in trip_card(web)
    assert "Don't divert" not in trip_card(web)


def test_with_no_need_given_a_divert_that_might_cover_the_patient_is_still_mentioned(web):
    send(cad(-1, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    declare("trauma")
    assert "It is on Trauma divert. No need is given for this patient" in trip_card(web)


def test_with_no_need_given_a_change_to_another_divert_isnt_called_accepting(web):
    declare("ed")
    send(cad(-1, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    declare("ct_neuro")
    assert "has changed en route. It is on CT/Neuro divert. No need is given" in trip_card(web)
    assert "Accepting" not in trip_card(web)


def test_a_changed_verdict_is_first_among_the_consoles_trips_and_is_counted(web):
    request(EPHRATA, "Medic 82-1")
    send(cad(-1, "dispatched", "Ambulance 6-2"), cad(0, "transporting", "Ambulance 6-2", hospital=EPHRATA))
    send(cad(-1, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    declare("ed")
    [panel] = seen_in(web("dispatcher").get("/console/lancaster/"), "//section[@id='trips']")
    assert panel.startswith("To hospitals (3) Tell: 1 Medic 6-1")


def test_changing_the_need_changes_the_verdict_but_not_the_hospitals_status(web):
    declare("ct_neuro")
    first = request(need=need("general"))
    request(need=need("stroke"), same_patient=first.trip_id)
    assert "Diverting. CT/Neuro divert covers this patient." in trip_card(web)
    assert "changed en route" not in trip_card(web)


def test_a_redirect_keeps_the_need(web):
    patches.redirect(actor=person("crew"), trip=request(need=need("stemi")).trip, hospital=hospital(EPHRATA))
    assert "Not suited. It isn't listed for PCI." in trip_card(web)
    assert "changed en route" not in trip_card(web)


def test_the_need_is_one_of_the_patients_details(web, api):
    declare("ct_neuro")
    request(need=need("stroke"))
    assert "Stroke or head injury" in seen(web("user").get(f"/inbound/{LGH}/"))
    assert "need" not in api("admin").get("/api/v1/trips/").json()["results"][0]
    assert "covers this patient" not in web("admin").get("/console/lancaster/").text


def test_signed_in_crews_see_a_hospitals_beds_notice_and_offload_wait(web, client):
    step(request(name="Ambulance 6-2"), "arrive")
    capacity.post(actor=person("user"), hospital=hospital(), free_beds=0, notice="Cath lab down")
    request()
    wait(12)
    [listed] = seen_in(web("crew").get("/destination/"), f"//*[@id='to-{LGH}']")
    for shown in (listed, trip_card(web)):
        assert "Free ED beds: 0 · Cath lab down · 12 min ago" in shown
        assert "offload" in shown
    assert "Cath lab down" not in client.get("/destination/").text


def test_a_bed_count_reaches_a_crew_that_is_on_its_way(room):
    request()
    screen = room.open(person("crew"), f"/crew/{unit().pk}/")
    capacity.post(actor=person("user"), hospital=hospital(), notice="Cath lab down")
    room.settle()
    assert "Cath lab down" in screen.text


def test_assigning_a_casualty_gives_the_verdict():
    declare("trauma")
    mci = casualties.declare(actor=person("dispatcher"), center=center(), location="the mill", patient_count=8)
    assigning = {
        "actor": person("dispatcher"),
        "mci": mci,
        "triage": "minor",
        "unit": "Medic 6-1",
        "hospital": hospital(),
    }
    assert "Diverting" not in casualties.assign(**assigning, tag="A1")
    warning = casualties.assign(**assigning, tag="A2", need=need("trauma"))
    assert warning.startswith("Lancaster General Hospital: Diverting. Trauma divert covers this patient.")


def test_an_advisory_does_not_say_that_an_overload_lifts_trauma_divert():
    for each in hospital().areas.get().hospitals.all():
        declare("ed", each.slug)
    declare("trauma", mode="add")
    send(cad(0, "received"))
    expected = "Lancaster General Hospital is on Trauma divert, but must accept other patients despite ED divert."
    assert expected in incident_card().advisory


def test_only_hospitals_that_can_treat_a_stroke_accept_one_and_they_come_first(client):
    found = client.get("/api/v1/destinations/?need=stroke&county=lancaster").json()["results"]
    verdicts = [each["verdict"] for each in found]
    assert verdicts == ["accepting"] * 12 + ["unsuited"] * 8


def test_where_nobody_has_a_capability_on_record_it_filters_nobody_and_the_page_says_so(client):
    Hospital.objects.update(capability_levels={})
    page = seen(client.get("/destination/?need=stemi"))
    assert "Not suited" not in page
    assert "No hospital is on record for PCI" in page


def test_a_closed_hospital_is_not_named_for_medical_command(client):
    adopt(FLOOD)
    declare()
    declare("flood", "lancaster-regional-medical-center")
    Hospital.objects.filter(slug=LGH).update(medical_command=False)
    first, *_ = client.get("/api/v1/destinations/?latitude=40.047&longitude=-76.304").json()["results"]
    assert first["call"] == "community-hospital"


def redirect_form(web, patch):
    return OpenForm(web("crew"), f"/trips/{patch.trip_id}/redirect/", "hospital")


def bound_for():
    return dict(Trip.objects.filter(outcome="").values_list("complaint", "hospital__slug"))


def test_a_crew_on_no_call_redirects_both_its_patients(web):
    first = request(complaint="Fall")
    request(complaint="Chest pain", need=need("stemi"))
    assert 'data-need="? stemi"' in web("crew").get(f"/trips/{first.trip_id}/redirect/").text
    redirect_form(web, first).save(hospital=EPHRATA)
    assert bound_for() == {"Fall": EPHRATA, "Chest pain": EPHRATA}


def test_an_earlier_patient_whom_nobody_marked_is_not_redirected_unless_ticked(web):
    request(complaint="Fall")
    wait(20)
    redirect_form(web, request(complaint="Chest pain")).save(hospital=EPHRATA)
    assert bound_for() == {"Fall": LGH, "Chest pain": EPHRATA}


def test_the_mass_casualty_page_marks_a_hospital_that_has_closed_and_its_patients(web):
    adopt(FLOOD)
    mci = casualties.declare(actor=person("dispatcher"), center=center(), location="the mill", patient_count=8)
    casualties.assign(
        actor=person("dispatcher"), mci=mci, tag="A1", triage="minor", unit="Medic 6-1", hospital=hospital()
    )
    declare("flood")
    page = web("dispatcher").get(mci.get_absolute_url())
    assert "On Flood divert, and closed to all patients" in seen_in(page, "//*[@id='mci-polls']")[0]
    assert "Lancaster General Hospital Closed" in seen_in(page, "//*[@id='mci-patients']")[0]


def test_a_closed_hospital_comes_after_the_others_that_suit(client):
    adopt(FLOOD)
    declare("flood")
    found = client.get("/api/v1/destinations/?need=trauma&county=lancaster").json()["results"]
    assert [each["verdict"] for each in found[:4]] == ["accepting", "accepting", "closed", "unsuited"]


def test_the_board_does_not_say_that_an_overload_lifts_trauma_divert(client):
    for each in hospital().areas.get().hospitals.all():
        declare("ed", each.slug)
    declare("trauma", mode="add")
    assert "must accept other patients" in seen_in(client.get("/"), f"//*[@id='row-{LGH}']")[0]
