import pytest

from dispatch.incidents.models import Incident, RunCard
from dispatch.mci import services as casualties
from dispatch.sop.models import LogbookEntry, ProcedureRun
from portal.core.errors import Conflict
from tests.dispatch.helpers import (
    add_units,
    cad,
    card_of,
    center,
    console_state,
    due_prompts,
    incident_card,
    recommended,
    send,
    typed,
    wait,
)
from tests.divert.helpers import declare, end
from tests.helpers import staff

pytestmark = pytest.mark.usefixtures("region", "clock")

PROSPECT = {"municipality": "York City", "address": "232 Prospect St", "cross_streets": "Susquehanna Ave/Pierce St"}
AT_PROSPECT = "In York City, 232 Prospect St cross street of Susquehanna Ave/Pierce St"
DRIVE = {"municipality": "Springettsbury Twp", "address": "50 Commons Drive"}


def run(*lines):
    for line in lines:
        outcome = typed(line, "york")
    return outcome


def york(minutes, event, unit=None, **fields):
    return cad(minutes, event, unit, center="york", **fields)


def call(**facts):
    send(york(0, "received", **facts))


def said():
    return incident_card("york").announcement


def needs():
    return console_state("york").fleet.needs(Incident.objects.get())


@pytest.mark.parametrize(
    ("facts", "units", "words"),
    [
        ({"type": "ALARM", **PROSPECT}, ["E99-1"], f"{AT_PROSPECT}, Fire Alarm, E99-1 is due"),
        (
            {"type": "CHEST", "priority": "1", **PROSPECT},
            ["MICU250"],
            f"{AT_PROSPECT}, Chest Pain, Class 1, MICU250 is due",
        ),
        (
            {"type": "SFR", "safety": "result of a domestic involving a gun", **PROSPECT},
            ["E99-1", "TK99"],
            f"{AT_PROSPECT}, Structure Fire Residential, result of a domestic involving a gun, E99-1, TK99 are due",
        ),
        (
            {"type": "SFH", "alarm": 2, **PROSPECT},
            ["E99-1", "TK99"],
            f"Second Alarm Assignment, {AT_PROSPECT}, Structure Fire High Risk, E99-1, TK99 are due",
        ),
        (
            {"type": "FALL", "priority": "2", **PROSPECT},
            ["CCA182"],
            f"York County, {AT_PROSPECT}, Fall Victim, Class 2, CCA182 is due",
        ),
        (
            {"type": "TRANSFER", **DRIVE},
            ["E99-1"],
            "Transfer Assignment In Springettsbury Twp, 50 Commons Drive, E99-1 is due",
        ),
        ({"type": "STANDBY", "address": "EMSSta89-1"}, ["MICU250"], "MICU250 standby in your station for EMSSta89-1"),
        (
            {
                "type": "RENDEZVOUS",
                "municipality": "West Manchester Twp",
                "address": "RT74/RT30",
                "caller": "A6",
                "requested_hospital": "york-hospital",
            },
            ["MICU250"],
            "Coming from West Manchester Twp RT74/RT30 rendezvous with A6 en-route to York Hospital, MICU250 is due",
        ),
        (
            {"type": "SFH", "municipality": "Peach Bottom Twp", "address": "PBAPS, 1848 Lay Rd", "box": "57"},
            ["E99-1", "TK99"],
            "York County In Peach Bottom Twp, Structure Fire High Risk, Box 57, E99-1, TK99 are due",
        ),
    ],
)
def test_4_7_5_and_4_8_5_the_example_announcements(facts, units, words):
    add_units("york", "Station 99", E99_1="engine", TK99="truck", MICU250="MICU")
    send(york(-1, "received", **facts), *(york(place / 100, "dispatched", name) for place, name in enumerate(units)))
    assert said() == f"{words}, 1200."


@pytest.mark.parametrize(
    "lines",
    [
        ["NEW SFH, Peach Bottom Nuclear Plant, Lay Rd @1"],
        ["NEW SFH, PBAPS @1", "SET address Lay Rd"],
        ["NEW SFH, Lay Rd @1", "SET cross PBAPS gate"],
        ["NEW MCI4, PBAPS, Lay Rd @1"],
    ],
)
def test_4_8_5_the_power_station_is_never_voiced_and_its_safety_is(lines):
    run(*lines, "SET safety stage away")
    everything = [said(), *(card.announcement for card in console_state("york").prompt_cards())]
    assert "stage away" in said()
    assert [words for words in everything if "Lay Rd" in words or "PBAPS" in words] == []


def test_4_8_5_a_transfer_names_only_the_unit_that_moves():
    run("NEW TRANSFER, Station 89-1 @1", "D Ambulance 46")
    assert said() == "Transfer Assignment Station 89-1, Ambulance 46 is due, 1200."


@pytest.mark.parametrize(("patients", "is_read_out"), [(10, False), (11, True)])
def test_4_23_7_the_hospitals_alert_is_read_out_from_11_patients(patients, is_read_out):
    call(type="MCI4", patients=patients)
    assert any(card.announcement for card in console_state("york").prompt_cards()) == is_read_out


def test_4_9_every_type_has_units_or_a_reason_for_none():
    profile = console_state("york").setup.sop
    bare = {each.code for each in profile.types if not (each.needs or each.plan or each.patients)}
    notifications = {each.code for each in profile.types if each.category == "other"}
    assert bare - notifications == {"MAYDAY", "ALERT1", "TRANSFER", "STANDBY"}


def test_4_8_5_a_stations_second_call():
    run("NEW FALL 1 Demo Road @1 !2", "D", "NEW CHEST 120 Davies Drive @1 !1")
    words = "120 Davies Drive, Chest Pain, Class 1, Station 1 personnel 2nd Call, MICU 1 is due, 1200."
    assert card_of("120 Davies Drive", "york").announcement == words


def test_4_8_5_a_re_alert_for_an_emt():
    run("NEW FAINT 1166 Hiltz Rd @1 !3", "D", "NEEDS Ambulance 1 EMT")
    assert said() == "1166 Hiltz Rd, Near Fainting, Class 3, EMT is needed for Ambulance 1, 1200."


def test_4_8_5_a_unit_that_wasnt_dispatched():
    send(york(0, "responding", "MICU 1", type="CHEST", address="1353 Marburg Rd"))
    assert said() == "1353 Marburg Rd MICU 1 is responding for Chest Pain, 1200."


def test_4_8_8_cancelling_a_unit():
    run("NEW FALL 1 Demo Road @79-06", "D Ambulance 1", "CANCEL Ambulance 1 Chief 79")
    words = "All personnel involved in Box 79-06, per Chief 79 placing Ambulance 1 available."
    assert incident_card("york").follow_up == words


def test_4_2_the_mayday_has_no_step_that_the_manual_lacks_unless_it_is_marked_as_ours():
    mayday = console_state("york").setup.sop.procedure("mayday")
    assert {step.id: step.ours for step in mayday.steps} == {
        "command": "deadline",
        "simulcast": None,
        "talkgroup": None,
        "who": "step",
        "resolved": "step",
    }


def test_4_7_7_an_evacuation_sounds_until_command_acknowledges():
    run("PROC evacuation")
    assert ProcedureRun.objects.get().is_sounding
    run("STEP 1")
    assert not ProcedureRun.objects.get().is_sounding


def test_4_7_7_a_structure_fire_gets_the_first_free_tactical_talkgroup():
    send(york(0, "received", incident="other", type="ALARM", talkgroup="south 3"))
    call(type="SFR", address="1 Demo Road")
    assert due_prompts("york") == ["talkgroup"]
    assert run("TAC south #A1").said == "26-A1: talkgroup South 4."
    assert due_prompts("york") == []


@pytest.mark.parametrize(("type", "replacement"), [("BARN", "Engine 1"), ("WOODS", "B98"), ("TRASH", "AT98")])
def test_4_7_9_a_failed_attack_unit_is_replaced_by_what_the_fire_needs(type, replacement):
    add_units("york", "Station 99", AT99="attack")
    add_units("york", "Station 98", AT98="attack", B98="brush")
    run(f"NEW {type} 1 Demo Road @1", "D AT99")
    state = console_state("york")
    [incident] = state.incidents
    assert state.fleet.next_due_unit(incident, list(incident.responses.all()), "AT99").name == replacement


@pytest.mark.parametrize(
    ("type", "name", "is_checked"),
    [
        ("FALL", "Ambulance 1", True),
        ("FALL", "Engine 1", False),
        ("ALARM", "Engine 1", False),
        ("ALARM", "Ambulance 1", False),
    ],
)
def test_4_8_10_only_ems_units_on_medical_calls_are_checked(type, name, is_checked):
    run(f"NEW {type} 1 Demo Road", f"D {name}", f"OS {name}")
    wait(20)
    assert ("status_check" in due_prompts("york")) == is_checked


def test_4_8_13_one_micu_is_enough_for_a_class_1():
    run("NEW CHEST 1 Demo Road @1 !1")
    assert recommended("york") == ["MICU 1"]
    run("D")
    assert incident_card("york").recommendation is None


def test_4_8_13_stations_are_paged_when_a_psychiatric_divert_starts_and_when_it_ends():
    def page():
        shown = console_state("york").station_page
        shown.record(staff(center("york")), shown.text)
        return shown.text

    declare("psychiatric", "memorial-hospital")
    declare("total", "york-hospital")
    declare("ed")
    assert page() == "Memorial Hospital is on Psychiatric Unit divert."
    assert page() == ""
    end("psychiatric", "memorial-hospital")
    assert page() == "Memorial Hospital is off Psychiatric Unit divert."
    assert LogbookEntry.objects.filter(text__startswith="Paged all EMS stations").count() == 2


def test_4_8_13_a_page_that_has_been_overtaken_isnt_taken_as_made():
    declare("ed", "memorial-hospital")
    shown = console_state("york").station_page.text
    declare("ed", "york-hospital")
    with pytest.raises(Conflict):
        console_state("york").station_page.record(staff(center("york")), shown)


@pytest.mark.parametrize("type", ["BOMB", "ROADCLOSED", "HYDOUT", "DIVERT", "ALERT1"])
def test_4_9_a_notification_sends_no_unit_and_is_no_emergency(type):
    call(type=type, box="1")
    assert incident_card("york").recommendation is None
    assert Incident.objects.get().priority == "routine"


def test_4_9_a_cads_mayday_sounds_the_alarm_once_and_follows_its_place():
    send(york(0, "received", "Engine 1", type="MAYDAY"))
    send(york(1, "updated", address="1 Demo Road"))
    alarm = ProcedureRun.objects.get()
    assert str(alarm) == "MAYDAY, Engine 1 at 1 Demo Road"
    assert alarm.is_sounding


def test_4_9_a_call_that_becomes_a_mayday_sounds_it_and_a_closed_alarm_stays_closed():
    run("NEW SFR 1 Demo Road", "SET type mayday", "STEP 1", "STEP 5 Found", "STEP END", "NOTE All out")
    assert ProcedureRun.objects.get().closed_at


@pytest.mark.parametrize(
    ("line", "alarm"),
    [
        ("NEW MAYDAY", "MAYDAY"),
        ("NEW MAYDAY Engine 1", "MAYDAY, Engine 1 at 9 Mill Road"),
        ("NEW mayday 1 Demo Road", "MAYDAY, 1 Demo Road"),
    ],
)
def test_4_9_a_keyed_mayday_sounds_with_whatever_is_known(line, alarm):
    run("NEW SFR 9 Mill Road", "D Engine 1", line)
    assert str(ProcedureRun.objects.get()) == alarm


def test_4_13_the_turnpike_is_notified():
    call(type="FALL", address="PA Turnpike mile 243")
    assert due_prompts("york") == ["turnpike"]


@pytest.mark.parametrize(
    ("facts", "als", "bls"),
    [
        ({"type": "MCI5"}, 2, 4),
        ({"type": "FALL", "patients": 9}, 2, 9),
        ({"type": "MCI4", "priority": "1"}, 4, 10),
        ({"type": "MCI4", "patients": 13}, 4, 13),
        ({"type": "MCI4", "patients": 25}, 4, 15),
        ({"type": "MCI3"}, 7, 26),
        ({"type": "MCI1"}, 12, 30),
    ],
)
def test_4_23_1_to_4_each_level_has_its_units(facts, als, bls):
    call(**facts)
    assert needs() == {"ALS": als, "BLS": bls}


def test_4_23_a_shortage_is_named_and_a_micu_counts_once():
    call(type="MCI3", box="1")
    assert incident_card("york").recommendation.shortage == "5 ALS, 24 BLS"


def test_4_23_7_a_mass_casualty_is_suggested_until_it_is_declared_and_then_follows_its_count():
    call(type="MCI4", municipality="Dover Borough", address="35 West Canal Street", patients=20)
    [card] = [card for card in console_state("york").prompt_cards() if card.suggests_mass_casualty]
    assert card.announcement == (
        "York County with EMERGENCY TRAFFIC to all York County Hospitals. An MCI has been confirmed in "
        "Dover Borough, 35 West Canal Street, reported 20 patients, 1200."
    )
    york_center = center("york")
    incident = Incident.objects.get()
    casualties.declare(
        actor=staff(york_center), center=york_center, location="School", patient_count=30, incident=incident
    )
    assert "mass_casualty" not in due_prompts("york")
    assert needs() == {"ALS": 7, "BLS": 26}


def test_4_25_an_entrapment_prompts_for_a_helicopter_until_the_procedure_is_started():
    call(type="MVA")
    wait(5)
    run("SET type entrap")
    [card] = console_state("york").prompt_cards()
    assert card.prompt.offers == "air"
    assert card.prompt.due_at == console_state("york").now
    run("PROC air #A1")
    assert due_prompts("york") == []


@pytest.mark.parametrize(
    ("type", "plan"),
    [("APPL", "SFR"), ("BARN", "SFR"), ("CHIMNEY", "SFR"), ("SHED", "SFR"), ("ROLL", "ENTRAP"), ("EJECT", "ENTRAP")],
)
def test_4_27_a_type_takes_the_plan_that_it_falls_under(type, plan):
    call(type=type, box="1")
    assert needs() == console_state("york").setup.sop.type(plan).needs
    RunCard.objects.create(center=center("york"), box="1", type=plan, needs={"engine": 3})
    assert needs() == {"engine": 3}


def test_4_27_a_working_fire_adds_a_rit_an_air_unit_and_an_ambulance():
    run("NEW ALARM 1 Demo Road @1", "D", "WF")
    assert incident_card("york").recommendation.needs == {"rit": 1, "air": 1, "BLS": 1}
