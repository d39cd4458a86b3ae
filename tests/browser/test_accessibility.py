from axe_playwright_python.sync_playwright import Axe

from tests.access_table import addresses
from tests.divert.helpers import declare

# Streams, JSON, downloads, forms' targets and Django's own admin.
NOT_PAGES = ("api-", "admin:", "live", "healthz", "still-here", "home")


def test_axe_finds_nothing_and_nothing_overflows_a_phone(window, web):
    every_url = list(addresses())
    declare("ed", minutes=10)
    declare("trauma", mode="add")
    page, admin, axe = window("/", "admin", width=360), web("admin"), Axe()
    urls, drawn, found = ["/missing/"], set(), []
    for name, url, _ in every_url:
        if not name.startswith(NOT_PAGES) and (reply := admin.get(url)).status_code == 200 and reply.templates:
            # Pages made of the same templates differ only in their words.
            templates = frozenset(template.name for template in reply.templates)
            urls += [url] * (templates not in drawn)
            drawn.add(templates)
    for number, url in enumerate(urls):
        page.emulate_media(color_scheme=["light", "dark"][number % 2], reduced_motion="reduce")
        page.goto(url)
        found += [(url, fault["id"], fault["nodes"][0]["html"]) for fault in axe.run(page).response["violations"]]
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append((url, "overflows"))
    assert found == []
