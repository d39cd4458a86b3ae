"""What a phone keeps, and for whom."""

from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from dispatch.incidents.models import Response
from portal.accounts import shifts
from portal.accounts.models import Shift
from tests.browser.phones import (
    EVERYTHING_KEPT,
    STEPS,
    dispatch,
    is_kept,
    open_phone,
    tap,
    unsent,
    until_sent,
)
from tests.helpers import give_password, person
from tests.servers import wait_for


def test_a_sent_report_and_its_messages_leave_the_phone(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    for step in ("responding", "on_scene", "transporting", "report"):
        STEPS[step](phone)
    assert "Crushing" in phone.evaluate(EVERYTHING_KEPT)
    signal.restore()
    until_sent(phone)
    phone.get_by_text("Message the ED").click()
    phone.get_by_label("Message", exact=True).fill("Now unresponsive")
    tap(phone, "Send")
    expect(phone.locator(".message")).to_contain_text("Now unresponsive")
    until_sent(phone)
    wait_for(lambda: is_kept(phone, "/crew/", "The report was sent"))
    kept = phone.evaluate(EVERYTHING_KEPT)
    assert "Crushing" not in kept
    assert "unresponsive" not in kept


def test_signing_out_clears_the_phone(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    tap(phone, "Sign out")
    expect(phone.get_by_text("You are signed out.")).to_be_visible()
    assert not is_kept(phone, "/crew/")
    assert not is_kept(phone, "/patches/new/")


def waiting_when_signed_out(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    tap(phone, "Responding")
    Session.objects.all().delete()
    signal.restore()
    expect(phone.get_by_text("never under another name")).to_be_visible()
    return phone


def sign_in(phone, name):
    phone.goto("/sign-in/")
    phone.get_by_label("User name").fill(name)
    phone.get_by_label("Password").fill(give_password(name))
    phone.locator("main").get_by_role("button", name="Sign in", exact=True).click()


def test_what_waits_goes_when_the_same_person_signs_in_again(window, signal):
    phone = waiting_when_signed_out(window, signal)
    sign_in(phone, "crew")
    wait_for(lambda: Response.objects.get().status == "responding")


def test_what_waits_never_goes_under_another_name(window, signal):
    phone = waiting_when_signed_out(window, signal)
    sign_in(phone, "officer")
    expect(phone.get_by_text("which has been discarded: Responding")).to_be_visible()
    assert unsent(phone) == 0
    assert Response.objects.get().status == "dispatched"


def test_a_phone_that_an_officer_signs_out_is_wiped(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    tap(phone, "Responding")
    shifts.end(actor=person("officer"), shift=Shift.objects.get())
    signal.restore()
    expect(phone.locator(".person").get_by_role("link", name="Sign in")).to_be_visible()
    phone.wait_for_function("() => globalThis.presses")
    wait_for(lambda: not unsent(phone))
    wait_for(lambda: not is_kept(phone, "/crew/"))
    assert Response.objects.get().status == "dispatched"


def test_signing_out_with_no_signal_says_so_and_keeps_what_waits(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    tap(phone, "Responding")
    wait_for(lambda: unsent(phone))
    tap(phone, "Sign out")
    expect(phone.get_by_text("You are still signed in")).to_be_visible()
    phone.reload()
    signal.restore()
    wait_for(lambda: Response.objects.get().status == "responding")
