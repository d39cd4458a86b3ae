import re
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from portal.region.models import Region
from tests.divert.helpers import add_feed, declare, report_numbers, use_every_measure, values
from tests.helpers import LGH


def test_a_center_asks_and_a_nurse_answers_while_both_pages_stay_open(server, window):
    use_every_measure()
    view = window("/load/", "crew")
    nurse = window(f"/status/{LGH}/", "user")
    asking = window("/load/ask/", "dispatcher")
    asking.get_by_label("Why").fill("Bus crash")
    asking.get_by_role("button", name="Ask every hospital now").click()
    expect(nurse.get_by_text("Bus crash")).to_be_visible()

    nurse.get_by_label("ED census").fill("42")
    nurse.get_by_label("ED beds", exact=True).fill("30")
    nurse.get_by_role("button", name="Post").click()
    expect(nurse.get_by_text("Bus crash")).to_be_hidden()
    expect(asking.locator("#answers")).to_contain_text("ED census: 42")
    row = view.locator(f"#load-of-{LGH}")
    expect(row).to_contain_text("140% Far over capacity")
    declare()
    expect(row).to_contain_text("ED divert")


def test_a_score_leaves_an_open_screen_when_its_feed_goes_quiet(server, window):
    use_every_measure()
    report_numbers(ed_beds=30)
    score = window("/load/", "crew").locator(f"#load-of-{LGH}").get_by_text("50%")
    _, feed = add_feed(quiet_minutes=2)
    nearly_quiet = timezone.now() - timedelta(seconds=112)
    feed.post(f"/api/v1/hospitals/{LGH}/measures/", {"ed_census": 15, "at": nearly_quiet.isoformat()})
    expect(score).to_be_visible()
    expect(score).to_be_hidden()


def test_a_bulletin_arrives_and_its_acknowledgement_comes_back(server, window):
    Region.objects.update(has_bulletins=True)
    nurse = window(f"/status/{LGH}/", "user")
    nurse.get_by_label("Free ED beds").fill("33")
    sender = window("/bulletins/", "dispatcher")
    sender.get_by_label("Text").fill("Route 30 is closed")
    sender.get_by_label("Lancaster General Hospital").check()
    sender.get_by_label("Each place must acknowledge").check()
    sender.get_by_role("button", name="Post").click()
    expect(sender.get_by_text("Not acknowledged")).to_be_visible()
    nurse.locator(".bulletin").get_by_role("button", name="Acknowledge").click()
    expect(sender.get_by_text("Not acknowledged")).to_be_hidden()
    expect(nurse.get_by_text("Acknowledged: Route 30 is closed")).to_be_visible()
    expect(nurse.get_by_label("Free ED beds")).to_have_value("33")


def test_an_administrators_bar_fits_on_one_line_with_everything_turned_on(server, window):
    Region.objects.update(shows_load=True, has_bulletins=True)
    page = window("/manage/", "admin", width=1024)
    assert page.locator("header.top").bounding_box()["height"] < 60
    page.get_by_text("More", exact=True).click()
    page.get_by_role("link", name="Bulletins", exact=True).click()
    expect(page.get_by_role("heading", name="Bulletins")).to_be_visible()


def test_numbers_that_werent_posted_outlast_going_on_divert(server, window):
    nurse = window(f"/status/{LGH}/", "user")
    nurse.get_by_label("Patients waiting").fill("25")
    nurse.locator("[name=type][value=ed]").check()
    nurse.get_by_role("button", name="Go on divert").click()
    expect(nurse.get_by_text("hasn't been posted yet")).to_be_visible()
    expect(nurse.get_by_label("Patients waiting")).to_have_value("25")
    nurse.get_by_role("button", name="Post").click()
    expect(nurse.locator("#numbers-now")).to_contain_text("Patients waiting: 25")
    expect(nurse.get_by_text("hasn't been posted yet")).to_be_hidden()


def go_on_divert(nurse):
    nurse.locator("[name=type][value=ed]").check()
    nurse.get_by_role("button", name="Go on divert").click()
    expect(nurse.get_by_text("hasn't been posted yet")).to_be_visible()


def test_numbers_kept_through_a_divert_still_clash_with_a_colleagues(server, window):
    nurse = window(f"/status/{LGH}/", "user")
    nurse.get_by_label("Patients waiting").fill("25")
    report_numbers(waiting=40)
    go_on_divert(nurse)
    nurse.get_by_role("button", name="Post").click()
    expect(nurse.locator("#about-waiting")).to_contain_text("This was changed to “40”")


def test_numbers_that_were_refused_outlast_going_on_divert(server, window):
    nurse = window(f"/status/{LGH}/", "user")
    nurse.get_by_label("Patients waiting").fill("25")
    nurse.get_by_label("Free ED beds").fill("99999")
    with nurse.expect_event("load"):
        nurse.get_by_role("button", name="Post").click()
    expect(nurse.locator("#about-free_beds")).to_contain_text("must be from 0 to")
    go_on_divert(nurse)
    expect(nurse.get_by_label("Patients waiting")).to_have_value("25")


@pytest.mark.parametrize(("label", "typed"), [("Patients waiting", "20+"), ("Longest admit wait", "1:30")])
def test_a_typo_is_named_at_its_field_and_changes_nothing(window, label, typed):
    use_every_measure()
    report_numbers(waiting=3, longest_admit_hours=2)
    nurse = window(f"/status/{LGH}/", "user")
    field = nurse.get_by_label(label)
    field.clear()
    field.press_sequentially(typed)
    nurse.get_by_role("button", name="Post").click()
    expect(field).to_have_accessible_description(re.compile("Type only a number"))
    expect(field).to_have_value(typed)
    assert values() == {"waiting": 3, "longest_admit_hours": 2}
