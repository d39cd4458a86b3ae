from playwright.sync_api import expect

from dispatch.incidents.models import Incident
from dispatch.sop.services import procedures
from tests.dispatch.helpers import cad, center, send
from tests.helpers import person
from tests.servers import wait_for


def test_a_call_runs_from_dispatch_through_a_turnover_to_closing_by_keyboard(window):
    console = window("/console/lancaster/", "dispatcher")
    keys = console.keyboard
    incidents = console.locator("#incidents")

    def run(line, result):
        keys.press("/")
        keys.type(f"{line}\n")
        expect(console.locator("#messages")).to_contain_text(result)
        expect(console.get_by_label("Command")).to_have_value("")
        keys.press("Escape")

    keys.press("?")
    expect(console.get_by_text("Dispatch the recommended units")).to_be_visible()
    run("NEW C2 12 Example Street @1", "Opened")
    expect(incidents).to_contain_text("Dispatch Ambulance 6-2")
    keys.type("os")
    expect(console.get_by_label("Command")).to_have_value("os")
    keys.press("Escape")
    keys.type("d 82-9", delay=400)
    expect(console.get_by_label("Command")).to_have_value("d 82-9")
    keys.press("Enter")
    expect(console.locator("#messages")).to_contain_text("There is no unit")
    expect(console.get_by_label("Command")).to_have_value("d 82-9")
    keys.press("Backspace")
    keys.press("Escape")
    expect(incidents).to_contain_text("Dispatch Ambulance 6-2")
    keys.press("d")
    keys.press("Enter")
    keys.press("Escape")
    expect(incidents).to_contain_text("Ambulance 6-2: dispatched")
    # The CAD reports that the first page went out earlier, so the prompt falls due in three seconds.
    send(cad(-5.95, "dispatched", "Ambulance 6-2", incident=Incident.objects.get().number))
    expect(console.get_by_role("button", name="Dispatch Ambulance 82-2")).to_be_visible()
    keys.press("y")
    expect(incidents).to_contain_text("Ambulance 6-2: turnover")
    for line, result in [("R 82-2", "responding"), ("OS 82-2", "on scene"), ("T 82-2 LGH", "transporting")]:
        run(line, result)
    expect(console.locator("#trips")).to_contain_text("Lancaster General Hospital")
    keys.press("/")
    keys.type("NOTE one\nNOTE two\nNOTE three\n")
    wait_for(lambda: Incident.objects.get().events.filter(name="note").count() == 3)
    keys.press("Escape")
    run("AV 82-2", "available")
    run("CLOSE", "closed")
    expect(incidents).to_contain_text("Open incidents (0)")
    expect(console.locator("#units")).to_contain_text("Available (7)")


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
