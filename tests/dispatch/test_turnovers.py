"""A unit that doesn't answer: prompts, second pages and the next due."""

from datetime import timedelta

import pytest
from django.utils import timezone

from dispatch.console.state import ConsoleState
from dispatch.incidents.services import actions
from dispatch.prompts.models import Prompt
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.dispatch.helpers import (
    cad,
    center,
    open_call,
    recommended,
    send,
    typed,
    unit,
    wait,
)
from tests.helpers import person, staff
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")


def turn_over(slug):
    """Answers the prompt by sending the next due, and gives that unit's name."""
    shown = ConsoleState(center(slug), timezone.now()).prompt_cards()
    card = next(each for each in shown if each.prompt.name == "next_due")
    actions.answer(actor=staff(center(slug)), prompt=card.prompt, how="next_due", unit=card.next_unit.name)
    return card.next_unit.name


@pytest.fixture
def silent_682(region, clock):
    open_call("berks")
    typed("D 682", "berks")


def test_berks_pages_again_as_a_second_dispatch(silent_682, web, clock):
    clock.shift(timedelta(minutes=5, seconds=1))
    page = web(staff(center("berks")).username).get("/console/berks/")
    assert "Squad 680, second dispatch, 1 Demo Road, Unlisted, 1205." in seen(page)


def test_berks_tries_the_second_crew(silent_682):
    wait(7)
    assert turn_over("berks") == "683"
    assert typed("FE 683", "berks").said == "683: responding."


def test_berks_takes_a_unit_that_failed_to_respond_out_of_service(silent_682):
    wait(7)
    turn_over("berks")
    assert not unit("682").in_service


def test_a_turnover_settles_every_prompt_about_the_unit(silent_682):
    wait(7)
    turn_over("berks")
    assert not Prompt.objects.filter(unit="682", answered_at=None).exists()


def call_after_a_turnover(clock, slug):
    open_call(slug)
    typed("D", slug)
    clock.move_to(Prompt.objects.get(name="next_due").due_at.timestamp())
    assert sweep()
    turn_over(slug)
    typed("CLOSE", slug)
    open_call(slug)


def test_centre_sends_the_next_due_too_for_an_hour_after_a_turnover(clock):
    call_after_a_turnover(clock, "centre")
    clock.shift(timedelta(hours=1, seconds=-1))
    assert recommended("centre") == ["2501", "2201"]
    clock.shift(1)
    assert recommended("centre") == ["2501"]


def test_york_still_sends_the_next_due_too_an_hour_after_a_turnover(clock):
    call_after_a_turnover(clock, "york")
    wait(60)
    assert recommended("york") == ["Ambulance 1", "Ambulance 46"]


@pytest.mark.parametrize(("slug", "name"), [("centre", "2501"), ("york", "Ambulance 1")])
def test_a_unit_that_reports_in_service_after_a_turnover_goes_alone(clock, slug, name):
    call_after_a_turnover(clock, slug)
    typed(f"IN {name}", slug)
    assert recommended(slug) == [name]


def test_york_honours_one_re_alert():
    open_call("york")
    typed("D Medic 46", "york")
    typed("D Medic 46", "york")
    with pytest.raises(Conflict, match="re-alert"):
        typed("D Medic 46", "york")


@pytest.mark.parametrize(("name", "then"), [("Medic 46", "page_unit"), ("Engine 46", "call_duty_officer")])
def test_yorks_unanswered_station_check_goes_on_after_closing(name, then):
    open_call("york")
    for line in (f"D {name}", f"R {name}", f"AV {name}", "CLOSE"):
        typed(line, "york")
    wait(61)
    actions.answer(actor=staff(center("york")), prompt=Prompt.objects.get(name="station_check"), how="no_answer")
    assert [prompt.name for prompt in Prompt.objects.filter(answered_at=None)] == [then]


def test_a_prompt_ignored_for_two_minutes_goes_to_the_supervisor_once(clock, mailoutbox):
    send(cad(0, "dispatched", "Medic 6-1"))
    clock.shift(timedelta(minutes=8, seconds=-1))
    assert sweep()
    assert sweep()
    assert mailoutbox == []
    clock.shift(1)
    assert sweep()
    assert sweep()
    assert [mail.to for mail in mailoutbox] == [["supervisor@example.org"]]


@pytest.fixture
def answer_url(api, clock):
    """Where to answer a prompt that has been due for two minutes."""
    send(cad(0, "dispatched", "Medic 6-1"))
    wait(8)
    assert sweep()
    [prompt] = api("dispatcher").get("/api/v1/prompts/").json()["results"]
    return f"/api/v1/prompts/{prompt['id']}/answer/"


def test_a_prompt_is_answered_only_once(api, answer_url):
    assert api("dispatcher").post(answer_url).status_code == 204
    assert api("dispatcher").post(answer_url).status_code == 409


def test_an_answer_records_who_and_when(api, answer_url):
    api("dispatcher").post(answer_url)
    prompt = Prompt.objects.get(name="next_due")
    assert prompt.answered_by == person("dispatcher")
    assert prompt.answered_at == timezone.now()


def test_an_answer_counts_in_the_compliance_report(api, answer_url):
    api("dispatcher").post(answer_url)
    tables = api("supervisor").get("/api/v1/reports/compliance/").json()["tables"]
    assert tables["prompts"][0]["median_min"] == 2
    assert tables["turnovers"][0]["turnovers"] == 1
