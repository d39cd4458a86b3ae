"""From an empty folder to a nurse's first divert, on pages alone."""

import csv
import re

from playwright.sync_api import expect

from tests.helpers import shared
from tests.servers import Server

PASSWORD = "a long test phrase"


def choose_password(page, button):
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    page.get_by_role("button", name=button).click()


def import_file(page, path, expected):
    page.locator("#file").set_input_files(path)
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text(expected)
    page.get_by_role("button", name="Import").click()
    expect(page.locator("#messages")).to_contain_text(expected, timeout=60_000)


def write_staff(path, hospitals):
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["Employee", "Work Email", "Facility", "Access"])
        for number in range(500):
            role = "Manager" if number < len(hospitals) else "Nurse"
            rows.writerow(
                [f"Test Nurse {number}", f"nurse{number}@example.org", hospitals[number % len(hospitals)], role]
            )
    return path


def step(page, title):
    return page.locator(".checklist li", has_text=title)


def test_a_region_goes_from_an_empty_folder_to_its_first_divert(browser, tmp_path):
    settings = {"DIVERTBOARD_DATA": str(tmp_path / "data"), "DATABASE_URL": "", "REDIS_URL": ""}
    with Server(**settings) as server, browser.new_context(base_url=server.url) as office:
        admin = office.new_page()
        admin.goto(re.search(r"/setup/\w+/", server.output)[0])
        admin.get_by_label("Region's name").fill("Test Valley")
        admin.get_by_label("Real name").fill("Test Administrator")
        admin.get_by_label("User name").fill("first")
        choose_password(admin, "Create administrator")

        admin.get_by_role("link", name="Import hospitals").click()
        admin.get_by_label("Only this state").fill("Pennsylvania")
        admin.get_by_label("Only these counties").fill("Adams, Lancaster, York")
        import_file(admin, shared("samples/cms_hospitals.csv"), "8 added")

        wall = office.new_page()
        wall.goto("/display/")
        expect(wall.locator(".division h2")).to_have_text(["Adams", "Lancaster", "York"])
        hospitals = [each["name"] for each in server.client().get("/api/v1/board/").json()["hospitals"]]

        admin.goto("/manage/start/")
        expect(step(admin, "Invite people")).to_contain_text("No manager: ")
        admin.get_by_role("link", name="Import people").click()
        import_file(admin, write_staff(tmp_path / "staff.csv", hospitals), "500 invited")
        admin.get_by_role("link", name="Print 500 links").click()
        expect(admin.locator(".slip")).to_have_count(500, timeout=60_000)
        slip = admin.locator(".slip", has_text="nurse400@example.org")

        with browser.new_context(viewport={"width": 360, "height": 740}) as phone:
            nurse = phone.new_page()
            nurse.goto(slip.locator("code").inner_text())
            choose_password(nurse, "Save and sign in")
            nurse.locator(".tile", has_text=re.compile(r"^\s*ED\b")).click()
            nurse.get_by_role("button", name="Go on divert").click()
            expect(wall.locator("#board .hospital", has_text=hospitals[400 % len(hospitals)])).to_contain_text("ED")

        admin.goto("/manage/start/")
        expect(step(admin, "Try a divert")).to_contain_text("Done")
