"""What a crew can do with no signal, and what it is told afterwards."""

import re

import pytest
from playwright.sync_api import expect

from dispatch.incidents.models import Response
from dispatch.patching.models import Decision, Trip
from tests.browser.phones import (
    STEPS,
    dispatch,
    is_kept,
    open_phone,
    tap,
    unsent,
    until_sent,
)
from tests.dispatch.helpers import EPHRATA, cad, cards, request, send, typed, unit
from tests.divert.helpers import declare
from tests.helpers import LGH
from tests.servers import wait_for


def test_a_waiting_report_is_in_view_and_says_to_use_the_radio(window, signal):
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Request a patch").click()
    phone.get_by_label("Hospital", exact=False).first.select_option(LGH)
    phone.get_by_text("Class 1").click()
    phone.get_by_label("Chief complaint").fill("Crushing pain")
    tap(phone, "Send")
    expect(phone.locator("#crew")).to_be_visible()
    phone.mouse.wheel(0, 2000)
    expect(phone.get_by_text("Not sent yet: Report. Use the radio.")).to_be_in_viewport()
    expect(phone.locator("#unsent-trips")).to_contain_text("Class 1: Crushing pain")
    tap(phone, "Arrived")
    signal.restore()
    wait_for(lambda: cards() == [("waiting", "Crushing pain")])


def test_an_incomplete_report_is_stopped_on_the_phone(window, signal):
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Request a patch").click()
    phone.get_by_label("Chief complaint").fill("Fall")
    tap(phone, "Send")
    expect(phone.get_by_label("Chief complaint")).to_have_value("Fall")
    assert unsent(phone) == 0


@pytest.mark.parametrize(("label", "typed"), [("Age", "6o"), ("ETA (minutes)", "601"), ("ETA (minutes)", "1:30")])
def test_a_mistyped_number_is_stopped_on_the_phone(window, signal, label, typed):
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Request a patch").click()
    phone.locator("[name=hospital]").select_option(LGH)
    phone.get_by_text("Class 1").click()
    phone.get_by_label("Chief complaint").fill("Fall")
    field = phone.get_by_label(label, exact=True)
    field.fill(typed)
    tap(phone, "Send")
    assert field.evaluate("input => input.validationMessage").startswith("Type a whole number")
    assert unsent(phone) == 0
    field.fill("60")
    tap(phone, "Send")
    expect(phone.locator("#crew")).to_be_visible()
    wait_for(lambda: unsent(phone) == 1)


def test_a_report_that_is_refused_later_can_be_opened_and_put_right(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    for step in ("responding", "on_scene", "transporting"):
        STEPS[step](phone)
    phone.get_by_role("link", name="Send report").click()
    phone.get_by_text("Class 2").click()
    phone.get_by_label("Chief complaint").fill("Fall")
    phone.get_by_label("Age", exact=True).fill("780")
    tap(phone, "Send")
    expect(phone.locator("#crew")).to_be_visible()
    signal.restore()
    until_sent(phone)
    expect(phone.locator("#outbox")).to_contain_text(re.compile("Not taken: Report.*Age"))
    phone.get_by_role("link", name="Open it").click()
    expect(phone.get_by_label("Chief complaint")).to_have_value("Fall")
    phone.get_by_label("Age", exact=True).fill("78")
    tap(phone, "Send")
    expect(phone.locator("#crew")).to_contain_text("78 years, Fall")
    expect(phone.locator("#outbox")).to_be_empty()
    assert cards() == [("coming", "Fall")]


def test_an_update_with_no_signal_changes_only_what_is_typed(window, signal):
    request(pulse=90, age=61)
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Update report").click()
    expect(phone.get_by_text("Fill in only what has changed")).to_be_visible()
    phone.get_by_text("Vital signs").click()
    phone.get_by_label("Pulse").fill("140")
    tap(phone, "Send")
    expect(phone.locator("#crew")).to_be_visible()
    signal.restore()
    wait_for(lambda: Trip.objects.get().pulse == 140)
    assert Trip.objects.get().headline == "61 years, Chest pain"


def test_a_redirect_with_no_signal_takes_the_arrival_with_it(window, signal):
    request()
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Redirect").click()
    phone.get_by_label("New destination").select_option(EPHRATA)
    tap(phone, "Redirect")
    expect(phone.get_by_text("Redirected to Ephrata")).to_be_visible()
    expect(phone.get_by_text("To Lancaster General")).to_be_hidden()
    phone.get_by_role("link", name="Update report").click()
    expect(phone.locator("[name=hospital]")).to_have_value(EPHRATA)
    phone.get_by_label("Chief complaint").fill("Now unresponsive")
    tap(phone, "Send")
    tap(phone, "Arrived")
    signal.restore()
    wait_for(lambda: cards(EPHRATA) == [("waiting", "Now unresponsive")])
    assert cards() == [("not coming", "Chest pain")]


def test_a_divert_decision_waits_too(window, signal):
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Divert decisions").click()
    phone.get_by_label("Hospital that the patient asked for").select_option(LGH)
    phone.get_by_label("Physician consulted").fill("ED attending")
    phone.get_by_label("Final destination").select_option(EPHRATA)
    tap(phone, "Save")
    expect(phone.locator("#outbox")).to_contain_text("Divert decision")
    signal.restore()
    wait_for(lambda: Decision.objects.filter(unit=unit()).exists())


def test_a_status_on_a_cancelled_call_is_shown_and_not_applied(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    send(cad(0, "cancelled", "Medic 6-1"))
    tap(phone, "Responding")
    signal.restore()
    expect(phone.locator("#outbox")).to_contain_text(re.compile("Not taken: Responding.*stood down"))
    assert Response.objects.get().responding is None
    tap(phone, "Discard")
    expect(phone.locator("#outbox")).to_be_empty()


def test_an_arrival_after_a_redirect_goes_only_if_the_crew_says_so(window, signal):
    dispatch()
    typed(f"T 6-1 {LGH}")
    phone = open_phone(window, signal)
    signal.cut()
    typed(f"T 6-1 {EPHRATA}")
    tap(phone, "Arrived")
    signal.restore()
    expect(phone.locator("#outbox")).to_contain_text("redirected to Ephrata")
    assert cards(EPHRATA) == [("coming", "")]
    tap(phone, "Send it for Ephrata Community Hospital")
    wait_for(lambda: cards(EPHRATA) == [("waiting", "")])


def test_the_last_press_can_be_taken_back(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    tap(phone, "Responding")
    tap(phone, "Available")
    phone.get_by_text("Not sent yet:").click()
    tap(phone, "Take back")
    expect(phone.get_by_role("button", name="On scene")).to_be_visible()
    signal.restore()
    until_sent(phone)
    assert Response.objects.get().status == "responding"


def test_the_call_opens_with_its_age_on_one_bar_of_signal(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.stall()
    phone.reload()
    expect(phone.locator("#crew")).to_contain_text("12 Example Street")
    expect(phone.locator("#lost")).to_contain_text(re.compile(r"Its data is from \w+.*\d+ s ago", re.DOTALL))
    tap(phone, "Responding")
    expect(phone.locator("#outbox")).to_contain_text("Not sent yet: Responding")


def test_the_destinations_open_with_no_signal_for_any_need(window, signal):
    declare()
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Check a destination").click()
    expect(phone.locator(f"#to-{LGH}")).to_contain_text(re.compile(r"\d mi.*Diverting", re.DOTALL))
    phone.locator(".needs").get_by_text("Trauma", exact=True).click()
    expect(phone.locator(f"#to-{LGH} .verdict")).to_have_text("Accepting.")
    expect(phone.locator(f"#to-{LGH}")).not_to_contain_text("Don't divert")
    expect(phone.locator(f"#to-{EPHRATA} .verdict")).to_have_text("Not suited.")
    phone.locator(f"#to-{LGH}").get_by_role("link", name="Patch").click()
    expect(phone.locator("[name=need]:checked")).to_have_value("trauma")
    expect(phone.locator("[name=hospital]")).to_have_value(LGH)
    expect(phone.locator("#verdict")).to_be_hidden()


def test_the_worker_sends_what_waits_with_no_page_open(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    workers = phone.context.new_cdp_session(phone)
    registrations = []
    workers.on("ServiceWorker.workerRegistrationUpdated", lambda update: registrations.extend(update["registrations"]))
    workers.send("ServiceWorker.enable")
    signal.cut()
    tap(phone, "Responding")
    wait_for(lambda: unsent(phone))
    phone.goto("about:blank")
    signal.restore()
    sync = {"origin": signal.url, "registrationId": registrations[-1]["registrationId"], "tag": "presses"}
    workers.send("ServiceWorker.dispatchSyncEvent", {**sync, "lastChance": False})
    wait_for(lambda: Response.objects.get().status == "responding")


def test_a_report_on_a_cancelled_call_is_asked_about_before_the_statuses(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    send(cad(0, "cancelled", "Medic 6-1"))
    for step in ("responding", "on_scene", "transporting", "report"):
        STEPS[step](phone)
    signal.restore()
    until_sent(phone)
    tap(phone, "We have this patient")
    wait_for(lambda: cards() == [("coming", "Crushing pain")])
    expect(phone.locator("#outbox")).to_contain_text(re.compile("Responding.*On scene.*Transporting"))
    tap(phone, "Discard")
    expect(phone.locator("#outbox")).to_be_empty()


def test_a_trip_that_is_still_on_the_phone_can_be_redirected(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    for step in ("responding", "on_scene", "transporting", "report"):
        STEPS[step](phone)
    phone.get_by_label("Hospital").select_option(EPHRATA)
    tap(phone, "Redirect")
    tap(phone, "At hospital")
    signal.restore()
    wait_for(lambda: cards(EPHRATA) == [("waiting", "Crushing pain")])


def test_kept_destinations_never_contradict_what_the_crews_page_last_heard(window, signal):
    request()
    phone = open_phone(window, signal)
    declare()
    wait_for(lambda: is_kept(phone, "/crew/", "changed en route"))
    signal.cut()
    phone.get_by_role("link", name="Check a destination").click()
    expect(phone.locator(f"#to-{LGH}")).to_contain_text("On ED divert, as of")
    expect(phone.locator(f"#to-{LGH} .verdict")).to_be_hidden()


def test_a_page_that_is_not_kept_says_that_it_needs_a_signal(window, signal):
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Change unit").click()
    expect(phone.get_by_text("That page needs a signal.")).to_be_visible()


def test_a_patient_from_a_cancelled_call_goes_where_the_crew_last_chose(window, signal):
    dispatch()
    phone = open_phone(window, signal)
    signal.cut()
    for step in ("responding", "on_scene", "transporting", "report"):
        STEPS[step](phone)
    phone.get_by_label("Hospital").select_option(EPHRATA)
    tap(phone, "Redirect")
    send(cad(0, "cancelled", "Medic 6-1"))
    signal.restore()
    until_sent(phone)
    expect(phone.locator("#outbox")).to_contain_text("Not taken: Report to Ephrata")
    tap(phone, "We have this patient")
    wait_for(lambda: cards(EPHRATA) == [("coming", "Crushing pain")])
    assert cards() == []


def two_aboard():
    dispatch()
    typed(f"T 6-1 {LGH}")
    return request(complaint="Fall").trip, request(complaint="Cut hand").trip


def redirect_first(phone):
    phone.get_by_role("link", name="Redirect").first.click()
    phone.get_by_label("New destination").select_option(EPHRATA)
    tap(phone, "Redirect")


def test_a_redirect_and_an_arrival_with_no_signal_show_for_both_patients(window, signal):
    first, second = two_aboard()
    phone = open_phone(window, signal)
    signal.cut()
    redirect_first(phone)
    expect(phone.get_by_text("Redirected to Ephrata")).to_have_count(2)
    expect(phone.get_by_role("heading", name="To Lancaster General")).to_have_count(0)
    phone.locator(f"#trip-{second.pk}").get_by_role("button", name="Arrived").click()
    expect(phone.get_by_role("button", name="Care transferred")).to_have_count(2)
    phone.locator(f"#trip-{first.pk}").get_by_role("button", name="Care transferred").click()
    expect(phone.get_by_role("button", name="Care transferred")).to_have_count(1)
    signal.restore()
    wait_for(lambda: cards(EPHRATA) == [("waiting", "Cut hand")])


def test_with_no_signal_a_calls_care_is_transferred_only_with_its_last_patients(window, signal):
    first, second = two_aboard()
    phone = open_phone(window, signal)
    signal.cut()
    state = phone.locator("form[id^=call-] .ahead .tag")
    phone.locator(f"#trip-{second.pk}").get_by_role("button", name="Arrived").click()
    phone.locator(f"#trip-{first.pk}").get_by_role("button", name="Care transferred").click()
    expect(phone.get_by_role("button", name="Care transferred")).to_have_count(1)
    expect(state).to_have_text("At hospital")
    phone.locator(f"#trip-{second.pk}").get_by_role("button", name="Care transferred").click()
    expect(state).to_have_text("Care transferred")


def test_a_crew_that_loses_its_signal_on_the_way_still_sees_who_is_diverting(window, signal):
    declare("ed", "harrisburg-hospital")
    dispatch()
    phone = open_phone(window, signal)
    declare("ct_neuro", "york-hospital")
    declare("ed", "hanover-general-hospital")
    expect(phone.locator("option[value=hanover-general-hospital]")).to_contain_text("ED DIVERT")
    signal.cut()
    tap(phone, "Responding")
    tap(phone, "On scene")
    expect(phone.get_by_label("Hospital")).to_contain_text("Harrisburg Hospital: ED DIVERT")
    expect(phone.get_by_label("Hospital")).to_contain_text("York Hospital: CT/NEURO DIVERT")


def test_a_second_redirect_with_no_signal_can_be_made_from_the_other_patients_card(window, signal):
    first, second = two_aboard()
    phone = open_phone(window, signal)
    signal.cut()
    redirect_first(phone)
    expect(phone.get_by_text("Redirected to Ephrata")).to_have_count(2)
    phone.locator(f"#trip-{second.pk}").get_by_role("link", name="Redirect").click()
    phone.get_by_label("New destination").select_option("york-hospital")
    tap(phone, "Redirect")
    expect(phone.get_by_text("Redirected to York")).to_have_count(2)
    phone.locator(f"#trip-{first.pk}").get_by_role("button", name="Arrived").click()
    expect(phone.get_by_role("button", name="Care transferred")).to_have_count(2)
    signal.restore()
    wait_for(lambda: sorted(cards("york-hospital")) == [("waiting", "Cut hand"), ("waiting", "Fall")])


def test_sideways_the_arrived_button_doesnt_cover_the_new_destination(window, signal):
    two_aboard()
    phone = open_phone(window, signal)
    phone.set_viewport_size({"width": 720, "height": 360})
    signal.cut()
    redirect_first(phone)
    expect(phone.locator("#outbox")).to_contain_text("Not sent yet")
    destination = phone.get_by_text("Redirected to Ephrata").first
    expect(destination).to_be_in_viewport(ratio=1)
    words = destination.bounding_box()
    button = phone.get_by_role("button", name="Arrived").first.bounding_box()
    assert words["y"] + words["height"] <= button["y"]


def test_the_copy_of_the_patch_form_doesnt_keep_where_the_unit_was_bound(window, signal):
    two_aboard()
    phone = open_phone(window, signal)
    signal.cut()
    phone.get_by_role("link", name="Request a patch").click()
    expect(phone.locator("[name=hospital]")).to_have_value("")
