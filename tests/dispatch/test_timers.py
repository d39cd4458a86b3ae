"""Every timer's deadline, and the profiles that set them."""

import json
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.management import CommandError

from dispatch.profiles import loading
from dispatch.profiles.course import Event
from dispatch.profiles.timers import prompts
from dispatch.prompts.models import Prompt
from portal.clock.sweep import sweep
from portal.core.errors import Refused
from tests.dispatch.helpers import cad, send
from tests.helpers import at, command
from tests.servers import run

START = at("2026-11-01T05:55:00Z")  # Five minutes before the clocks go back.
SECOND = timedelta(seconds=1)


def events(script, **first):
    """From "2 crew_confirmed; 9 no_answer": what unit A says after its dispatch, by the minute."""
    found = [Event("first", "dispatched", START, "A", {"level": "ALS"} | first)]
    for number, step in enumerate(filter(None, script.split(";"))):
        minute, name, *more = step.split()
        data = {key: int(value) if value.isdigit() else value for key, value in (pair.split("=") for pair in more)}
        unit = "" if name in ("closed", "reopened") else data.pop("unit", "A")
        found.append(Event(str(number), name, START + timedelta(minutes=float(minute)), unit, data))
    return found


def fell_due(profile, history, now):
    found = prompts(loading.named(profile), history, now)
    return [((due.due_at - START).total_seconds() / 60, due.step.prompt) for due in found if due.due_at <= now]


FIRE = {"level": "FIRE"}
HAZMAT = {"level": "FIRE", "apparatus": "hazmat"}
PHONE = {"method": "telephone"}
CASES = [
    ("ehsf", {}, "", "6 next_due"),
    ("ehsf", {}, "3 crew_confirmed; 4 dispatched", "6 next_due"),
    ("ehsf", {}, "6 responding; 9 on_scene", ""),
    ("ehsf", {}, "5 cancelled", ""),
    ("ehsf", {"priority": "routine"}, "", ""),
    ("ehsf", {}, "2 closed; 3 reopened", ""),
    ("ehsf", {}, "2 closed; 3 reopened; 4 dispatched", "10 next_due"),
    ("ehsf", {}, "2 cancelled; 3 dispatched", "9 next_due"),
    ("berks", {}, "", "4 response_check, 5 repage, 6 next_due"),
    ("berks", {}, "4.5 responding", "4 response_check"),
    ("berks", {}, "1 hold", "10 next_due"),
    ("berks", {}, "-1 hold", "10 next_due"),
    ("berks", {"severe_weather": True}, "", "10 next_due"),
    ("berks", PHONE, "", "4 radio_dispatch, 6 call_again"),
    ("berks", PHONE, "3 acknowledged", "6 call_again"),
    ("berks", {"priority": "transport"}, "", "15 call_back"),
    ("berks", {}, "1 on_scene; 25 status_ok; 30 status_ok", "21 status_check, 50 status_check"),
    ("berks", {}, "1 on_scene; 21 transporting", ""),
    ("berks", {}, "1 on_scene; 2 waived", ""),
    ("centre", {}, "", "2 repage, 4 next_due"),
    ("centre", {"level": "BLS"}, "1 crew_confirmed; 9 responding", ""),
    ("centre", {"level": "BLS", "priority": "urgent"}, "", "4 repage, 8 next_due"),
    ("centre", {"level": "BLS", "priority": "urgent"}, "3 crew_confirmed", ""),
    ("centre", {}, "1 crew_confirmed; 11 no_answer", "10 response_check, 11 next_due, 11 call_duty_chief"),
    ("centre", {"level": "QRS"}, "", "5 repage, 10 repage, 15 not_fulfilled"),
    ("centre", {"priority": "standby"}, "", "5 repage, 10 repage, 15 not_fulfilled"),
    ("centre", {"priority": "routine"}, "1 on_scene", ""),
    ("centre", {}, "1 on_scene; 22 no_answer; 24 no_answer", "21 status_check, 22 page_company, 24 notify_police"),
    ("york", {}, "", "5 next_due"),
    ("york", {}, "5 crew_confirmed", "7 next_due"),
    ("york", {}, "5.5 crew_confirmed", "5 next_due"),
    ("york", FIRE, "6 no_answer", "5 response_check, 6 next_due"),
    ("york", FIRE, "0 dispatched unit=B level=BLS; 1 responding unit=B; 6 no_answer", "5 response_check"),
    ("york", HAZMAT, "3 crew_confirmed members=4", "7 repage, 20 repage, 20 tell_duty_officer"),
    ("york", HAZMAT, "8 crew_confirmed members=5", "7 repage"),
    ("york", {}, "1 on_scene; 22 no_answer; 23 no_answer", "21 status_check, 22 second_check, 23 notify_police"),
    ("york", FIRE, "1 responding; 8 working_fire; 61 under_control", "20 time_check, 40 time_check, 60 time_check"),
    ("york", {}, "1 responding; 3 available; 4 closed", "63 station_check"),
    ("york", {}, "1 responding; 3 available; 50 at_station", ""),
    ("multnomah", {}, "30 on_scene", ""),
    ("multnomah", {}, "2 responding from_crew=1; 3 acknowledged", "2 acknowledge"),
]


def deadlines(text):
    """From "4 repage, 8 next_due": each prompt's minute and name."""
    pairs = [part.split() for part in text.split(",") if part]
    return [(float(minute), name) for minute, name in pairs]


@pytest.mark.parametrize(("profile", "first", "script", "wanted"), CASES)
def test_a_history_calls_for_exactly_these_prompts(profile, first, script, wanted):
    assert fell_due(profile, events(script, **first), START + timedelta(hours=3)) == deadlines(wanted)


@pytest.mark.parametrize(("profile", "first", "script", "wanted"), [case for case in CASES if case[-1]])
def test_each_prompt_is_known_by_its_deadline_without_later_events(profile, first, script, wanted):
    for minute, name in deadlines(wanted):
        deadline = START + timedelta(minutes=minute)
        so_far = [event for event in events(script, **first) if event.at <= deadline]
        assert (minute, name) in fell_due(profile, so_far, deadline)


@pytest.mark.parametrize(
    ("slug", "name", "wanted"),
    [
        ("lancaster", "Medic 6-1", "6 next_due"),
        ("berks", "682", "4 response_check, 5 repage, 6 next_due"),
        ("centre", "Medic 25", "2 repage, 4 next_due"),
        ("york", "Medic 46", "5 next_due"),
    ],
)
def test_a_prompt_is_raised_at_its_deadline_and_not_a_second_before(region, clock, slug, name, wanted):
    clock.move_to(START.timestamp())
    send(cad(0, "dispatched", name, center=slug))
    for minute, prompt in deadlines(wanted):
        clock.move_to((START + timedelta(minutes=minute) - SECOND).timestamp())
        assert sweep()
        assert not Prompt.objects.get(unit=name, name=prompt).is_raised
        clock.shift(SECOND)
        assert sweep()
        assert Prompt.objects.get(unit=name, name=prompt).is_raised


def berks_log():
    """JSON lines, out of order and in Berks's own codes."""
    sent = [("14:09:00", "note", None), ("14:03:00", "D", "681"), ("14:04:00", "D", "682"), ("14:05:00", "FE", "682")]
    return [
        json.dumps({"id": time, "incident": "26-0412", "at": f"2026-12-21T{time}-05:00", "event": event, "unit": unit})
        for time, event, unit in sent
    ]


def test_replay_prints_once_what_fell_due_by_the_last_event(table):
    printed = command("sop_replay", "--profile", "berks", table("\n".join(berks_log() * 2))).splitlines()
    assert len(printed) == 3
    assert json.loads(printed[2]) == {
        "incident": "26-0412",
        "unit": "681",
        "prompt": "next_due",
        "due_at": "2026-12-21T14:09:00-05:00",
    }


def test_replay_names_a_line_that_the_profile_cant_read(table):
    with pytest.raises(CommandError, match="Line 2: event"):
        command("sop_replay", "--profile", "ehsf", table("\n".join(berks_log())))


@pytest.mark.parametrize(
    ("right", "wrong", "named"),
    [
        ("minutes = 6", 'minutes = "six"', r"timers\[0\].steps\[0\].minutes"),
        ("when = [", "wehn = [", "unknown field `wehn`"),
        ('priority = ["emergency"]', 'priority = ["urgent"]', r"timers\[0\].when.priority: “urgent”"),
        ("{address}", "{adress}", "announcement: “adress”"),
        ("[priorities]", "[priorities", "line"),
    ],
)
def test_a_mistake_in_a_profile_is_named_by_file_and_key(table, right, wrong, named):
    good = (Path(loading.__file__).with_name("counties") / "ehsf.toml").read_text()
    with pytest.raises(Refused, match=f"adams.toml: .*{named}"):
        loading.read(table(good.replace(right, wrong), "adams.toml"))


def test_a_sixth_county_is_a_file_and_is_checked_at_start_up(tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles" / "adams.toml").write_text('title = "Adams"\nannouncement = ""\npriorities = 3')
    refused = run("serve", DIVERTBOARD_DATA=str(tmp_path), DATABASE_URL="")
    assert "adams.toml: Expected `object`, got `int` - at `priorities`" in refused.stderr
