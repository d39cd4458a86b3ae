"""`make screenshots`: remakes the docs' pictures from the demo."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.servers import QUIET_BROWSER, Server

DOCS = Path(__file__).parents[1] / "docs"
# For each picture: who is signed in, the page, and the window's size.
PICTURES = {
    "board": (None, "/", 1400, 800),
    "status": ("user", "/status/lancaster-general-hospital/", 1280, 900),
    "load": ("dispatcher", "/load/?sort=is-occupancy", 1600, 760),
    "console": ("dispatcher", "/console/lancaster/", 1600, 900),
    "destination": ("crew", "/destination/?county=lancaster", 360, 720),
}


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server("demo", DIVERTBOARD_DATA=folder, DATABASE_URL="") as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_BROWSER)
        for name, (person, path, width, height) in PICTURES.items():
            page = browser.new_page(
                base_url=server.url, viewport={"width": width, "height": height}, reduced_motion="reduce"
            )
            if person:
                page.goto("/sign-in/")
                page.get_by_label("User name").fill(person)
                page.get_by_label("Password").fill("divert-demo")
                page.get_by_role("button", name="Sign in", exact=True).click()
            assert page.goto(path).ok, path
            page.screenshot(path=DOCS / f"{name}.png")


if __name__ == "__main__":
    main()
