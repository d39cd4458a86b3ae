"""Swagger UI, in a real browser. The `window` fixture fails a test on any breach of the page's policy."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

DOCS = "/api/v1/docs/"
# These are in Swagger UI's own markup.
SWAGGER_UI_FAULTS = {
    # It puts a second <main> inside ours.
    "landmark-main-is-top-level",
    "landmark-no-duplicate-main",
    "landmark-unique",
    # A filter's drop-down list has no name.
    "select-name",
    # A long example scrolls, but isn't marked as a stop for the keyboard.
    "scrollable-region-focusable",
}


def open_route(page, operation):
    route = page.locator(f"#operations-{operation}")
    route.locator(".opblock-summary-control").click()
    expect(route.get_by_role("button", name="Try it out")).to_be_visible()
    return route


def test_a_dispatcher_can_try_a_route_with_a_token(window, token):
    page = window(DOCS)
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator("#auth-bearer-value").fill(token("dispatcher"))
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".btn-done").click()
    route = open_route(page, "units-units_list")
    route.get_by_role("button", name="Try it out").click()
    route.get_by_role("button", name="Execute").click()
    expect(route.locator(".live-responses-table")).to_contain_text("Medic 6-1")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_only_swagger_uis_known_faults(window, theme):
    page = window(DOCS, width=360, color_scheme=theme, reduced_motion="reduce")
    open_route(page, "incidents-incidents_list")
    faults = Axe().run(page).response["violations"]
    assert {fault["id"] for fault in faults} == SWAGGER_UI_FAULTS


def test_the_page_fits_a_phone(window):
    page = window(DOCS, width=360)
    open_route(page, "incidents-incidents_list")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
