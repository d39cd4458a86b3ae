"""A program written against a release keeps working."""

import ast
import inspect
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from django.utils import timezone

from portal import moved
from tests.dispatch.helpers import cad, center, send
from tests.releases import surface
from tests.releases.stored import each_release, snapshot


@each_release
def test_no_command_or_flag_has_disappeared(release):
    now = surface.commands()
    then = snapshot(release, "surface")["commands"]
    gone = [f"{name} {flag}" for name, flags in then.items() for flag in flags if flag not in now.get(name, [])]
    assert gone == []


@each_release
def test_no_setting_has_disappeared(release):
    assert set(snapshot(release, "surface")["settings"]) - set(surface.setting_names()) == set()


@each_release
def test_no_address_has_disappeared(release):
    assert set(snapshot(release, "surface")["routes"]) - set(surface.routes()) == set()


def still_takes(function, written):
    """Whether calls with the fewest and the most of the old arguments still fit, each in its old place."""
    words = [word for word in written.split(", ") if word]
    nameless = words.index("/") if "/" in words else 0
    words = [word for word in words if word != "/"]
    by_place = words[: words.index("*")] if "*" in words else words
    by_place = [word.rstrip("=") for word in by_place if word != "**"]
    named = [word for word in words[nameless:] if word not in ("*", "**")]
    signature = inspect.signature(function)
    try:
        signature.bind(*[None] * nameless, **{word: None for word in named if not word.endswith("=")})
        signature.bind(*[None] * nameless, **{word.rstrip("="): None for word in named})
    except TypeError:
        return False
    takes_any_keyword = "**" in surface.arguments(function)
    in_place = list(signature.parameters)[: len(by_place)] == by_place
    return in_place and (takes_any_keyword or "**" not in words)


@pytest.mark.parametrize(
    ("function", "fits"),
    [
        (lambda a, b=1, *, c: None, True),
        (lambda a, b=1, extra=2, *, c, more=3: None, True),
        (lambda a, *, c: None, False),
        (lambda a, b, *, c: None, False),
        (lambda a, extra=2, b=1, *, c: None, False),
        (lambda a, b=1, *, c, more: None, False),
        (lambda renamed, b=1, *, c: None, False),
    ],
)
def test_a_change_of_arguments_is_noticed(function, fits):
    assert still_takes(function, "a, b=, *, c") == fits


@each_release
def test_no_function_class_or_argument_has_disappeared(release):
    broken = []
    for name, written in snapshot(release, "surface")["code"].items():
        module, _, path = name.partition(":")
        try:
            found = reduce(getattr, path.split("."), import_module(module))
        except (ImportError, AttributeError):
            broken.append(f"{name} is gone")
            continue
        if written is not None and not still_takes(found, written):
            broken.append(f"{name} no longer takes ({written})")
    assert broken == []


def test_each_old_module_is_the_same_module_as_its_new_one():
    assert [old for old, new in moved.MODULES.items() if import_module(old) is not import_module(new)] == []


def test_each_old_name_leads_to_its_new_one():
    wrong = []
    for module, names in moved.NAMES.items():
        wrong += [name for name, new in names.items() if getattr(import_module(module), name) != moved.resolve(new)]
    assert wrong == []


def test_divertboard_imports_no_old_name():
    old = set(moved.MODULES) | {f"{module}.{name}" for module, names in moved.NAMES.items() for name in names}
    root = Path(__file__).parents[2]
    used = set()
    for folder in [*surface.PACKAGES, "bench", "tests"]:
        for path in (root / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom):
                    used |= {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
    assert used & old == set()


def test_the_consoles_old_list_of_prompts_still_offers_the_next_due(region, clock):
    send(cad(-7, "dispatched", "Medic 6-1"))
    desk = moved.resolve("dispatch.incidents.queries.console:Desk")(center(), timezone.now())
    (prompt,) = desk.prompts()
    assert prompt.next_unit.level in ("ALS", "MICU")
