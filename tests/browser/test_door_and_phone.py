"""The ED's screen from across a room, and a crew's pages under one thumb."""

import re

import pytest
from playwright.sync_api import expect

from dispatch.mci import services as casualties
from divert.models import Need
from portal.region.models import Hospital
from tests.dispatch.helpers import cad, center, request, send, unit
from tests.divert.helpers import TIME_CRITICAL, adopt, declare, renew, report_numbers, use_every_measure
from tests.helpers import LGH, person

AS_IN_SAFARI_15 = """{
  delete URLSearchParams.prototype.size;
  delete AbortSignal.timeout;
  delete HTMLFormElement.prototype.requestSubmit;
  delete window.SharedWorker;
}"""
COUNT_LOCKS = """{
  window.locks = [];
  navigator.wakeLock.request = async () => { const lock = {released: false}; locks.push(lock); return lock; };
}"""


def test_ten_patients_are_in_view_at_1080p(window):
    for number in range(12):
        request(complaint=f"Shortness of breath {number}", eta_minutes=number + 3, age=70, pulse=100, spo2=91)
    ed = window(f"/inbound/{LGH}/", "user", 1920, 1080)
    expect(ed.locator(".arrival").nth(9)).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(("code", "tones"), [("stemi", 6), ("general", 3)])
def test_a_time_critical_patient_has_a_sound_of_its_own(window, code, tones):
    adopt(TIME_CRITICAL)
    request(need=Need.objects.get(code=code))
    ed = window(f"/inbound/{LGH}/", "user")
    ed.get_by_role("button", name="Test sound").click()
    ed.wait_for_function("() => tones > 0")
    assert ed.evaluate("tones") % tones == 0
    assert ed.evaluate("tones") in (tones, 2 * tones)


def test_the_ed_names_a_bay_and_the_two_exchange_messages(window):
    request()
    ed = window(f"/inbound/{LGH}/", "user")
    crew = window(f"/crew/{unit().pk}/", "crew", 360, 740)
    ed.get_by_label("Bay for Medic 6-1").fill("Bay 4")
    ed.keyboard.press("Enter")
    expect(crew.get_by_text("Go to Bay 4.")).to_be_visible()
    ed.get_by_text("Message or bay").click()
    ed.get_by_role("button", name="Call us back").click()
    expect(crew.locator(".message")).to_contain_text("Call us back")
    crew.get_by_text("Message the ED").click()
    crew.get_by_label("Message", exact=True).fill("Two minutes")
    crew.keyboard.press("Enter")
    expect(ed.locator(".message.theirs")).to_contain_text("Two minutes")
    expect(crew.get_by_label("Message", exact=True)).to_have_value("")


def test_the_report_asks_the_chosen_needs_questions(window):
    adopt(TIME_CRITICAL)
    crew = window("/patches/new/", "crew", 360, 740)
    expect(crew.get_by_label("Onset or last known well")).to_be_hidden()
    crew.get_by_role("radio", name="STEMI").check()
    expect(crew.get_by_label("Onset or last known well")).to_be_visible()
    expect(crew.get_by_label("Stroke scale")).to_be_hidden()


def test_three_destinations_are_in_view_on_a_phone(window):
    phone = window("/destination/?county=lancaster", "crew", 360, 664)
    third = phone.locator(".destination").nth(2).bounding_box()
    assert third["y"] + third["height"] <= phone.locator(".top nav").bounding_box()["y"]


def destinations_with_numbers(window, census):
    use_every_measure()
    for slug in Hospital.objects.filter(county__slug="lancaster").values_list("slug", flat=True):
        report_numbers(slug, free_beds=8, waiting=7, ed_census=census, ed_beds=40)
    return window("/destination/?county=lancaster", "crew", 360, 640)


def is_above_the_tabs(phone, part):
    box = part.bounding_box()
    return box["y"] + box["height"] <= phone.locator(".top nav").bounding_box()["y"]


def test_three_destinations_are_in_view_with_their_numbers(server, window):
    phone = destinations_with_numbers(window, census=20)
    third = phone.locator(".destination").nth(2)
    expect(third.get_by_text("Free ED beds: 8")).to_be_visible()
    assert is_above_the_tabs(phone, third)


def test_three_crowded_destinations_show_their_verdicts_and_scores(server, window):
    phone = destinations_with_numbers(window, census=60)
    third = phone.locator(".destination").nth(2)
    assert is_above_the_tabs(phone, third.locator(".verdict"))
    assert is_above_the_tabs(phone, third.get_by_text("Far over capacity"))


def test_the_destination_check_goes_back_to_the_last_county(window):
    phone = window("/destination/", None, 360, 664)
    phone.get_by_label("County").select_option("york")
    phone.goto("/destination/")
    expect(phone.locator("#destinations")).to_contain_text("mid-York County")


def test_a_calls_next_action_is_in_view_without_scrolling(window):
    send(cad(-1, "received", type="C1", address="1 Elm Street"), cad(0, "dispatched", "Medic 6-1"))
    crew = window(f"/crew/{unit().pk}/", "crew", 360, 664)
    expect(crew.get_by_role("button", name="Responding")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("size", [(360, 664), (664, 360)])
def test_banners_share_one_short_strip_with_the_most_pressing_first(window, size):
    for code in ("ed", "trauma", "ct_neuro"):
        declare(code, mode="add", minutes=10)
    casualties.declare(actor=person("dispatcher"), center=center(), location="the mill", patient_count=12)
    request()
    nurse = window(f"/inbound/{LGH}/", "user", *size)
    expect(nurse.get_by_role("link", name="Answer", exact=True)).to_be_visible()
    assert nurse.locator(".warnings").bounding_box()["height"] < 100
    nurse.get_by_role("button", name="Acknowledge").click()
    nurse.get_by_role("button", name="Show 3 more").click()
    expect(nurse.get_by_role("button", name="Renew")).to_have_count(3)


def test_a_watched_screen_takes_its_wake_lock_again(window):
    crew = window("/", "crew")
    crew.add_init_script(COUNT_LOCKS)
    crew.goto(f"/crew/{unit().pk}/")
    crew.wait_for_function("() => locks.length === 1")
    crew.evaluate("() => { locks[0].released = true; document.dispatchEvent(new Event('visibilitychange')); }")
    crew.wait_for_function("() => locks.length === 2")


@pytest.mark.parametrize("size", [(360, 640), (640, 360)])
def test_arrived_and_send_are_in_view_without_scrolling(window, size):
    send(cad(0, "dispatched", "Medic 6-1"), cad(0, "transporting", "Medic 6-1", hospital=LGH))
    crew = window(f"/crew/{unit().pk}/", "crew", *size)
    expect(crew.get_by_role("button", name="Arrived")).to_be_in_viewport(ratio=1)
    crew.get_by_role("link", name="Send report").click()
    expect(crew.get_by_role("button", name="Send")).to_be_in_viewport(ratio=1)


def test_a_terminal_that_has_signed_itself_out_still_warns_of_a_lapse(window):
    terminal = window(f"/status/{LGH}/", "user")
    terminal.wait_for_function("() => localStorage.terminal")
    declare(minutes=10)
    declare(slug="york-hospital", minutes=10)
    terminal.context.clear_cookies()
    terminal.goto("/?q=Gettysburg")
    expect(terminal.locator(".banner")).to_have_count(1)
    expect(terminal.locator(".banner")).to_contain_text("The ED divert at Lancaster General Hospital ends at")
    expect(terminal.get_by_role("link", name="Sign in to renew")).to_have_attribute("href", f"/status/{LGH}/")
    renew()
    expect(terminal.locator(".banner")).to_be_hidden()


def test_a_browser_without_the_newest_functions_searches_and_presses(window):
    request()
    page = window("/", "user")
    page.context.add_init_script(AS_IN_SAFARI_15)
    page.reload()
    page.get_by_label("Search").fill("York")
    expect(page).to_have_url(re.compile(r"/\?q=York$"))
    expect(page.locator(f"#status-{LGH}")).to_be_hidden()
    page.goto(f"/inbound/{LGH}/")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_role("button", name="Acknowledge")).to_be_hidden()
    expect(page.locator("#lost")).to_be_hidden()
