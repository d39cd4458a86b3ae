from playwright.sync_api import expect

from tests.dispatch.helpers import dispatcher
from tests.helpers import hospital, member

HOSPITALS = ["york-hospital", "memorial-hospital", "hanover-general-hospital"]


def test_thirty_patients_in_york_with_three_hospitals_answering_one_of_them_late(window):
    eds = [window("/inbound/", member(slug, hospital(slug)).username) for slug in HOSPITALS]
    desk = window("/console/york/", dispatcher("york").username)
    desk.get_by_label("Command").fill("MCI 30 the mill")
    desk.keyboard.press("Enter")
    desk.get_by_role("button", name="Declare").click()
    expect(desk.locator("#pane h1")).to_contain_text("30 patients, Level III")

    def answer(ed, *counts):
        ed.get_by_role("link", name="Answer", exact=True).click()
        for label, count in zip(["Immediate", "Delayed", "Minor"], counts, strict=True):
            ed.get_by_label(label).fill(str(count))
        ed.get_by_role("button", name="Send the answer").click()

    def assign(tag, slug):
        desk.get_by_label("Triage tag").fill(tag)
        desk.locator("#id_assign-unit").fill("MICU 1")
        desk.locator("#id_assign-hospital").select_option(slug)
        desk.get_by_role("button", name="Assign").click()
        expect(desk.locator("#mci-patients")).to_contain_text(tag)

    answer(eds[0], 1, 6, 10)
    answer(eds[1], 2, 4, 0)
    expect(desk.locator("#poll-memorial-hospital")).to_contain_text("2 of 2")
    expect(desk.locator("#poll-hanover-general-hospital")).to_contain_text("No answer")
    assign("Y1", HOSPITALS[0])
    assign("Y2", HOSPITALS[0])
    expect(desk.locator("#messages")).to_contain_text("Over capacity")
    for in_view in ("#messages .warning", "#poll-york-hospital"):
        expect(desk.locator(in_view).first).to_be_in_viewport()
    expect(eds[0].locator("#inbound")).to_contain_text("tag Y2")

    desk.get_by_label("Triage tag").fill("half typed")
    answer(eds[2], 3, 3, 3)
    expect(desk.locator("#poll-hanover-general-hospital")).to_contain_text("3 of 3")
    expect(desk.get_by_label("Triage tag")).to_have_value("half typed")
    desk.get_by_role("link", name="Reassign").last.click()
    desk.locator("#id_hospital").select_option(HOSPITALS[2])
    desk.get_by_role("button", name="Save").click()
    expect(desk.locator("#poll-york-hospital")).to_contain_text("0 of 1")
    expect(eds[2].locator("#inbound")).to_contain_text("tag Y2")
    expect(eds[1].locator("#inbound")).not_to_contain_text("tag Y")

    desk.on("dialog", lambda dialog: dialog.accept())
    desk.get_by_role("button", name="Close the incident").click()
    expect(desk.locator("main")).to_contain_text("Hanover General Hospital can take 3 immediate")
    expect(eds[1].locator("#inbound")).not_to_contain_text("Mass casualty")
