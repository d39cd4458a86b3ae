"""A profile that was written for a release loads unchanged, and an open incident keeps its rules."""

import tomllib

import pytest

from dispatch.profiles import loading
from tests.dispatch.helpers import card_of, due_prompts, typed, wait
from tests.pages import seen
from tests.releases.stored import RELEASES

PROFILES = [path for release in RELEASES for path in sorted(release.glob("profiles/*.toml"))]
OLD_YORK = RELEASES[0] / "profiles" / "york.toml"


@pytest.mark.parametrize("path", PROFILES, ids=lambda path: f"{path.parents[1].name} {path.stem}")
def test_it_loads_with_all_its_rules(path):
    written = tomllib.loads(path.read_text())
    profile = loading.read(path)
    for name in ("timers", "types", "procedures"):
        assert len(getattr(profile, name)) == len(written.get(name, []))


@pytest.fixture
def old_york(region, monkeypatch):
    monkeypatch.setitem(loading.installed(), "york", loading.read(OLD_YORK))
    return monkeypatch


def test_an_open_incident_keeps_its_units_words_and_timers_through_an_upgrade(clock, old_york):
    for line in ["NEW BARN 1 Old Road @1", "D", "OS Engine 1", "NEW CHEST 2 Old Road @1"]:
        typed(line, "york")
    old_york.undo()
    card = card_of("2 Old Road", "york")
    assert card.announcement == "2 Old Road, Chest Pain, Emergency, Box 1, MICU 1, Ambulance 1 due, 1200."
    assert card_of("1 Old Road", "york").recommendation is None
    wait(20)
    assert due_prompts("york") == ["status_check"]


def test_our_sop_says_when_a_profile_cites_nothing(old_york, web):
    page = seen(web("admin").get("/console/york/sop/"))
    assert "This profile cites no sections" in page
    assert "Starting value" not in page
