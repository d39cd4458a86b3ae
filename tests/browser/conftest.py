import shutil
from contextlib import suppress

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.signal import Signal
from tests.helpers import missing
from tests.servers import QUIET_BROWSER

COUNT_CHIMES = """{
  window.tones = 0;
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (...args) { window.tones++; return start.apply(this, args); };
}"""
expect.set_options(timeout=15_000)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path:
        missing("Chromium isn't installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_BROWSER)


def _close(context):
    if not context.service_workers:
        context.close()
        return
    # Closing one whose worker is loading a page can hang Playwright for good, so it is left to go with the browser.
    for page in context.pages:
        with suppress(Error):
            page.goto("about:blank")


@pytest.fixture
def window(server, browser, web):
    """Opens a page in a browser of its own, signed in as someone or not. Script errors fail the test."""
    contexts = []
    errors = []

    def open_page(path, name=None, width=1280, height=800, **options):
        options.setdefault("base_url", server.url)
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        contexts.append(context)
        if name:
            context.add_cookies([{"name": "sessionid", "value": web(name).session.session_key, "url": server.url}])
        context.add_init_script(COUNT_CHIMES)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        page.goto(path)
        return page

    yield open_page
    # A test's own scripts may fail on the blank page that follows.
    while_in_use = list(errors)
    for context in contexts:
        _close(context)
    assert while_in_use == []


@pytest.fixture
def signal(server):
    relay = Signal(server)
    yield relay
    relay.close()
