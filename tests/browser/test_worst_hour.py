import pytest
from playwright.sync_api import expect

from dispatch.incidents.models import Incident, Response
from dispatch.mci import services as casualties
from dispatch.patching.models import Patch
from dispatch.sop.models import ProcedureRun
from tests.browser import worst_hour
from tests.browser.worst_hour import PATCHES, SILENT, WAITING
from tests.dispatch.helpers import cad, center, send, typed
from tests.helpers import staff

COUNT_IN_VIEW = """selector => [...document.querySelectorAll(selector)].filter(element => {
  const box = element.getBoundingClientRect();
  const isShown = y => element.contains(document.elementFromPoint(box.left + 8, y));
  return box.height > 0 && isShown(box.top + 3) && isShown(box.bottom - 3);
}).length"""


class Typist:
    """Presses keys at an even pace, and never waits for the screen."""

    def __init__(self, page, pace):
        self.page = page
        self.pace = pace

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.page.wait_for_timeout(self.pace)

    def run(self, line):
        self.press(*line, "Enter")


@pytest.mark.parametrize("pace", [30, 600])
def test_the_worst_hour_is_worked_by_keyboard_with_the_same_result_at_any_speed(window, pace):
    worst_hour.begin()
    console = window("/console/lancaster/", "dispatcher", 1366, 768)
    typist = Typist(console, pace)
    typist.run("new mayday engine 9 the mill")
    typist.run("step 1")
    for _ in range(SILENT):
        typist.press("F2", "Alt+y")
    for _ in range(WAITING):
        # The MAYDAY stays first.
        typist.press("F4", "ArrowDown", "Alt+d")
    typist.press("F3")
    for _ in range(PATCHES):
        typist.press("Alt+a", "Alt+l", "ArrowDown")
    typist.press("F3", "Alt+c", "Alt+z", "Enter")
    typist.press(*"r 20", "Tab", "Enter")
    typist.run("log end")
    expect(console.locator("#messages")).to_contain_text("is in the logbook", timeout=120_000)

    expect(console.locator("#messages .error")).to_have_count(0)
    sent = dict(Response.objects.filter(is_active=True).values_list("incident__number", "unit_name"))
    assert sent == {f"26-{number + 1:04}": f"Ambulance {200 + number}" for number in range(SILENT + WAITING)}
    assert Response.objects.filter(status="turnover").count() == SILENT
    assert [each.unit_name for each in Response.objects.filter(status="responding")] == ["Ambulance 200"]
    patches = [(patch.trip.unit_name, patch.channel_name, patch.state) for patch in Patch.objects.order_by("pk")]
    channels = ["MED 6", "MED 1", "MED 5", "MED 7", "MED 3"]
    assert patches == [(f"Medic {400 + number}", channels[number], "alerted") for number in range(PATCHES)]
    alarm = ProcedureRun.objects.get()
    assert str(alarm) == "MAYDAY, Engine 9 at the mill"
    assert not alarm.is_sounding
    assert Incident.objects.count() == 41


@pytest.fixture
def crowded(window):
    worst_hour.begin()
    send(cad(0, "received", "Engine 9", incident="26-0099", type="MAYDAY", address="The mill"))
    return lambda width, height: window("/console/lancaster/", "dispatcher", width, height)


def test_at_1080p_every_due_prompt_and_patch_and_25_incidents_are_in_view(crowded):
    console = crowded(1920, 1080)
    assert console.evaluate(COUNT_IN_VIEW, ".call") >= 25
    assert console.evaluate(COUNT_IN_VIEW, ".due") == SILENT
    assert console.evaluate(COUNT_IN_VIEW, ".patch") == PATCHES


@pytest.mark.parametrize("height", [768, 640])
def test_on_a_laptop_only_the_lists_scroll(crowded, height):
    console = crowded(1366, height)
    console.keyboard.press("F4")
    for _ in range(40):
        console.keyboard.press("ArrowDown")
    expect(console.locator("#pane")).to_contain_text("12 Example Street")
    assert console.evaluate("document.documentElement.scrollHeight") == height
    for always in ["[name=line]", ".alarm", ".due", ".patch", ".call.selected"]:
        assert console.evaluate(COUNT_IN_VIEW, always), always


IS_UNCUT = """element => {
  const box = element.getBoundingClientRect();
  return element.contains(document.elementFromPoint(box.right - 3, box.top + box.height / 2));
}"""


def test_on_a_laptop_a_short_calls_row_shows_that_it_was_handed(window):
    for number in range(1, 7):
        typed(f"NEW C1 {number} Demo Road")
    typed("HAND york #0006")
    console = window("/console/lancaster/", "dispatcher", 1366, 768)
    assert console.locator(".call .tag", has_text="Handed to York County").evaluate(IS_UNCUT)


def test_on_a_laptop_a_polls_link_fits_the_pane(window):
    casualties.declare(actor=staff(center()), center=center(), location="the mill", patient_count=12)
    console = window("/console/lancaster/", "dispatcher", 1366, 768)
    console.get_by_role("link", name="Mass casualty at the mill").click()
    assert console.get_by_role("link", name="Enter for them").first.evaluate(IS_UNCUT)


def test_an_empty_patch_queue_gives_way_to_due_prompts(window):
    send(*(cad(-7, "dispatched", f"X{number}", incident=f"n{number}", level="BLS") for number in range(20)))
    console = window("/console/lancaster/", "dispatcher", 1366, 640)
    heading = console.locator("#queue header").bounding_box()
    assert console.locator("#queue").bounding_box()["height"] < 1.5 * heading["height"]
    assert console.evaluate(COUNT_IN_VIEW, "#queue h2") == 1
