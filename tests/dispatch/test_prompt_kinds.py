from pathlib import Path

import pytest

from dispatch.incidents.services import actions
from dispatch.profiles import loading
from dispatch.profiles.timers import timers
from dispatch.prompts import checks, kinds
from dispatch.prompts.models import Prompt
from dispatch.units.models import CenterSetup
from portal.core.commands import START_CHECKS
from tests.dispatch.helpers import cad, send
from tests.helpers import person

SHIPPED = sorted(Path(loading.__file__).with_name("counties").glob("*.toml"))


@pytest.fixture
def own_profile(settings, tmp_path):
    """Installs a region's own profile, "ours", which is Berks's with another name for its next-due prompt."""

    def install(prompt):
        text = SHIPPED[0].with_name("berks.toml").read_text().replace('"next_due"', f'"{prompt}"')
        (tmp_path / "profiles").mkdir()
        (tmp_path / "profiles" / "ours.toml").write_text(text)
        settings.DATA_FOLDER = tmp_path
        loading.installed.cache_clear()

    yield install
    loading.installed.cache_clear()


def labels(kind, **circumstances):
    return [button.label for button in kind.shown_buttons(**circumstances)]


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_every_prompt_of_a_shipped_profile_is_declared(path):
    names = {step.prompt for timer in loading.read(path).timers for step in timer.steps}
    assert names - kinds.KINDS.keys() == set()


def test_the_timers_own_prompt_is_declared():
    assert kinds.named(timers.ACKNOWLEDGE.prompt) is kinds.ACKNOWLEDGE


def test_paging_settles_each_prompt_that_has_the_paged_button():
    paged = {name for name, kind in kinds.KINDS.items() if kinds.PAGED_BUTTON in kind.buttons}
    assert paged == set(timers.ANSWERED_BY_PAGING)


def test_a_regions_own_prompt_gets_done():
    assert labels(kinds.named("call_the_mayor")) == ["Done"]


def test_a_prompt_that_is_followed_up_becomes_a_check():
    assert labels(kinds.named("call_the_mayor"), is_followed_up=True) == ["Status OK", "No answer"]


def test_a_response_check_that_is_followed_up_keeps_its_buttons():
    assert labels(kinds.RESPONSE_CHECK, is_followed_up=True) == ["It is responding", "Asked", "No answer"]


def test_next_due_names_the_unit_that_it_offers():
    assert labels(kinds.NEXT_DUE, next_unit="Medic 1") == ["Dispatch Medic 1", "Handled otherwise"]


def test_next_due_with_no_free_unit_gets_done():
    assert labels(kinds.NEXT_DUE) == ["Done"]


def test_a_kind_cant_be_declared_twice():
    with pytest.raises(ValueError, match="declared twice"):
        kinds.declare(kinds.Kind("repage"))


def test_a_button_needs_a_declared_answer():
    button = kinds.Button("Told", kinds.Answer("told", "answered"))
    with pytest.raises(ValueError, match="added to ANSWERS"):
        kinds.declare(kinds.Kind("tell", (button,)))


def test_near_misses_are_checked_at_start():
    assert checks.warn_of_near_misses in START_CHECKS


@pytest.mark.parametrize(("typo", "meant"), [("nextdue", "next_due"), ("repgae", "repage")])
def test_a_near_miss_is_warned_of(own_profile, caplog, typo, meant):
    own_profile(typo)
    checks.warn_of_near_misses()
    assert caplog.messages == [
        f"The profile “ours” has a prompt “{typo}”, which is taken as one of its own. Did you mean “{meant}”?"
    ]


def test_a_regions_own_prompt_isnt_warned_of(own_profile, caplog):
    own_profile("call_the_mayor")
    checks.warn_of_near_misses()
    assert caplog.messages == []


@pytest.mark.parametrize("answer", [kinds.DONE, kinds.STATUS_OK, kinds.ACKNOWLEDGED], ids=lambda answer: answer.code)
def test_a_button_settles_a_prompt_whose_timer_doesnt_stop_for_it(region, clock, own_profile, answer):
    own_profile("chase")
    CenterSetup.objects.update(profile="ours")
    send(cad(-7, "dispatched", "Medic 6-1"))
    actions.answer(actor=person("dispatcher"), prompt=Prompt.objects.get(name="chase"), how=answer.code)
    assert Prompt.objects.get(name="chase").answered_at
