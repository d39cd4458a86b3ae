import re
from datetime import timedelta

import pytest
from django.contrib.auth.hashers import make_password
from django.utils import timezone
from playwright.sync_api import expect

from divert.models import Display, Divert
from divert.queries import board
from portal.accounts.models import User
from portal.live import topics
from portal.region.models import Division, Hospital, Region
from tests.divert.helpers import declare
from tests.helpers import LGH, command
from tests.servers import wait_for

ROW = f"#status-{LGH}"
RED = "rgb(184, 18, 27)"


def expire_in(divert, seconds):
    soon = timezone.now() + timedelta(seconds=seconds)
    Divert.objects.filter(pk=divert.pk).update(expires_at=soon, ends_at=soon)
    topics.touch(board.topic(divert.hospital_id))


def test_a_divert_set_in_one_window_appears_and_expires_in_another(window):
    User.objects.update(password=make_password("a-password", hasher="pbkdf2_sha256"))
    public = window("/")
    nurse = window("/sign-in/")
    public.get_by_label("Search").fill("lancaster")
    nurse.get_by_label("User name").fill("user")
    nurse.get_by_label("Password").fill("a-password")
    nurse.get_by_role("button", name="Sign in").click()
    nurse.locator("[name=type][value=trauma]").check()
    nurse.get_by_role("button", name="Go on divert").dblclick()
    expect(public.locator(ROW)).to_contain_text("Trauma divert")
    expect(public.locator(f"#row-{LGH} .name")).to_have_css("color", RED)
    expect(public.get_by_label("Search")).to_be_focused()
    nurse.locator("[name=type][value=ed]").check()
    expect(nurse.locator("#preview")).to_contain_text("It will end: Trauma.")
    expire_in(Divert.objects.get(renewals=0), 3)
    expect(nurse.get_by_text("unless you renew it")).to_be_visible()
    expect(public.locator(f"{ROW} .open")).to_be_visible()
    expect(public.locator(f"#row-{LGH} .name")).to_have_css("color", "rgb(16, 107, 53)")
    expect(nurse.locator("[name=type][value=ed]")).to_be_checked()


def background(element):
    return element.evaluate("element => getComputedStyle(element).backgroundColor")


@pytest.mark.parametrize("has_script", [True, False])
def test_a_new_divert_flashes(window, has_script):
    declare("ed")
    divert = window("/", java_script_enabled=has_script).locator(f"{ROW} .kind")
    wait_for(lambda: background(divert) == RED)
    wait_for(lambda: background(divert) != RED)
    wait_for(lambda: background(divert) == RED)
    assert divert.evaluate("element => element.getAnimations().length") == (0 if has_script else 1)


def test_with_reduced_motion_a_new_divert_stays_lit(window):
    declare("ed")
    page = window("/", reduced_motion="reduce")
    for half in ("on", "off"):
        page.wait_for_selector(f"html[data-flash={half}]")
        assert background(page.locator(f"{ROW} .kind")) == RED


def test_the_wall_warns_when_the_server_stops_and_recovers_without_old_chimes(window, server):
    declare("ed", "york-hospital")
    wall = window("/display/", width=1920, height=1080)
    wall.get_by_role("button", name="Test sound").click()
    wall.wait_for_function("() => tones === 3")
    divert = declare("ed")
    wall.wait_for_function("() => tones === 6")
    expire_in(divert, 4)
    expect(wall.locator(ROW)).to_contain_text(re.compile(r"0m 0\ds left"))
    server.stop()
    try:
        expect(wall.get_by_text("No contact with the server")).to_be_visible(timeout=30_000)
        expect(wall.locator("#lost-age")).to_contain_text(re.compile(r"\d+ s"))
        expect(wall.locator(f"{ROW} .open")).to_be_visible()
        declare("total", "memorial-hospital")
    finally:
        server.start()
    expect(wall.locator("#status-memorial-hospital")).to_contain_text("Total divert")
    expect(wall.locator("#lost")).to_be_hidden()
    assert wall.evaluate("tones") == 6


def test_the_wall_fits_the_region_and_pages_a_larger_one(window):
    wall = window("/display/", width=1920, height=1080)
    for row in wall.locator(".hospital").all():
        expect(row).to_be_in_viewport(ratio=0.99)
    Hospital.objects.bulk_create(Hospital(name=f"Extra {number}", slug=f"extra-{number}") for number in range(200))
    topics.touch(topics.REGION)
    expect(wall.locator("#wall-page")).to_contain_text("Page 2 of")
    expect(wall.locator(ROW)).not_to_be_in_viewport()


def test_pins_and_filters_survive_a_reload_and_a_new_visit(window):
    declare("ed", "york-hospital")
    declare("total", "memorial-hospital")
    page = window("/")
    page.get_by_label("Pin York Hospital").click()
    expect(page.locator(".division").first).to_contain_text("Pinned")
    page.get_by_label("Only diverts that matter to crews").check()
    expect(page).to_have_url(re.compile(r"\?pin=york-hospital&crews=1$"))
    page.goto("/")
    expect(page.locator(".hospital:visible")).to_have_count(1)
    declare("ct_neuro")
    expect(page.locator(".hospital:visible")).to_have_count(2)


def test_eight_tabs_share_one_connection_and_all_update(window):
    context = window("/").context
    for _ in range(7):
        context.new_page().goto("/")
    declare()
    for tab in context.pages:
        expect(tab.locator(ROW)).to_contain_text("ED divert")


def test_an_idle_screen_falls_back_to_the_public_board(window):
    Region.objects.update(idle_minutes=0)
    page = window(f"/status/{LGH}/", "user")
    expect(page.get_by_role("link", name="Sign in")).to_be_visible()
    expect(page.locator("h1")).to_contain_text("Hospital status")


def test_the_county_filter_follows_an_import_and_its_undoing_and_keeps_its_choice(window, table):
    page = window("/")
    county = page.get_by_label("County", exact=True)
    county.focus()
    county.select_option("york")
    expect(page.locator(".filtered")).to_contain_text("york")
    command("import_hospitals", table("name,county\nOak,Elm"))
    expect(county).to_contain_text("Elm")
    expect(county).to_have_value("york")
    command("undo_import")
    expect(county).not_to_contain_text("Elm")
    expect(county).to_have_value("york")
    expect(county).to_be_focused()


def test_a_chosen_county_that_is_removed_stays_chosen(window, table):
    command("import_hospitals", table("name,county\nOak,Elm"))
    page = window("/")
    county = page.get_by_label("County", exact=True)
    county.select_option("elm")
    expect(page.locator(".filtered")).to_contain_text("elm")
    command("undo_import")
    expect(county).to_contain_text("elm (not listed)")
    expect(county).to_have_value("elm")


def test_a_filter_with_no_choices_left_goes_once_it_has_lost_the_focus(window):
    page = window("/")
    division = page.locator("#division")
    division.focus()
    Hospital.objects.update(division=None)
    Display.objects.update(division=None)
    Division.objects.all().delete()
    topics.touch(topics.REGION)
    expect(division.locator("option")).to_have_count(1)
    expect(division).to_be_focused()
    page.get_by_label("Search").focus()
    expect(division).to_be_hidden()
