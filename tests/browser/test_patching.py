import re

from playwright.sync_api import expect

from tests.browser.phones import is_kept
from tests.divert.helpers import declare
from tests.helpers import LGH
from tests.servers import wait_for


def test_crew_dispatcher_and_ed_work_a_patch_with_a_divert_en_route(window):
    crew = window("/home/", "crew", 360, 740)
    console = window("/home/", "dispatcher")
    ed = window("/inbound/", "user")
    ed.get_by_role("button", name="Test sound").click()
    crew.get_by_role("link", name="Medic 6-1").click()
    crew.get_by_role("link", name="Check a destination").click()
    crew.locator(f"#to-{LGH}").get_by_role("link", name="Patch").click()
    crew.get_by_text("Class 2").click()
    crew.get_by_label("Chief complaint").fill("Chest pain")
    crew.get_by_role("button", name="Send").click()

    expect(console.locator("#queue")).to_contain_text("Assign MED 6")
    console.keyboard.press("Alt+a")
    expect(crew.get_by_text("Go to MED 6")).to_be_visible()
    expect(console.locator("#queue")).to_contain_text("assigned")
    console.keyboard.press("Alt+l")
    expect(console.locator("#queue")).to_contain_text("alerted")
    expect(ed.locator("#inbound")).to_contain_text("Chest pain")
    ed.wait_for_function("() => tones >= 9")
    ed.get_by_role("button", name="Acknowledge").click()
    expect(crew.get_by_text("The ED acknowledged")).to_be_visible()
    console.keyboard.press("Alt+h")
    expect(console.locator("#queue")).to_contain_text("held")
    console.keyboard.press("Alt+c")
    expect(console.locator("#queue")).to_contain_text("Patches (0)")

    declare()
    for page in (crew, console):
        expect(page.get_by_text("has changed en route: Diverting. ED divert covers")).to_be_visible()
    crew.get_by_role("button", name="Arrived").click()
    ed.get_by_role("button", name="Care transferred").click()
    expect(crew.get_by_text("To Lancaster General")).to_be_hidden()


def test_the_destination_check_uses_the_phones_position_and_works_offline(window, server):
    declare()
    place = {"geolocation": {"latitude": 39.82, "longitude": -77.23}, "permissions": ["geolocation"]}
    phone = window("/destination/", width=360, **place)
    phone.get_by_role("button", name="Use my position").click()
    expect(phone.locator(".destination").first).to_contain_text("Gettysburg Hospital")
    wait_for(lambda: is_kept(phone, "/destination/", "miles from your position"))
    wait_for(lambda: phone.evaluate("Boolean(navigator.serviceWorker.controller)"))
    server.stop()
    try:
        phone.reload()
        expect(phone.locator("#lost")).to_contain_text(re.compile(r"Its data is from .*\d+ s ago", re.DOTALL))
        expect(phone.locator(".destination").first).to_contain_text(re.compile(r"Gettysburg Hospital\s+0\.\d mi"))
        expect(phone.locator(f"#to-{LGH}")).to_contain_text("ED divert")
    finally:
        server.start()
    expect(phone.locator(".destination").first).to_contain_text("Gettysburg Hospital")
    expect(phone.locator("#lost")).to_be_hidden()
