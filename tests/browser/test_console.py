import re

import pytest
from playwright.sync_api import expect

from dispatch.incidents.models import Incident, Response
from dispatch.patching.models import Patch
from dispatch.sop.models import ProcedureRun
from dispatch.sop.services import procedures
from tests.dispatch.helpers import act, cad, center, request, send, unit
from tests.divert.helpers import declare
from tests.helpers import LGH, person
from tests.servers import wait_for


@pytest.fixture
def console(window):
    return window("/console/lancaster/", "dispatcher", 1920, 1080)


def run(console, line, result):
    console.keyboard.type(f"{line}\n")
    expect(console.locator("#messages")).to_contain_text(result)


def test_a_call_runs_from_dispatch_through_a_turnover_to_closing_by_keyboard(console):
    keys = console.keyboard
    incidents = console.locator("#incidents")
    keys.press("F1")
    expect(console.get_by_text("Dispatch the recommended units")).to_be_visible()
    run(console, "NEW C2 12 Example Street @1", "Opened")
    expect(console.locator("#pane")).to_contain_text("Dispatch Ambulance 6-2")
    run(console, "d 82-9", "There is no unit")
    expect(console.get_by_label("Command")).to_have_value("d 82-9")
    run(console, "d", "Dispatched Ambulance 6-2")
    # The CAD reports that the first page went out earlier, so the prompt falls due in three seconds.
    send(cad(-5.95, "dispatched", "Ambulance 6-2", incident=Incident.objects.get().number))
    expect(console.get_by_role("button", name="Dispatch Ambulance 82-2")).to_be_visible()
    keys.press("Alt+y")
    expect(console.locator("#pane")).to_contain_text("Ambulance 6-2: turnover")
    for line, result in [("R 82-2", "responding"), ("OS 82-2", "on scene"), ("T 82-2 LGH", "transporting")]:
        run(console, line, result)
    expect(console.locator("#trips")).to_contain_text("Lancaster General Hospital")
    keys.type("NOTE one\nNOTE one\nNOTE three\n")
    wait_for(lambda: Incident.objects.get().events.filter(name="note").count() == 3)
    run(console, "AV 82-2", "available")
    run(console, "CLOSE", "closed")
    expect(incidents).to_contain_text("Open incidents (0)")
    expect(console.locator("#units")).to_contain_text("Available (7)")


def test_letters_typed_slowly_outside_the_line_press_nothing(console):
    act(request(patient_class=1), "assign")
    console.locator(".patch .what").click()
    console.get_by_role("link", name="Our SOP").focus()
    console.keyboard.type("cc 10-2 2", delay=400)
    expect(console.get_by_label("Command")).to_have_value("cc 10-2 2")
    assert Patch.objects.get().cleared_at is None


def test_a_unit_goes_to_the_selected_incident_and_its_unmet_need_stays(console):
    send(cad(0, "received", incident="first", type="C1", box="1"), cad(0, "dispatched", "Medic 82-1", incident="first"))
    send(cad(0, "received", incident="second", type="C2", box="1"))
    console.get_by_role("link", name="first").click()
    console.keyboard.type("D 6-1")
    expect(console.locator("#preview")).to_contain_text("Dispatch Medic 6-1 to first")
    run(console, "", "Dispatched Medic 6-1 to first")
    expect(console.locator(".call", has_text="Needs 1 BLS")).to_have_count(2)


@pytest.mark.parametrize("mistyped", ["NEW C1 2 Second Street !9", "NWE C1 2 Second Street"])
def test_commands_after_a_refused_new_call_dont_go_to_the_one_before(console, mistyped):
    run(console, "NEW C1 1 First Street", "Opened")
    console.keyboard.type(f"{mistyped}\nD 6-1\n")
    expect(console.locator("#messages")).to_contain_text("Say which incident")
    assert not Response.objects.exists()


@pytest.mark.parametrize(
    ("typed", "completed"),
    [
        ("R 82-1", "R Medic 82-1 "),
        ("D 6-1 amb", "D 6-1 Ambulance 6-2 "),
        ("T Medic 6-1 ephr", "T Medic 6-1 Ephrata Community Hospital "),
        ("t 6-1 lgh", "t 6-1 Lancaster General Hospital "),
        ("NEW cl", "NEW Class 1 "),
        ("PROC ai", "PROC air "),
    ],
)
def test_tab_completes_a_name(console, typed, completed):
    console.keyboard.type(typed)
    console.keyboard.press("Tab")
    expect(console.get_by_label("Command")).to_have_value(completed)


def test_a_patch_is_taken_in_the_pane_with_the_hospitals_verdict(console):
    declare()
    console.keyboard.press("Alt+p")
    pane = console.locator("#pane")
    pane.get_by_role("button", name="Send").click()
    expect(pane).to_contain_text("There is a problem")
    pane.locator("[name=unit]").select_option(str(unit().pk))
    pane.locator("[name=hospital]").select_option(LGH)
    expect(pane.locator("#verdict")).to_contain_text("Diverting")
    pane.get_by_text("Class 2").click()
    pane.get_by_label("Chief complaint").fill("Croup")
    pane.get_by_role("button", name="Send").click()
    expect(console.locator("#queue")).to_contain_text("Croup")
    assert console.url.endswith("/console/lancaster/")


def test_a_procedure_in_the_pane_follows_a_colleague_and_keeps_what_is_typed(console):
    console.keyboard.type("PROC air the quarry\n")
    console.get_by_label("Landing zone").fill("The ball field")
    values = {"requested_by": "Medic 6-1"}
    procedures.do_step(actor=person("supervisor"), run=ProcedureRun.objects.get(), step="standby", values=values)
    expect(console.locator("#step-standby")).to_contain_text("by Demo supervisor")
    expect(console.get_by_label("Landing zone")).to_have_value("The ball field")


def test_the_pane_follows_its_incident(console):
    send(cad(0, "received", type="C1", address="1 Demo Road"))
    expect(console.locator("#pane")).to_contain_text("1 Demo Road")
    send(cad(0, "note", note="The gate code is with the caller"))
    expect(console.locator("#pane")).to_contain_text("The gate code is with the caller")


def test_finishing_one_step_keeps_what_is_typed_in_another(window):
    run = procedures.start(actor=person("dispatcher"), center=center(), code="air")
    page = window(run.get_absolute_url(), "dispatcher")
    page.get_by_label("Landing zone").fill("The ball field")
    page.locator("#step-fly").get_by_role("button", name="Done").click()
    expect(page.locator("#step-fly")).to_contain_text("This field is required")
    page.get_by_label("Requested by").fill("Medic 6-1")
    page.locator("#step-standby").get_by_role("button", name="Done").click()
    expect(page.locator("#step-standby")).to_contain_text("by Demo dispatcher")
    expect(page.get_by_label("Landing zone")).to_have_value("The ball field")


def test_tab_goes_round_the_matches(console):
    console.keyboard.type("T 6-1 lanc")
    console.keyboard.press("Tab")
    first = console.get_by_label("Command").input_value()
    console.keyboard.press("Tab")
    both = {first, console.get_by_label("Command").input_value()}
    assert both == {"T 6-1 Lancaster General Hospital ", "T 6-1 Lancaster Regional Medical Center "}


def test_a_key_doesnt_pass_to_another_prompt_when_the_selected_one_is_settled(console):
    send(cad(-8, "dispatched", "Medic 6-1", incident="1"), cad(-7, "dispatched", "Ambulance 6-2", incident="2"))
    expect(console.locator("#prompts")).to_contain_text("2 due")
    console.keyboard.press("F2")
    expect(console.locator(".due.selected")).to_contain_text("Medic 6-1")
    send(cad(0, "responding", "Medic 6-1", incident="1"))
    expect(console.locator(".due.selected")).to_have_count(0)
    console.keyboard.press("Alt+y")
    expect(console.locator("#messages")).to_contain_text("has been settled")
    assert not Response.objects.filter(status="turnover").exists()


def test_a_previews_warning_is_never_cut_off(console):
    send(cad(0, "received", type="Breathing problem", address="1200 Long Example Boulevard"))
    send(cad(0, "dispatched", "Medic 6-1"), cad(0, "on_scene", "Medic 6-1"))
    declare()
    console.keyboard.type("T 6-1 LGH")
    preview = console.locator("#preview")
    expect(preview).to_contain_text("ED divert")
    assert preview.evaluate("line => line.scrollWidth <= line.clientWidth")
    assert preview.evaluate("line => line.scrollHeight <= line.clientHeight")


def test_enter_carries_the_preview_that_was_showing(console):
    run(console, "NEW C2 1 Demo Road @1", "Opened")
    console.keyboard.type("D")
    expect(console.locator("[name=foreseen]")).to_have_value(re.compile("^Dispatch Ambulance 6-2 to"))
    with console.expect_request("**/command/") as sent:
        console.keyboard.press("Enter")
    assert "Dispatch Ambulance 6-2" in sent.value.post_data
    expect(console.locator("#pane")).to_contain_text("Ambulance 6-2: dispatched")


def test_with_the_form_for_a_new_call_open_nothing_goes_to_the_one_before(console):
    console.keyboard.type("NEW C1 1 First Street\nNEW\nD\n")
    expect(console.locator("#messages")).to_contain_text("Say which incident")
    expect(console.locator("#pane")).to_contain_text("New incident")
    assert not Response.objects.exists()
