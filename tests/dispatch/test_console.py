import re
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident, Response, RunCard
from dispatch.incidents.services import actions
from dispatch.patching.models import Trip
from dispatch.profiles import loading
from dispatch.prompts.models import Prompt
from dispatch.units.models import CenterSetup, Unit
from portal.clock.sweep import sweep
from portal.core.errors import Conflict, Refused
from portal.region.models import Hospital, Region
from tests.dispatch.helpers import cad, center, request, send, typed, unit
from tests.divert.helpers import declare, end, renew
from tests.helpers import LGH, command, person

pytestmark = pytest.mark.usefixtures("region", "clock")
MINUTE = timedelta(minutes=1)


def card(slug="lancaster"):
    return ConsoleState(center(slug), timezone.now()).cards()[0]


def opened(slug):
    """In box 1, and of no listed type, which needs one BLS unit."""
    actions.open_incident(actor=person("admin"), center=center(slug), type="Unlisted", address="1 Demo Road", box="1")


def recommended(slug="lancaster"):
    return [each.name for each, _ in card(slug).recommendation.units]


def turn_over(slug):
    prompt = next(each for each in ConsoleState(center(slug), timezone.now()).prompts() if each.name == "next_due")
    actions.answer(actor=person("admin"), prompt=prompt, how="next_due", unit=prompt.next_unit.name)
    return prompt.next_unit.name


def test_the_run_card_skips_units_that_are_out_and_counts_a_micu_once():
    typed("NEW C1 12 Example Street @1")
    assert recommended() == ["Medic 6-1", "Ambulance 6-2"]
    assert "12 Example Street" in card().announcement
    typed("OOS 6-1 flat tire")
    typed("OOS 6-2 no crew")
    assert recommended() == ["MICU 6-3", "Ambulance 82-2"]
    typed("OOS 6-3 repairs")
    assert (recommended(), [str(each) for each in card().recommendation.also_alert]) == (
        ["Medic 82-1", "Ambulance 82-2"],
        ["Station 6"],
    )
    with pytest.raises(Conflict, match="out of service"):
        typed("D 6-1")


def test_when_the_card_runs_out_the_nearest_unit_is_next():
    RunCard.objects.all().delete()
    north = unit("Medic 82-1").station
    send(cad(0, "received", type="C2", latitude=north.latitude, longitude=north.longitude))
    assert recommended() == ["Ambulance 82-2"]


def test_berks_tries_the_second_crew_and_takes_the_failed_one_out_of_service(clock):
    opened("berks")
    typed("D 682", "berks")
    clock.shift(7 * MINUTE)
    assert turn_over("berks") == "683"
    assert (unit("682").in_service, Prompt.objects.filter(unit="682", answered_at=None).count()) == (False, 0)
    assert typed("FE 683", "berks").said == "683: responding."


@pytest.mark.parametrize(
    ("slug", "first", "second", "after_an_hour"),
    [("centre", "2501", "2201", 1), ("york", "Ambulance 1", "Ambulance 46", 2)],
)
def test_after_a_turnover_the_next_due_goes_too(clock, slug, first, second, after_an_hour):
    opened(slug)
    typed("D", slug)
    clock.move_to(Prompt.objects.get(name="next_due").due_at.timestamp())
    assert sweep()
    assert turn_over(slug) == second
    typed("CLOSE", slug)
    opened(slug)
    clock.shift(60 * MINUTE - timedelta(seconds=1))
    assert recommended(slug) == [first, second]
    clock.shift(1)
    assert len(recommended(slug)) == after_an_hour
    typed(f"IN {first}", slug)
    assert recommended(slug) == [first]


def test_york_honours_one_re_alert():
    opened("york")
    for _ in range(2):
        typed("D Medic 46", "york")
    with pytest.raises(Conflict, match="re-alert"):
        typed("D Medic 46", "york")


def test_an_ignored_prompt_goes_up_and_its_answer_is_logged(web, api, clock, mailoutbox):
    send(cad(0, "dispatched", "Medic 6-1"))
    for seconds, mails in ((479, 0), (1, 1)):
        clock.shift(seconds)
        assert sweep()
        assert sweep()
        assert [mail.to for mail in mailoutbox] == [["supervisor@example.org"]] * mails
    (prompt,) = api("dispatcher").get("/api/v1/prompts/").json()["results"]
    assert [api("dispatcher").post(f"/api/v1/prompts/{prompt['id']}/answer/").status_code for _ in range(2)] == [
        204,
        409,
    ]
    assert (Prompt.objects.get(name="next_due").answered_by, Prompt.objects.get(name="next_due").answered_at) == (
        person("dispatcher"),
        timezone.now(),
    )
    tables = api("supervisor").get("/api/v1/reports/compliance/").json()["tables"]
    assert (tables["prompts"][0]["median_min"], tables["turnovers"][0]["turnovers"]) == (2, 1)


def test_the_advisory_covers_the_nearest_trauma_center_and_renews_when_a_status_changes():
    declare("trauma", "ms-hershey-medical-center")
    declare("ed", "gettysburg-hospital")
    send(cad(0, "received", center="lebanon"))

    def advise():
        shown = card("lebanon")
        actions.note(actor=person("admin"), incident=shown.incident, event="advised", note=shown.told)
        return shown.advisory

    assert advise() == "M.S. Hershey Medical Center is on Trauma divert."
    renew("trauma", "ms-hershey-medical-center")
    assert card("lebanon").advisory == ""
    end("trauma", "ms-hershey-medical-center")
    assert "have ended" in advise()
    assert card("lebanon").advisory == ""


def test_cancelling_checks_who_may():
    typed("NEW C2 1 Demo Road")
    typed("D 6-2")
    asking = {"actor": person("dispatcher"), "incident": Incident.objects.get(), "unit": "Ambulance 6-2"}
    provider = next(rule.who for rule in loading.named("ehsf").may_cancel if rule.certification)
    for who, message in (("Someone else", "only by"), (provider, "certification number")):
        with pytest.raises(Refused, match=message):
            actions.cancel(**asking, who=who)
    assert actions.cancel(**asking, who=provider, certification="123456")
    assert Response.objects.get().status == "cancelled"


def test_centre_relays_a_request_from_someone_who_may_not_cancel_als():
    opened("centre")
    typed("D Medic 25", "centre")
    police = next(rule.who for rule in loading.named("centre").may_cancel if "olice" in rule.who)
    assert not actions.cancel(actor=person("admin"), incident=Incident.objects.get(), unit="Medic 25", who=police)
    assert Response.objects.get().is_active


def test_multnomahs_acknowledgements_dispositions_and_service_codes(web):
    CenterSetup.objects.update(profile="multnomah")
    typed("NEW SICK 1 Demo Road")
    typed("D 6-1")
    web("crew").post(f"/incidents/{Incident.objects.get().pk}/status/", {"unit": "Medic 6-1", "event": "responding"})
    assert "Not yet received" in web("crew").get(f"/crew/{unit().pk}/").text
    typed("ACK 6-1")
    assert "Not yet received" not in web("crew").get(f"/crew/{unit().pk}/").text
    for line in ("CLOSE E3", "7V 6-1"):
        with pytest.raises(Refused):
            typed(line)
    for line in ("CLOSE e3t", "7M 6-1 diner", "7A 6-2"):
        typed(line)
    assert (Incident.objects.get().disposition, Response.objects.get().is_active) == ("E3T", False)
    assert (unit().in_service, unit("Ambulance 6-2").in_service) == (True, False)


def test_transporting_and_the_inbound_screen_share_every_time(web, clock):
    for line in ("NEW C1 1 Demo Road", "D 6-1", "OS 6-1", "T 6-1 LGH"):
        typed(line)
    trip = request(complaint="Croup").trip
    assert (Trip.objects.count(), trip.incident_number) == (1, "26-M0001")
    clock.shift(5 * MINUTE)
    web("user").post(f"/trips/{trip.pk}/", {"action": "arrive"})
    clock.shift(7 * MINUTE)
    typed("CT 6-1")
    trip, response = Trip.objects.get(), Response.objects.get()
    assert (trip.arrived_at, trip.ended_at - trip.arrived_at, trip.hospital.slug) == (
        response.at_hospital,
        7 * MINUTE,
        LGH,
    )


def test_a_correction_keeps_the_old_entry_and_withdraws_a_prompt(web, clock):
    send(cad(-10, "dispatched", "Medic 6-1"), late := cad(-1, "responding", "Medic 6-1"))
    url = f"/incidents/{Incident.objects.get().pk}/correct/?entry={late['id']}"
    page = web("dispatcher").post(url, {"at": "2026-06-10T11:52", "reason": "Missed on the radio"}, follow=True).text
    assert "<del>Medic 6-1 responding</del>" in page
    assert (Response.objects.get().responding, Prompt.objects.get().is_moot) == (timezone.now() - 8 * MINUTE, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ZZ", "isn't a command"),
        ("R 99", "no unit"),
        ("NEW 14 Oak Street", "isn't an incident type"),
        ("R 6-1", "isn't on"),
        ("D 6-1", "Say which"),
    ],
)
def test_a_bad_command_says_why(line, message):
    send(cad(0, "received"), cad(0, "received", incident="2"))
    with pytest.raises(Refused, match=message):
        typed(line)


def test_the_consoles_queries_do_not_grow_with_its_incidents(web):
    client, counts = web("dispatcher"), []
    for size in (2, 2, 12):
        for number in range(size):
            send(
                cad(-7, "dispatched", "Medic 6-1", incident=f"{size}-{number}"),
                cad(0, "received", incident=f"n{number}"),
            )
        with CaptureQueriesContext(connection) as queries:
            client.get("/console/lancaster/")
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_run_cards_are_edited_and_imported(web, table):
    form = {"center": center().pk, "box": "9", "stations": "Station 82\nStation 7", "needs": "2 ALS"}
    assert "no station “Station 7”" in web("supervisor").post("/manage/run-cards/add/", form).text
    web("supervisor").post("/manage/run-cards/add/", form | {"stations": "82\n6"})
    typed("NEW C3 1 Demo Road @9")
    assert recommended() == ["Medic 82-1", "Medic 6-1"]
    assert "1 updated" in command("import_run_cards", table('center,box,stations,needs\nLancaster,9,"56, 6",1 QRS'))
    assert recommended() == ["QRS 56"]
    with pytest.raises(CommandError, match=r"Row 2: .*isn't a number and a type"):
        command("import_run_cards", table("center,box,stations,needs\nLancaster,9,6,lots of them"))


def test_the_demos_shift_plays_through_the_intake(web, clock):
    assert web("dispatcher").post("/console/lancaster/shift/").status_code == 404
    Region.objects.update(is_demo=True)
    web("dispatcher").post("/console/lancaster/shift/")
    clock.shift(121)
    assert sweep()
    assert (Incident.objects.count(), Trip.objects.get().outcome) == (3, "transferred")
    assert Prompt.objects.filter(is_raised=True, answered_at=None).count() == 1


@pytest.mark.parametrize(
    ("line", "units", "words"),
    [
        ("NEW FALL 1 Demo Road @2", ["Ambulance 46"], "Fall Victim, Emergency,"),
        ("NEW FALL 1 Demo Road @2 !1", ["Medic 46", "Ambulance 46"], "Fall Victim, Class 1,"),
        ("NEW ELECHAZ !3 1 Demo Road @2", ["Engine 46", "Ambulance 46"], "Class 3,"),
    ],
)
def test_a_response_class_chooses_the_ambulances_and_is_announced(line, units, words):
    typed(line, "york")
    assert (recommended("york"), words in card("york").announcement) == (units, True)


def test_a_cads_class_holds_until_the_priority_changes():
    send(cad(0, "received", type="Unlisted", box="1", priority="1"))
    assert (recommended(), card().incident.urgency) == (["Medic 6-1", "Ambulance 6-2"], "Class 1")
    send(cad(1, "updated", priority="routine"))
    assert (recommended(), card().incident.urgency) == (["Ambulance 6-2"], "Non-emergency")
    with pytest.raises(Refused, match="!1, !2, !3, !emergency"):
        typed("NEW C1 1 Demo Road !9")


def test_berks_pages_again_as_a_second_dispatch(web, clock):
    opened("berks")
    typed("D 682", "berks")
    clock.shift(5 * MINUTE)
    assert "Squad 680, second dispatch, 1 Demo Road, Unlisted, 1205." in web("admin").get("/console/berks/").text


@pytest.mark.parametrize(("name", "then"), [("Medic 46", "page_unit"), ("Engine 46", "call_duty_officer")])
def test_yorks_unanswered_station_check_goes_on_after_closing(clock, name, then):
    opened("york")
    for line in (f"D {name}", f"R {name}", f"AV {name}", "CLOSE"):
        typed(line, "york")
    clock.shift(61 * MINUTE)
    actions.answer(actor=person("admin"), prompt=Prompt.objects.get(name="station_check"), how="no_answer")
    assert [prompt.name for prompt in Prompt.objects.filter(answered_at=None)] == [then]


def test_whoever_chooses_a_destination_is_shown_its_divert(web):
    declare("ed")
    send(cad(-2, "dispatched", "Medic 6-1"), cad(-1, "on_scene", "Medic 6-1"))
    assert re.search(r"Lancaster General Hospital: ED DIVERT\s*<", web("crew").get(f"/crew/{unit().pk}/").text)
    assert "(Lancaster): ED DIVERT<" in web("crew").get("/patches/new/").text
    assert typed("T 6-1 LGH").said.endswith("It is on ED divert.")
    assert "Its status: ED divert." in web("dispatcher").get("/console/lancaster/").text


def test_due_prompts_that_dont_fit_are_counted(web, monkeypatch):
    monkeypatch.setattr("dispatch.console.state.MOST_SHOWN", 2)
    send(*(cad(-7, "dispatched", f"Unit {number}") for number in range(5)))
    assert "Older prompts that are also due: 3" in web("dispatcher").get("/console/lancaster/").text


def test_events_that_correct_each_other_still_make_an_incident():
    send(cad(0, "received", id="a", corrects="b"), cad(1, "received", id="b", corrects="a"))
    assert Incident.objects.get().opened_at == timezone.now()


def test_close_wont_take_a_unit_and_asks_first_about_a_patient_on_the_way(web):
    send(cad(-2, "dispatched", "Medic 6-1"), cad(-1, "transporting", "Medic 6-1", hospital=LGH))
    with pytest.raises(Refused, match="whole incident"):
        typed("CLOSE 6-1")
    asked, client = typed("CLOSE").go_to, web("dispatcher")
    assert "is still on the way" in client.get(asked).text
    client.post(asked)
    typed("NEW C1 1 Demo Road @1")
    assert "Medic 6-1" not in recommended()


def test_undoing_a_close_gives_the_units_back_and_reopening_recommends_afresh(web):
    send(cad(-1, "dispatched", "Medic 6-1", type="C2", box="1"))
    url, client = f"/incidents/{Incident.objects.get().pk}/act/", web("dispatcher")
    typed("CLOSE")
    client.post(url, {"action": "undo_closing"})
    assert (Response.objects.get().is_active, Prompt.objects.filter(answered_at=None).count()) == (True, 1)
    typed("CLOSE")
    client.post(url, {"action": "reopen"})
    assert typed("D").said == "Dispatched Ambulance 6-2 to 26-A1."


def test_the_last_patients_hospital_isnt_taken_for_the_next():
    send(cad(-9, "dispatched", "Medic 6-1"), cad(-8, "transporting", "Medic 6-1", hospital=LGH), cad(-7, "closed"))
    send(cad(-1, "dispatched", "Medic 6-1", incident="26-A2"))
    with pytest.raises(Refused, match="which hospital"):
        typed("T 6-1")


def test_a_unit_on_two_incidents_and_a_repeated_address_are_pointed_out(web):
    send(cad(-1, "on_scene", "Medic 6-1", address="1 Demo Road"), cad(-90, "dispatched", "Medic 6-1", incident="26-A0"))
    typed("NEW C1 1 demo road")
    page = web("dispatcher").get("/console/lancaster/").text
    assert ("On scene (1)" in page, page.count("on another incident too"), page.count("has this address")) == (
        True,
        2,
        1,
    )


def test_a_run_card_takes_stations_with_commas_and_refuses_a_misspelt_need(web):
    client, data = web("supervisor"), {"center": center().pk, "box": "9", "stations": "Station 82, 6"}
    assert "isn&#x27;t one of: ALS" in client.post("/manage/run-cards/add/", data | {"needs": "1 ASL"}).text
    assert "Station 82, Station 6<" in client.post("/manage/run-cards/add/", data, follow=True).text


def test_a_unit_with_no_station_is_recommended_last():
    Unit.objects.filter(center=center()).exclude(name__in=["Ambulance 6-2", "Ambulance 82-2"]).update(in_service=False)
    Unit.objects.filter(name="Ambulance 6-2").update(station=None)
    opened("lancaster")
    assert recommended() == ["Ambulance 82-2"]
    typed("OOS 82-2 no crew")
    assert recommended() == ["Ambulance 6-2"]


def test_a_hospital_with_no_county_or_position_is_in_every_advisory():
    declare("ed", Hospital.objects.create(name="Mercy", slug="mercy").slug)
    opened("york")
    assert "Mercy is on ED divert." in card("york").advisory


def test_a_call_that_is_upgraded_gets_the_units_that_it_still_needs():
    typed("NEW FALL 1 Demo Road @2 !3", "york")
    typed("D", "york")
    for code, more in (("2", None), ("1", ["Medic 46"])):
        actions.update(actor=person("admin"), incident=Incident.objects.get(), priority=code)
        assert (card("york").recommendation and recommended("york")) == more
    assert typed("D", "york").said.startswith("Dispatched Medic 46 to")
    assert card("york").recommendation is None
