"""The work of finding and storing prompts grows no faster than an incident's events."""

import sys
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from dispatch.profiles import loading
from dispatch.profiles.course import Course
from dispatch.profiles.timers import prompts
from dispatch.prompts import services as rows
from dispatch.prompts.models import Prompt
from tests.dispatch.helpers import center
from tests.dispatch.long_incidents import SHAPES, history
from tests.helpers import at

NOW = at("2026-06-10T16:00:00Z")
HOUR = timedelta(hours=1)


def lines_run(profile, events):
    """A measure of work that doesn't depend on how busy the machine is."""
    course = Course(events)
    lines = 0

    def count(frame, event, arg):
        nonlocal lines
        lines += 1
        return count

    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        prompts(profile, course, NOW)
    finally:
        sys.settrace(tracer)
    return lines


@pytest.mark.parametrize("name", ["berks", "centre", "ehsf", "multnomah", "york"])
@pytest.mark.parametrize("shape", SHAPES)
def test_four_times_the_events_take_about_four_times_the_work(shape, name):
    profile = loading.named(name)
    short = lines_run(profile, history(shape, 60, NOW))
    long = lines_run(profile, history(shape, 240, NOW))
    assert long / short < 5


def wanted(how_many, due_at, unit="Medic 1"):
    profile = loading.named("york")
    place = center()
    return [rows.new(profile, due_at, center=place, key=f"k{n}", name="check", unit=unit) for n in range(how_many)]


def stored():
    return Prompt.objects.filter(name="check")


def queries_to_keep(prompts):
    with CaptureQueriesContext(connection) as queries:
        rows.keep(stored(), prompts, NOW)
    return len(queries)


def test_new_prompts_are_stored_together(region):
    assert queries_to_keep(wanted(40, NOW)) == 2
    assert stored().count() == 40


def test_changed_prompts_are_stored_together(region):
    rows.keep([], wanted(40, NOW + HOUR), NOW)
    assert queries_to_keep(wanted(40, NOW)) == 2
    assert stored().filter(is_raised=True, due_at=NOW).count() == 40


def test_prompts_that_never_fell_due_are_withdrawn_together(region):
    rows.keep([], wanted(40, NOW + HOUR), NOW)
    assert queries_to_keep([]) == 2
    assert not stored().exists()


def test_raised_prompts_become_moot_together(region):
    rows.keep([], wanted(40, NOW), NOW)
    assert queries_to_keep([]) == 2
    assert stored().filter(is_moot=True).count() == 40


def test_unchanged_prompts_are_not_written(region):
    rows.keep([], wanted(40, NOW), NOW)
    assert queries_to_keep(wanted(40, NOW)) == 1


def test_an_answer_given_meanwhile_is_not_written_over(region):
    rows.keep([], wanted(1, NOW), NOW)
    read_earlier = list(stored())
    stored().update(answer="done", answered_at=NOW)
    rows.keep(read_earlier, wanted(1, NOW, unit="Medic 2"), NOW)
    assert stored().get().answer == "done"


@pytest.mark.parametrize("answer", ["", "done"])
def test_a_prompt_follows_its_units_new_name(region, answer):
    rows.keep([], wanted(1, NOW), NOW)
    stored().update(answer=answer)
    rows.keep(stored(), wanted(1, NOW, unit="Medic 2"), NOW)
    assert stored().values_list("unit", "answer").get() == ("Medic 2", answer)
