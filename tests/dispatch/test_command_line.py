"""What the line says before Enter, and the commands that work patches, alarms and casualties."""

import pytest
from django.db import connection

from dispatch.console.commands.line import COMMANDS
from dispatch.incidents.models import Incident, Response
from dispatch.mci import services as casualties
from dispatch.patching.models import Patch
from dispatch.sop.models import LogbookEntry, ProcedureRun
from portal.core.errors import Refused
from tests.dispatch.helpers import (
    cad,
    center,
    console_state,
    previewed,
    request,
    run,
    send,
    typed,
    unit,
    use_profile,
    wait,
)
from tests.divert.helpers import declare
from tests.helpers import LGH, staff
from tests.pages import seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")

CONSOLE = "/console/lancaster/"
PREVIEWS = {
    "NEW fall 2 Elm Street @4 !2": "Open Fall Victim at 2 Elm Street, Class 2, box 4.",
    "SHOW 6-1": "Select 26-M0001 (Chest Pain, 1 Demo Road).",
    "#0001": "Select 26-M0001",
    "D": "Dispatch Ambulance 6-2 to 26-M0001 (Chest Pain, 1 Demo Road).",
    "D 82-2": "Dispatch Ambulance 82-2 to 26-M0001",
    "OS 6-1": "Medic 6-1: on scene, on 26-M0001",
    "T 6-1 ephrata": "Medic 6-1: transporting to Ephrata Community Hospital",
    "NOTE hello": "Record “note” on 26-M0001",
    "OOS 82-1 tire": "Put Medic 82-1 out of service.",
    "CLOSE": "Close 26-M0001 (Chest Pain, 1 Demo Road). That releases Medic 6-1.",
    "SET safety a dog": "Set the safety of 26-M0001",
    "TELL use the side door": "Put a note on the crews' screens for 26-M0001",
    "ENOUGH": "Stop asking for 1 BLS on 26-M0001",
    "TAC": "Assign North 3 to 26-M0001",
    "HAND york": "Hand 26-M0001 (Chest Pain, 1 Demo Road) to York County.",
    "NEEDS 6-1 driver": "Medic 6-1 still needs: driver.",
    "PATCH 82-1 LGH 1 fall command": "Patch Medic 82-1 to Lancaster General Hospital for medical command",
    "ASSIGN 6-3": "Assign a channel to MICU 6-3",
    "ALERT 6-3": "Alert Lancaster General Hospital for MICU 6-3.",
    "ANSWERED 6-3": "Record that Lancaster General Hospital answered",
    "CLEAR 6-3": "Clear MICU 6-3's patch",
    "PROC signal13 Medic 6-1": "Start: Signal 13, Medic 6-1. That sounds the alarm.",
    "STEP 1 ejection": "Air ambulance, step 1:",
    "MCI 12 the mill": "Open the form",
    "TAG Y1 red 82-2 LGH": "Send tag Y1 (immediate) to Lancaster General Hospital by Ambulance 82-2. It hasn't said",
    "LOG hello": "Write that in the logbook.",
    "UNDO": "Undo “Medic 6-1 dispatched” of 12:00, on 26-M0001",
}


def declare_casualties():
    return casualties.declare(actor=staff(center()), center=center(), location="the mill", patient_count=3)


@pytest.fixture
def busy(region, clock):
    use_profile("york")
    for line in ["NEW CHEST 1 Demo Road @1", "D 6-1", "PROC air"]:
        typed(line)
    request(name="MICU 6-3")
    declare_casualties()


@pytest.mark.parametrize(("line", "words"), PREVIEWS.items())
def test_a_preview_says_what_will_be_done_and_changes_nothing(busy, line, words):
    verbs = set()

    def note_verb(execute, sql, *more):
        verbs.add(sql.split()[0])
        return execute(sql, *more)

    with connection.execute_wrapper(note_verb):
        assert previewed(line).said.startswith(words)
    assert verbs <= {"SELECT"}


def test_every_command_has_a_preview_above():
    assert COMMANDS.keys() - {line.split()[0] for line in PREVIEWS} == {"DISPO"}


def test_the_preview_warns_of_a_divert_and_gives_a_refusal_as_words(web):
    declare()
    run("NEW C2 1 Demo Road @1", "D")
    client = web("dispatcher")
    assert client.post(f"{CONSOLE}preview/", {"line": "T 6-2 LGH"}).json()["tone"] == "warning"
    assert client.post(f"{CONSOLE}preview/", {"line": "R 6-1"}).json() == {
        "words": "Medic 6-1 isn't on an incident.",
        "tone": "refused",
    }


@pytest.mark.parametrize(
    ("profile", "words", "type", "address"),
    [
        ("york", "chest pain 12 Main Street", "CHEST", "12 Main Street"),
        ("centre", "chest pain 12 Main Street", "CHEST", "12 Main Street"),
        ("york", "FALL Park City Mall", "FALL", "Park City Mall"),
        ("york", "barn fire, Mill Road and Route 30", "BARN", "Mill Road and Route 30"),
        ("york", "residential fire at the old mill", "SFR", "the old mill"),
        ("york", "skiing accident 925 Roundtop Road", "skiing accident", "925 Roundtop Road"),
        ("ehsf", "Class 1 12 Main Street", "C1", "12 Main Street"),
        ("berks", "200 12 Main Street", "200", "12 Main Street"),
        ("multnomah", "UN1 SE Division", "UN1", "SE Division"),
    ],
)
def test_a_type_can_be_plain_words(profile, words, type, address):
    use_profile(profile)
    incident = typed(f"NEW {words}").incident
    assert (incident.type, incident.address) == (type, address)


def test_words_that_fit_several_types_are_asked_about():
    with pytest.raises(Refused, match=r"could be SFE .*SFH .*SFR"):
        typed("NEW structure fire 1 Demo Road", "york")


def test_plain_words_with_no_class_are_a_warning():
    assert typed("NEW chest pain 1 Demo Road").is_warning


def post(client, line, incident):
    return client.post(f"{CONSOLE}command/", {"line": line, "incident": incident}, follow=True)


def test_a_command_is_for_the_selected_incident_unless_it_names_another(web):
    run("NEW C1 1 Demo Road @1", "D 82-1", "NEW C2 2 Demo Road @1")
    selected = Incident.objects.get(address="1 Demo Road").pk
    post(web("dispatcher"), "D 6-1", selected)
    post(web("dispatcher"), "D 6-2 #0002", selected)
    sent = dict(Response.objects.values_list("unit_name", "incident__address"))
    assert (sent["Medic 6-1"], sent["Ambulance 6-2"]) == ("1 Demo Road", "2 Demo Road")


def test_a_selected_incident_that_is_closed_or_another_centers_takes_no_command(web):
    run("NEW C1 1 Demo Road", "CLOSE", "NEW C1 2 Demo Road")
    yorks = typed("NEW FALL 3 Demo Road", "york").incident
    assert "is closed" in seen(post(web("dispatcher"), "D 6-1", Incident.objects.get(is_open=False).pk))
    assert "Say which incident" in seen(post(web("dispatcher"), "D 6-1", yorks.pk))
    assert not Response.objects.exists()


def test_a_patch_is_taken_and_worked_from_the_line():
    run("PATCH 6-1 LGH 1 chest pain command", "ASSIGN 6-1 MED 5", "ALERT 6-1", "ANSWERED 6-1")
    patch = Patch.objects.get()
    assert (patch.kind, patch.trip.complaint, patch.channel_name, patch.state) == (
        "command",
        "chest pain",
        "MED 5",
        "answered",
    )


def test_a_casualty_over_capacity_is_a_warning_beside_the_places_left(web):
    mci = declare_casualties()
    casualties.answer(actor=staff(center()), poll=mci.polls.get(hospital__slug=LGH), immediate=1, delayed=0, minor=0)
    assert "It has 1 place left." in previewed("TAG Y1 1 6-1 LGH").said
    typed("TAG Y1 1 6-1 LGH")
    page = seen(post(web("dispatcher"), "TAG Y2 immediate 6-1 LGH", ""))
    assert "Over capacity" in page
    assert "2 sent, 1 offered" in page


def test_an_alarm_sounds_through_other_steps_and_its_overdue_prompt_does_the_step(web):
    use_profile("york")
    run("PROC mayday", "STEP 2", "STEP 4 Engine 1; The cellar")
    client = web("dispatcher")
    assert seen_in(client.get(CONSOLE), "//*[@data-alarm]")
    [card] = console_state().prompt_cards()
    assert card.buttons == []
    client.post(ProcedureRun.objects.get().get_absolute_url(), {"step": card.step})
    assert not seen_in(client.get(CONSOLE), "//*[@data-alarm]")
    assert console_state().prompt_cards() == []


def test_a_cads_note_and_a_types_note_are_on_the_console_and_the_crews_card(web):
    send(cad(0, "received", type="C1", note="Side door"), cad(0, "dispatched", "Medic 6-1"))
    for page in (web("dispatcher").get(CONSOLE), web("crew").get(f"/crew/{unit().pk}/")):
        assert "Side door" in seen(page)
        assert "Lights and siren." in seen(page)


def test_a_crew_sees_what_it_is_told_and_neither_the_centers_notes_nor_another_units(web):
    run("NEW C1 1 Demo Road @1", "D 6-1 82-2", "NOTE For us", "TELL For them")
    send(cad(0, "note", "Ambulance 82-2", incident="26-M0001", note="For the other"))
    page = web("crew").get(f"/crew/{unit().pk}/").text
    assert "For them" in page
    assert "For us" not in page
    assert "For the other" not in page


def test_each_unit_has_its_time_in_its_status():
    run("NEW C1 1 Demo Road @1", "D", "R 6-1", "OOS 82-1 tire", "CLOSE", "NEW C2 2 Demo Road @1", "D")
    state = console_state()
    minutes = {state.fleet.by_id[pk].name: (state.now - at).seconds // 60 for pk, at in state.status_times().items()}
    assert minutes == {"Medic 6-1": 2, "Ambulance 6-2": 0, "Medic 82-1": 3}


def test_the_handover_is_logged_whole_without_the_patient(web):
    declare()
    run("NEW C1 1 Demo Road @1", "D", "PATCH 6-1 LGH 1 chest pain", "ASSIGN 6-1", "OOS 82-1 tire")
    wait(1)
    client = web("dispatcher")
    assert "Medic 6-1 to Lancaster General Hospital, assigned MED 6" in seen(client.get(f"{CONSOLE}handover/"))
    client.post(f"{CONSOLE}handover/log/", {"text": "To the night shift"})
    entry = LogbookEntry.objects.get(category="handover").text
    kept = [
        "To the night shift",
        "26-M0001 Class 1 (Class 1",
        "assigned MED 6",
        "on the way to Lancaster",
        "ED until",
        "82-1, tire",
    ]
    assert [words for words in kept if words not in entry] == []
    assert "chest pain" not in entry
    assert "Demo Road" not in entry


@pytest.fixture
def two_calls(region, clock):
    """Gives the ID of the second. Medic 6-1 and Ambulance 6-2 are on the first."""
    run("NEW C1 1 Demo Road @1", "D", "NEW C2 2 Demo Road @1")
    return Incident.objects.get(address="2 Demo Road").pk


def test_an_apartment_number_names_no_incident(two_calls, web):
    post(web("dispatcher"), "SET address 14 Elm Street #1", two_calls)
    assert Incident.objects.get(pk=two_calls).address == "14 Elm Street #1"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("CLOSE 0001", "put # before"),
        ("TELL 6-1 stage away", "Medic 6-1 is on 26-M0001"),
        ("NOTE 6-1 violent", "is on"),
    ],
)
def test_a_command_that_seems_meant_for_another_call_is_refused(two_calls, line, message):
    with pytest.raises(Refused, match=message):
        previewed(line, incident=str(two_calls))


@pytest.mark.parametrize("line", ["NWE C1 3 Demo Road", "NEW C1", "#9999"])
def test_after_a_mistyped_call_nothing_is_selected(two_calls, web, line):
    reply = web("dispatcher").post(f"{CONSOLE}command/", {"line": line, "incident": two_calls})
    assert reply.url.endswith("?incident=none")


def test_nothing_is_done_if_the_preview_has_stopped_being_true(two_calls, web):
    foreseen = previewed("D").said
    typed("OOS 6-3 tire")
    reply = web("dispatcher").post(f"{CONSOLE}command/", {"line": "D", "foreseen": foreseen}, follow=True)
    assert "Enter will now do this: Dispatch Ambulance 82-2" in seen(reply)
    assert not Response.objects.filter(incident=two_calls).exists()


def test_a_status_can_be_for_several_units(two_calls):
    typed("R 6-1 6-2")
    assert set(Response.objects.values_list("status", flat=True)) == {"responding"}


def test_a_patch_that_redirects_a_unit_says_so(two_calls):
    typed("T 6-2 ephrata")
    assert "It was bound for Ephrata Community Hospital" in previewed("PATCH 6-2 LGH 2 fall").said


def test_a_casualtys_preview_warns_of_a_divert():
    declare_casualties()
    declare()
    assert "It is on ED divert." in previewed("TAG Y1 1 6-1 LGH").said


@pytest.mark.parametrize(
    ("line", "alarm"), [("mayday Engine 1", "MAYDAY, Engine 1"), ("signal13 MICU 1", "Signal 13, MICU 1")]
)
def test_an_alarms_name_is_a_command(line, alarm):
    typed(line, "york")
    assert str(ProcedureRun.objects.get()) == alarm


def test_a_mayday_that_will_sound_no_alarm_says_so():
    assert "No alarm sounds" in previewed("NEW MAYDY Engine 1", "york").said


@pytest.mark.parametrize("line", ["R 6-1 6-2 6-11", "R 6-1 99-9"])
def test_a_mistyped_unit_in_a_list_refuses_the_whole_list(two_calls, line):
    with pytest.raises(Refused, match="There is no unit"):
        typed(line)


def test_a_second_report_for_another_hospital_is_pointed_out(two_calls, web):
    run("PATCH 6-2 ephrata 2 fall")
    assert "already has a patient for Ephrata" in previewed("PATCH 6-2 LGH 2 fall").said
    form = {
        "unit": unit("Ambulance 6-2").pk,
        "hospital": LGH,
        "kind": "notification",
        "patient_class": 2,
        "complaint": "Fall",
    }
    reply = web("dispatcher").post("/patches/new/", form | {"request_id": "a"}, follow=True)
    assert "Ambulance 6-2 is also shown going to Ephrata Community Hospital" in seen(reply)


def test_an_alarms_overdue_step_comes_first_and_names_its_unit():
    for line in ["NEW ENTRAP 1 Demo Road", "MAYDAY Engine 1"]:
        typed(line, "york")
    wait(2)
    assert console_state("york").prompt_cards()[0].prompt.text.startswith("MAYDAY, Engine 1: Command hasn't")


@pytest.mark.parametrize("line", ["NEW , 12 Main St", "NEW ,", "NEW ,, Main St", "NEW - 12 Main St", "NEW at Main St"])
def test_a_new_incident_with_no_type_is_refused(line):
    with pytest.raises(Refused, match="isn't an incident type"):
        typed(line)


def test_a_comma_typed_apart_is_no_part_of_the_type():
    assert typed("NEW llama bite , Main St").incident.type == "llama bite"


@pytest.mark.parametrize(
    ("page", "row"), [(CONSOLE, "//*[@id='incidents']//*[@data-item]"), (f"{CONSOLE}handover/", "//li[span/br]")]
)
def test_an_incidents_row_says_mass_casualty_while_one_is_declared(web, page, row):
    client = web("dispatcher")
    incident = typed("NEW C2 1 Demo Road").incident
    actor = staff(center())
    mci = casualties.declare(actor=actor, center=center(), location="the mill", patient_count=12, incident=incident)
    assert "Mass casualty" in seen_in(client.get(page), row)[0]
    casualties.close(actor=actor, mci=mci)
    assert "Mass casualty" not in seen_in(client.get(page), row)[0]
