"""docs/profiles.md keeps up with the schema."""

import json
import re
import tomllib
from pathlib import Path
from textwrap import dedent

import pytest
from msgspec import inspect

from dispatch.profiles import loading
from dispatch.profiles.schema import EVENTS, Profile
from tests.helpers import at, command

PAGE = (Path(__file__).parents[2] / "docs" / "profiles.md").read_text("utf-8")


def examples(language):
    return [dedent(block) for block in re.findall(rf"```{language}\n(.*?) *```", PAGE, re.DOTALL)]


SMALLEST, *ADDITIONS = examples("toml")


def fields_within(kind):
    """The fields of a table, or of each table in a list or a mapping of them."""
    match kind:
        case inspect.StructType():
            return kind.fields
        case inspect.ListType():
            return fields_within(kind.item_type)
        case inspect.DictType():
            return fields_within(kind.value_type)
        case inspect.UnionType():
            return [field for each in kind.types for field in fields_within(each)]
    return []


def as_on_the_page(key):
    """It explains conditions once, whichever rule has them, and their keys under `when`."""
    if key.startswith("procedures."):
        return key  # A step's `unless` is a list of steps.
    return re.sub(r"^.*\.(when|unless)(?=\.|$)", r"\1", key).replace("unless.", "when.")


def schema_keys(kind, prefix=""):
    for field in fields_within(kind):
        key = prefix + field.name
        yield as_on_the_page(key), field
        yield from schema_keys(field.type, f"{key}.")


def keys_used(value, kind, prefix=""):
    if isinstance(kind, inspect.ListType):
        for item in value:
            yield from keys_used(item, kind.item_type, prefix)
    elif isinstance(kind, inspect.DictType):
        for item in value.values():
            yield from keys_used(item, kind.value_type, prefix)
    else:
        for field in fields_within(kind):
            if field.name in value:
                key = prefix + field.name
                yield as_on_the_page(key)
                yield from keys_used(value[field.name], field.type, f"{key}.")


SCHEMA = inspect.type_info(Profile)
KEYS = dict(schema_keys(SCHEMA))
# The default in each row of the tables of keys.
DEFAULTS = dict(re.findall(r"^\| `([\w.]+)` \| ([^|]+) \| [^|]+ \|$", PAGE, re.MULTILINE))


def test_every_key_has_a_row():
    assert KEYS.keys() - DEFAULTS.keys() == set()


def test_every_row_is_about_a_key():
    assert DEFAULTS.keys() - KEYS.keys() == set()


def test_the_keys_said_to_be_required_are_the_required_ones():
    said = {key for key, default in DEFAULTS.items() if default == "Required"}
    assert said == {key for key, field in KEYS.items() if field.required}


def test_each_default_that_is_a_number_or_a_word_is_given():
    plain = {key: field.default for key, field in KEYS.items() if isinstance(field.default, int | float | str)}
    expected = {key: str(default).lower() for key, default in plain.items() if default != ""}
    assert {key: DEFAULTS[key].strip("`") for key in expected} == expected


def test_every_key_is_in_an_example():
    used = {key for example in examples("toml") for key in keys_used(tomllib.loads(example), SCHEMA)}
    assert KEYS.keys() - used == set()


def test_every_event_is_listed():
    section = PAGE.partition("### Events")[2].partition("\n## ")[0]
    assert [event for event in EVENTS if f"`{event}`" not in section] == []


@pytest.mark.parametrize("addition", ["", *ADDITIONS], ids=range(len(ADDITIONS) + 1))
def test_each_example_loads_when_added_to_the_smallest_profile(table, addition):
    assert loading.read(table(SMALLEST + addition, "adams.toml")).title == "Adams County"


def test_the_timer_that_the_page_adds_prompts_when_it_says(table):
    timer = next(example for example in ADDITIONS if "offload_check" in example)
    profile = table(SMALLEST + timer, "adams.toml")
    events = table(examples("json")[0], "events.jsonl")
    printed = json.loads(command("sop_replay", "--profile", profile, events))
    assert printed["prompt"] == "offload_check"
    assert at(printed["due_at"]) == at("2026-06-10T12:50:00-04:00")
