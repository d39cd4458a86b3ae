from playwright.sync_api import expect

from dispatch.units.models import Unit
from tests.dispatch.helpers import center
from tests.helpers import hospital, member


def test_a_clash_is_shown_and_saving_again_settles_it(window):
    url = f"/manage/hospitals/{hospital().pk}/"
    first = window(url, "admin")
    second = window(url, "admin")
    first.get_by_label("Phone").fill("717-555-0101")
    first.get_by_label("Address").fill("9 Quarry Lane")
    first.get_by_role("button", name="Save").click()
    expect(first.locator("#messages")).to_contain_text("Saved")
    second.get_by_label("Phone").fill("717-555-0202")
    second.get_by_role("button", name="Save").click()
    expect(second.get_by_role("alert")).to_contain_text("changed to “717-555-0101”")
    expect(second.get_by_label("Phone")).to_have_value("717-555-0202")
    second.get_by_role("button", name="Save").click()
    expect(second.locator("#messages")).to_contain_text("Saved")
    assert hospital().phone == "717-555-0202"
    assert hospital().address == "9 Quarry Lane"


def test_a_supervisor_agrees_to_another_countys_unit(window):
    member("york-supervisor", center("york"), manager=True)
    supervisor = window("/console/york/", "york-supervisor")
    officer = window("/manage/units/add/", "officer")
    officer.get_by_label("Radio name").fill("Medic 77")
    officer.get_by_label("Dispatched by").select_option(str(center("york").pk))
    officer.get_by_role("button", name="Save").click()
    expect(officer.get_by_role("link", name="1 request is waiting")).to_be_visible()
    supervisor.get_by_role("link", name="asks to join your roster").click()
    supervisor.get_by_role("button", name="Agree").click()
    expect(supervisor.locator("#messages")).to_contain_text("Medic 77 is on the roster")
    assert Unit.objects.get(name="Medic 77").center == center("york")


# Sends a form with each text in turn, before any reply can come.
PRESS = """(texts) => {
  const form = Object.assign(document.createElement("form"), { method: "post", action: location.pathname });
  const note = Object.assign(document.createElement("input"), { name: "note" });
  form.append(note);
  document.querySelector(".command").append(form);
  window.sent = [];
  const realFetch = window.fetch;
  window.fetch = (url, options) => {
    if (options?.method !== "POST") return realFetch(url, options);
    window.sent.push(options.body.get("note"));
    return Promise.reject();
  };
  for (note.value of texts) form.requestSubmit();
}"""


def test_a_quick_form_drops_only_a_press_that_repeats_the_one_before(window):
    console = window("/console/lancaster/", "dispatcher")
    console.evaluate(PRESS, ["north", "north", "south", "north"])
    assert console.evaluate("window.sent") == ["north", "south", "north"]
