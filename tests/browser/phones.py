"""What a crew does on its phone."""

import re

from playwright.sync_api import expect

from tests.dispatch.helpers import cad, send, unit
from tests.helpers import LGH
from tests.servers import wait_for

EVERYTHING_KEPT = """async () => {
  const cache = await caches.open("pages");
  const pages = await Promise.all((await cache.matchAll()).map((copy) => copy.text()));
  return JSON.stringify([pages, await presses.all(), { ...localStorage }]);
}"""


def dispatch(incident="26-A1"):
    send(
        cad(0, "received", incident=incident, type="Chest pain", address="12 Example Street"),
        cad(0, "dispatched", "Medic 6-1", incident=incident),
    )


def is_kept(phone, path, words=""):
    script = "async (path) => (await caches.match(path))?.text()"
    copy = phone.evaluate(script, path)
    return copy is not None and words in copy


def open_phone(window, signal, name="crew"):
    phone = window(f"/crew/{unit().pk}/", name, 360, 640, base_url=signal.url)
    phone.on("dialog", lambda dialog: dialog.accept())
    wait_for(lambda: phone.evaluate("Boolean(navigator.serviceWorker.controller)"))
    wait_for(lambda: is_kept(phone, "/destination/"))
    return phone


def tap(phone, name):
    phone.get_by_role("button", name=name, exact=True).click()


def transport(phone, slug=LGH):
    phone.get_by_label("Hospital").select_option(slug)
    tap(phone, "Transporting")


def report(phone, link="Send report", complaint="Crushing pain"):
    phone.get_by_role("link", name=link).click()
    phone.get_by_text("Class 1").click()
    phone.get_by_label("Chief complaint").fill(complaint)
    tap(phone, "Send")
    expect(phone.locator("#crew")).to_be_visible()


def unsent(phone):
    return phone.evaluate("presses.all().then((all) => all.filter((press) => press.state === 'waiting').length)")


def until_sent(phone):
    """The page reloads by itself if it was a copy."""
    expect(phone.locator("body[data-saved-at]")).to_have_count(0)
    phone.wait_for_function("() => globalThis.presses")
    wait_for(lambda: not unsent(phone))


STEPS = {
    "responding": lambda phone: tap(phone, "Responding"),
    "on_scene": lambda phone: tap(phone, "On scene"),
    "transporting": transport,
    "report": report,
    "at_hospital": lambda phone: phone.get_by_role("button", name=re.compile("^(Arrived|At hospital)$")).click(),
    "care_transferred": lambda phone: tap(phone, "Care transferred"),
    "available": lambda phone: tap(phone, "Available"),
}
