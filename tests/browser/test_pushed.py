"""Signed-in screens, as the server pushes to them."""

import pytest
from playwright.sync_api import expect

from dispatch.incidents.models import Incident
from divert.services import capacity
from portal.accounts.services import delete_person
from portal.live import topics
from tests.dispatch.helpers import EPHRATA, cad, center, request, send, unit
from tests.divert.helpers import declare, end
from tests.helpers import LGH, hospital, person

WITHOUT_A_WORKER = "delete window.SharedWorker"


def fetches_of(page):
    """Gives a list of the times that it fetches itself from now on. A crew's also fetches others, to keep."""
    fetched = []
    page.on("request", lambda each: each.url == page.url and fetched.append(each.url))
    return fetched


def post_beds(number):
    capacity.post(actor=person("user"), hospital=hospital(), notice=f"{number} beds")


def test_no_kind_of_screen_fetches_its_page_for_a_change(window):
    send(cad(0, "dispatched", "Medic 6-1"))
    board = window("/", "manager")
    console = window("/console/lancaster/", "dispatcher")
    crew = window(f"/crew/{unit().pk}/", "crew")
    ed = window(f"/inbound/{LGH}/", "user")
    fetched = [fetches_of(page) for page in (board, console, crew, ed)]
    declare()
    post_beds(7)
    request(complaint="Croup")
    expect(board.locator(f"#row-{LGH}")).to_contain_text("ED divert")
    expect(board.locator(f"#row-{LGH}")).to_contain_text("7 beds")
    expect(board.locator(f"#row-{LGH}")).to_contain_text("Inbound: 1")
    for page in (console, crew, ed):
        expect(page.locator("main")).to_contain_text("Croup")
    assert fetched == [[], [], [], []]


@pytest.mark.parametrize("has_worker", [True, False])
def test_a_console_puts_altered_drawings_together_also_after_a_restart(window, server, has_worker):
    console = window("/console/lancaster/", "dispatcher")
    if not has_worker:
        console.add_init_script(WITHOUT_A_WORKER)
        console.reload()
    addresses = ["1 Élm Street 🚑", '2 id="Oak" Street', "3 Ash Street", "4 Fir Street", "5 Yew Street"]
    for count, address in enumerate(addresses, start=1):
        if count == 4:
            server.stop()
            server.start()
        send(cad(0, "received", incident=f"call-{count}", address=address))
        expect(console.locator("#incidents .call")).to_contain_text(addresses[:count], timeout=20_000)


def test_a_divert_keeps_the_hospital_that_a_crew_has_chosen_and_its_focus(window):
    send(cad(-1, "dispatched", "Medic 6-1"), cad(0, "on_scene", "Medic 6-1"))
    crew = window(f"/crew/{unit().pk}/", "crew", 360, 740)
    chooser = crew.get_by_label("Hospital")
    chooser.focus()
    chooser.select_option(EPHRATA)
    declare("ed", EPHRATA)
    expect(chooser.locator("option:checked")).to_contain_text("ED DIVERT")
    expect(crew.get_by_text("Ephrata Community Hospital is on ED divert.")).to_be_visible()
    send(cad(0, "patient_contact", "Medic 6-1"))
    expect(crew.locator(".tag.warn")).to_have_text("Patient contact")
    expect(chooser).to_have_value(EPHRATA)
    expect(chooser).to_be_focused()
    end("ed", EPHRATA)
    expect(crew.locator(".flag:visible")).to_have_count(0)


def test_a_signed_in_destination_check_follows_the_need_that_is_chosen(window):
    phone = window("/destination/?county=lancaster", "crew", 360, 740)
    card = phone.locator(f"#to-{LGH}")
    other_tab = phone.context.new_page()
    other_tab.goto("/destination/?county=lancaster")
    phone.get_by_role("radio", name="Trauma").check()
    expect(phone.locator("#destinations")).to_contain_text("Trauma centers come first")
    declare()
    expect(other_tab.locator(f"#to-{LGH}")).to_contain_text("Diverting")
    expect(card).to_contain_text("ED divert doesn't cover trauma-center patients")
    declare("trauma")
    expect(card).to_contain_text("Diverting")
    expect(card).to_have_css("border-left-color", "rgb(184, 18, 27)")


def test_screens_catch_up_after_a_restart_without_chiming_again(window, server):
    request(complaint="Croup")
    console = window("/console/lancaster/", "dispatcher")
    console.get_by_role("button", name="Test sound").click()
    console.wait_for_function("() => tones === 3")
    board = window("/", "manager")
    server.stop()
    try:
        expect(console.get_by_text("No contact with the server")).to_be_visible()
        post_beds(4)
        declare("total")
    finally:
        server.start()
    expect(board.locator(f"#row-{LGH}")).to_contain_text("4 beds")
    expect(console.locator(f"#status-{LGH}")).to_contain_text("Total divert")
    expect(console.locator("#lost")).to_be_hidden()
    assert console.evaluate("tones") == 3


def test_a_press_shows_its_outcome_when_the_stream_is_dead(window):
    request()
    ed = window("/", "user")
    ed.add_init_script(WITHOUT_A_WORKER)
    ed.route("**/live/**", lambda route: None)
    ed.goto(f"/inbound/{LGH}/")
    ed.get_by_role("button", name="Arrived").click()
    ed.get_by_role("button", name="Care transferred").click()
    expect(ed.locator(".patient")).to_have_count(0)


def test_a_deleted_persons_screen_leaves_its_patients(window):
    request(complaint="Croup")
    ed = window(f"/inbound/{LGH}/", "user")
    delete_person(actor=person("admin"), person=person("user"))
    expect(ed.get_by_role("link", name="Sign in")).to_be_visible()
    expect(ed.locator("main")).not_to_contain_text("Croup")


@pytest.mark.parametrize(("name", "count"), [("supervisor", 1), ("dispatcher", 0)])
def test_only_a_supervisors_console_offers_to_teach_a_code(window, name, count):
    console = window("/console/lancaster/", name)
    send(cad(0, "transporting", "Medic 6-1", hospital="H77"))
    expect(console.locator("#pane")).to_contain_text("Unknown hospital")
    expect(console.get_by_role("link", name="Say what H77 means")).to_have_count(count)


def test_a_forms_list_of_hospitals_follows_the_board_and_keeps_what_is_filled_in(window):
    declare("ed", EPHRATA)
    crew = window("/patches/new/", "crew", 360, 740)
    chooser = crew.locator("select[name=hospital]")
    chooser.select_option(LGH)
    crew.get_by_label("Chief complaint").fill("Croup")
    declare()
    end("ed", EPHRATA)
    expect(chooser.locator("option:checked")).to_have_text("Lancaster General Hospital (Lancaster): ED DIVERT")
    expect(chooser.locator(f"[value={EPHRATA}]")).to_have_text("Ephrata Community Hospital (Lancaster)")
    expect(crew.get_by_label("Chief complaint")).to_have_value("Croup")


def test_a_click_is_refused_on_a_row_that_slid_under_the_pointer(window):
    send(cad(-1, "received", incident="first", type="C3", address="1 Elm Street"))
    console = window("/console/lancaster/", "dispatcher")
    console.locator(".call").hover()
    send(cad(0, "received", incident="second", type="C1", address="2 Elm Street"))
    expect(console.locator(".call")).to_have_count(2)
    console.mouse.down()
    console.mouse.up()
    expect(console.get_by_role("alert")).to_contain_text("the list had moved under the pointer")
    expect(console.locator(".call.selected")).to_contain_text("1 Elm Street")
    console.locator(".call").first.click()
    expect(console.locator("#pane")).to_contain_text("2 Elm Street")


def test_a_refusal_stays_when_the_next_command_was_already_being_typed(window):
    console = window("/console/lancaster/", "dispatcher")
    line = console.locator("[name=line]")
    line.fill("OS 99-9")
    line.evaluate("(line) => { line.form.requestSubmit(); line.value = 'LOG quiet'; }")
    expect(console.get_by_role("alert")).to_contain_text("“OS 99-9”: There is no unit")
    line.press("Enter")
    expect(console.locator("#messages")).to_contain_text("is in the logbook")
    console.get_by_role("button", name="Dismiss").click()
    expect(console.locator("#messages")).not_to_contain_text("99-9")


def test_a_moved_dispatchers_incident_page_is_taken_away(window):
    send(cad(0, "received", address="1 Elm Street"))
    page = window(f"/incidents/{Incident.objects.get().pk}/", "dispatcher")
    with topics.atomic():
        person("dispatcher").memberships.update(center=center("york"))
        topics.touch(topics.person(person("dispatcher").pk))
    expect(page.locator("main")).not_to_contain_text("1 Elm Street")


def test_a_deleted_persons_public_page_goes_on_as_anyones(window):
    page = window("/", "crew")
    delete_person(actor=person("admin"), person=person("crew"))
    expect(page.get_by_role("link", name="Sign in")).to_be_visible()
    declare()
    expect(page.locator(f"#row-{LGH}")).to_contain_text("ED divert")
    assert page.locator("body").get_attribute("data-user") is None
