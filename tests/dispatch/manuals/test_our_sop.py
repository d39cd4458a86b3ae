"""Nothing invented is shown as a county's rule."""

import pytest

from dispatch.profiles import loading
from tests.dispatch.helpers import use_profile
from tests.pages import seen, seen_in

pytestmark = pytest.mark.usefixtures("region")


def our_sop(web, profile):
    use_profile(profile)
    return web("supervisor").get("/console/lancaster/sop/")


@pytest.mark.parametrize("profile", loading.installed())
def test_every_rule_gives_its_section_or_is_marked_as_a_starting_value(web, profile):
    page = our_sop(web, profile)
    rules = seen_in(page, "//section//h3 | //h2[starts-with(normalize-space(), 'Procedure')] | //tbody/tr")
    assert rules
    assert [rule for rule in rules if "Manual:" not in rule and "Starting value" not in rule] == []
    assert "What this profile doesn't cover" in seen(page)


@pytest.mark.parametrize(("profile", "code"), [("centre", "CHEST"), ("york", "CHEST"), ("york", "SFR")])
def test_centre_8_6_and_york_4_10_a_types_units_are_marked_as_ours(web, profile, code):
    [row] = seen_in(our_sop(web, profile), f"//tr[th[normalize-space()='{code}']]")
    assert row.endswith("Starting value")


def test_york_4_2_the_maydays_deadline_is_marked_as_ours(web):
    assert "acknowledges the MAYDAY. Within 1 min. The deadline is a starting value" in seen(our_sop(web, "york"))
