"""The pages that matter most, in a second browser. Playwright can't drive Debian's Firefox, so this uses Marionette."""

import shutil
import subprocess

import pytest
from marionette_driver import By, errors
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from tests.dispatch.helpers import cards, request, unit
from tests.divert.helpers import active, declare
from tests.helpers import LGH, give_password, missing
from tests.servers import free_port, wait_for


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        missing("Firefox isn't installed")
    profile = tmp_path_factory.mktemp("firefox")
    port = free_port()
    (profile / "user.js").write_text(f'user_pref("marionette.port", {port});\n')
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            browser = Marionette(port=port)
            browser.raise_for_port(timeout=90)
            browser.start_session()
            browser.timeout.implicit = 15
            yield browser
        finally:
            process.terminate()


@pytest.fixture
def browser(firefox, server):
    firefox.navigate(f"{server.url}/healthz")
    firefox.delete_all_cookies()
    yield firefox
    firefox.navigate("about:blank")


def text_of(browser, selector):
    try:
        return browser.find_element(By.CSS_SELECTOR, selector).text
    except errors.StaleElementException:
        return ""


def until_shown(browser, selector, words):
    wait_for(lambda: words.lower() in text_of(browser, selector).lower(), what=f"“{words}” in {selector}")


def press(browser, label):
    browser.find_element(By.XPATH, f"//main//button[normalize-space() = '{label}']").click()


def sign_in(browser, site, name):
    browser.navigate(f"{site}/sign-in/")
    browser.find_element(By.NAME, "username").send_keys(name)
    browser.find_element(By.NAME, "password").send_keys(give_password(name))
    press(browser, "Sign in")
    until_shown(browser, ".person", "Sign out")


def test_the_board_shows_a_divert_as_it_is_declared(browser, server):
    browser.navigate(server.url)
    until_shown(browser, f"#status-{LGH}", "OPEN")
    declare()
    until_shown(browser, f"#status-{LGH}", "ED divert")
    assert not browser.find_element(By.ID, "lost").is_displayed()


def test_a_nurse_signs_in_and_goes_on_divert(browser, server):
    sign_in(browser, server.url, "user")
    browser.navigate(f"{server.url}/status/{LGH}/")
    browser.find_element(By.CSS_SELECTOR, "#declare [name=type][value=ed]").click()
    until_shown(browser, "#preview", "This starts the ED divert")
    press(browser, "Go on divert")
    until_shown(browser, "#now", "ED divert")
    assert active() == {"ed"}


def test_the_inbound_screen_shows_a_patient_and_acknowledges(browser, server):
    sign_in(browser, server.url, "user")
    browser.navigate(f"{server.url}/inbound/{LGH}/")
    trip = request().trip
    until_shown(browser, "#inbound", "Chest pain")
    press(browser, "Acknowledge")
    wait_for(lambda: "Acknowledge" not in text_of(browser, "#inbound"))
    trip.refresh_from_db()
    assert trip.acknowledged_at


def test_a_crews_press_waits_through_a_reload_with_no_signal(browser, signal):
    request()
    sign_in(browser, signal.url, "crew")
    browser.navigate(f"{signal.url}/crew/{unit().pk}/")
    is_ready = """const done = arguments[0];
        caches.match("/crew/").then((copy) => done(Boolean(copy && navigator.serviceWorker.controller)));"""
    wait_for(lambda: browser.execute_async_script(is_ready))
    signal.cut()
    press(browser, "Arrived")
    until_shown(browser, "#outbox", "Not sent yet: Arrived")
    # Marionette's own refresh is a hard one, which goes round the service worker.
    browser.navigate(browser.get_url())
    until_shown(browser, "body[data-saved-at] #crew", "Care transferred")
    signal.restore()
    wait_for(lambda: cards() == [("waiting", "Chest pain")])


def test_a_dispatcher_keys_in_a_call_and_dispatches_it_with_alt_d(browser, server):
    sign_in(browser, server.url, "dispatcher")
    line = browser.find_element(By.NAME, "line")
    line.send_keys("NEW C2 1 Demo Road @1", Keys.ENTER)
    until_shown(browser, "#pane", "Dispatch Ambulance 6-2")
    line.send_keys(Keys.ALT, "d")
    until_shown(browser, "#messages", "Dispatched Ambulance 6-2")
