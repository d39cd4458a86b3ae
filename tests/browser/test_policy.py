"""A region's policy, as nurses, authorities and crews meet it."""

import re

from playwright.sync_api import expect

from divert.models import Divert, Need
from tests.dispatch.helpers import EPHRATA, request
from tests.divert.helpers import FLOOD, adopt, declare, end, make_authority
from tests.helpers import LGH

SATURATION = """
[[diverts]]
code = "saturation"
name = "Saturation"
meaning = "The ED is full."
minutes = 120
covers = ["general"]
reasons = ["Beds", "Staff"]
approval = true
"""


def test_a_nurse_asks_and_an_authority_approves_from_any_page(window):
    adopt(SATURATION)
    authority = window("/console/york/", make_authority().username)
    nurse = window(f"/status/{LGH}/", "user")
    expect(nurse.get_by_label("Staff", exact=True)).to_be_hidden()
    nurse.get_by_role("radio", name="Saturation").check()
    nurse.get_by_role("button", name="Ask to go on divert").click()
    expect(nurse.get_by_role("alert")).to_contain_text("needs one of these reasons")
    nurse.get_by_role("radio", name="Staff").check()
    nurse.get_by_label("Remark").fill("Two off sick")
    nurse.get_by_role("button", name="Ask to go on divert").click()
    expect(nurse.locator("#now")).to_contain_text("Saturation divert hasn't started")
    expect(authority.get_by_text("Reason: Staff: Two off sick.")).to_be_visible()
    authority.get_by_role("button", name="Approve").click()
    expect(nurse.locator(".current")).to_contain_text("Saturation divert")
    expect(nurse.locator("#now")).not_to_contain_text("hasn't started")
    assert Divert.objects.get().reason == "Staff: Two off sick"


def test_the_button_says_what_it_will_end(window):
    adopt(FLOOD)
    declare()
    declare("flood", mode="add")
    nurse = window(f"/status/{LGH}/", "user")
    nurse.get_by_role("radio", name="OB/GYN").check()
    expect(nurse.locator("#go")).to_have_text("Go on divert, and end ED divert")
    nurse.get_by_label("Add to them").check()
    expect(nurse.locator("#go")).to_have_text("Go on divert")


def test_a_confirmation_goes_when_the_status_changes_again(window):
    nurse = window(f"/status/{LGH}/", "user")
    nurse.locator("#type-ed input").check()
    nurse.locator("#go").click()
    expect(nurse.locator("#messages")).to_contain_text("is on ED divert until")
    end()
    expect(nurse.locator(".current")).to_have_count(0)
    expect(nurse.locator("#messages")).to_have_text("", timeout=5000)


def test_a_cool_off_is_shown_as_it_begins(window):
    adopt('[[diverts]]\ncode = "ed"\ncool_off_minutes = 90')
    declare()
    nurse = window(f"/status/{LGH}/", "user")
    nurse.locator("#type-ed input").check()
    end()
    expect(nurse.locator("#preview")).to_contain_text("ED divert must stay off for 1 h 30 min")


def test_the_patch_form_gives_the_verdict_for_the_chosen_need_and_keeps_it_current(window):
    crew = window(f"/patches/new/?hospital={LGH}", "crew", 360, 740)
    verdict = crew.locator("#verdict")
    expect(verdict).to_have_text("Accepting. No divert.")
    declare()
    expect(verdict).to_have_text("Diverting. ED divert covers this patient.")
    crew.get_by_role("radio", name="Trauma", exact=True).check()
    expect(verdict).to_have_text(re.compile("^Accepting. ED divert doesn't cover"))


def test_a_trauma_center_on_ed_divert_says_in_words_whether_it_takes_trauma(window):
    declare()
    words = window("/").locator(f"#row-{LGH}").get_by_text("Open for trauma")
    expect(words).to_be_visible()
    declare("trauma", mode="add")
    expect(words).to_be_hidden()


def test_with_no_need_given_no_form_calls_a_hospital_that_diverts_some_patients_accepting(window):
    declare("ct_neuro")
    crew = window(f"/patches/new/?hospital={LGH}", "crew", 360, 740)
    expect(crew.locator("#verdict")).to_contain_text("No need is given, so check whether its divert covers")
    crew.goto(f"/trips/{request(EPHRATA).trip_id}/redirect/")
    crew.get_by_label("New destination").select_option(LGH)
    expect(crew.locator("#verdict")).to_contain_text("No need is given, so check whether its divert covers")


def test_a_redirect_gives_the_worst_verdict_of_those_aboard(window):
    first = request(complaint="Fall")
    request(need=Need.objects.get(code="stemi"))
    crew = window(f"/trips/{first.trip_id}/redirect/", "crew", 360, 740)
    crew.get_by_label("New destination").select_option(EPHRATA)
    expect(crew.locator("#verdict")).to_have_text("For one of the patients: Not suited. It isn't listed for PCI.")
