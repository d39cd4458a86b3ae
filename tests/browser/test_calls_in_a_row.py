"""One ambulance runs three calls, and forgets a different step on each."""

from playwright.sync_api import expect

from tests.dispatch.helpers import unit
from tests.helpers import LGH


class Shift:
    def __init__(self, window):
        self.crew = window(f"/crew/{unit().pk}/", "crew", 360, 740)
        self.console = window("/home/", "dispatcher")
        self.ed = window("/inbound/", "user")

    def type(self, line, reply):
        self.console.get_by_label("Command").fill(line)
        self.console.keyboard.press("Enter")
        expect(self.console.locator("#messages")).to_contain_text(reply)

    def press(self, label):
        self.crew.get_by_role("button", name=label, exact=True).click()

    def set_out(self, address):
        self.type(f"NEW C1 {address}", "Opened")
        self.type("D 6-1", "Dispatched")
        expect(self.crew.get_by_text(address)).to_be_visible()
        self.press("Responding")
        self.press("On scene")
        self.crew.get_by_label("Hospital").select_option(LGH)
        self.press("Transporting")

    def report(self, complaint):
        self.crew.get_by_role("link", name="Send report").click()
        self.crew.get_by_text("Class 2").click()
        self.crew.get_by_label("Chief complaint").fill(complaint)
        self.press("Send")

    def ed_shows(self, *cards):
        expect(self.ed.locator(".patient")).to_have_count(len(cards))
        expect(self.ed.locator(".patient")).to_contain_text(list(cards))


def test_the_eds_screen_is_right_throughout(window):
    shift = Shift(window)

    # Nobody marks the transfer, and the dispatcher closes the call.
    shift.set_out("1 First Street")
    shift.ed_shows("No report yet")
    shift.report("Croup")
    shift.ed_shows("Croup")
    shift.press("Arrived")
    expect(shift.ed.get_by_text("Waiting to offload (1)")).to_be_visible()
    shift.type("CLOSE", "closed")

    # Nobody marks the arrival.
    shift.set_out("2 Second Street")
    shift.ed_shows("No report yet")
    expect(shift.ed.locator(".patient")).to_have_attribute("data-alarm", "")
    shift.report("Scald")
    shift.ed_shows("Scald")
    shift.type("CLOSE", "")
    shift.console.get_by_role("button", name="Close", exact=True).click()

    # The crew never sends a report.
    shift.set_out("3 Third Street")
    shift.ed_shows("Scald", "No report yet")
    earlier = shift.ed.locator(".patient", has_text="Scald")
    expect(earlier).to_contain_text("has been sent on another call")
    earlier.get_by_role("button", name="Arrived").click()
    earlier.get_by_role("button", name="Care transferred").click()
    shift.ed_shows("No report yet")
    expect(shift.console.locator("#incidents")).to_contain_text("Medic 6-1: transporting")
    shift.press("Arrived")
    shift.press("Care transferred")
    shift.ed_shows()
