"""Finds, reads and checks the counties' profiles. A region's own go in the data folder's `profiles`."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import msgspec
from django.conf import settings

from dispatch.profiles.schema import Profile
from portal.core.errors import Refused

BLANKS = ["units", "stations", "type", "address", "cross_streets", "municipality", "box", "priority", "talkgroup"]
BLANKS += ["time", "center", "number", "class"]


def _unknown(key: str, used: Iterable[str], known: Iterable[str]) -> Iterator[str]:
    return (f"{key}: “{name}” isn't defined" for name in used if name and name not in known)


def _twice(key: str, names: list[str]) -> Iterator[str]:
    return (f"{key}: “{name}” is used twice" for name in names if names.count(name) > 1)


def _mistakes(profile: Profile) -> Iterator[str]:
    """Those between keys, which their types can't show."""
    priorities, procedures = profile.priorities, [each.code for each in profile.procedures]
    yield from _unknown("priorities", ["emergency"], priorities)
    yield from _unknown("priority_codes", profile.priority_codes.values(), priorities)
    yield from _unknown("classes", (each.priority for each in profile.classes.values()), priorities)
    for key in ("announcement", "repage_announcement"):
        yield from _unknown(key, re.findall(r"{(.*?)}", getattr(profile, key)), BLANKS)
    yield from _unknown("lettered_dispositions", profile.lettered_dispositions, profile.dispositions)
    yield from _twice("types", [each.code.lower() for each in profile.types])
    yield from _twice("procedures", procedures)
    yield from _twice("codes", [code.lower() for code in [*profile.codes, *profile.service_codes]])
    for number, type in enumerate(profile.types):
        yield from _unknown(f"types[{number}].priority", [type.priority], priorities)
    prompts = [step.prompt for timer in profile.timers for step in timer.steps]
    for number, timer in enumerate(profile.timers):
        key, conditions = f"timers[{number}]", [*timer.when, *timer.unless]
        yield from _unknown(f"{key}.when.priority", (name for each in conditions for name in each.priority), priorities)
        yield from _unknown(f"{key}.answering", [timer.answering], prompts)
        yield from _unknown(f"{key}.steps.procedure", (step.procedure for step in timer.steps), procedures)
        if timer.repeats and (len(timer.steps) > 1 or timer.steps[0].minutes < 1):
            yield f"{key}.repeats: needs one step, of a minute or more"
    for number, procedure in enumerate(profile.procedures):
        key, ids = f"procedures[{number}]", [step.id for step in procedure.steps]
        yield from _twice(f"{key}.steps", ids)
        yield from _unknown(f"{key}.closes_with", (name for way in procedure.closes_with for name in way), ids)
        for place, step in enumerate(procedure.steps):
            yield from _unknown(f"{key}.steps[{place}].after", step.after, ids[:place])
            yield from _unknown(f"{key}.steps[{place}].unless", step.unless, ids)
    counts = [level.patients for level in profile.mass_casualty.levels]
    if counts != sorted(set(counts)):
        yield "mass_casualty.levels: list them from the fewest patients to the most"


def read(path: Path) -> Profile:
    try:
        profile = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), Profile)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError, UnicodeError, OSError) as error:
        raise Refused(f"{path}: {str(error).replace('$.', '')}") from error
    for mistake in _mistakes(profile):
        raise Refused(f"{path}: {mistake}")
    return profile


@cache
def installed() -> dict[str, Profile]:
    folders = [Path(__file__).with_name("counties"), settings.DATA_FOLDER / "profiles"]
    return {path.stem: read(path) for folder in folders for path in sorted(folder.glob("*.toml"))}


def named(name: str) -> Profile:
    if name not in installed():
        raise Refused(f"There is no profile “{name}”. The profiles are: {', '.join(installed())}.")
    return installed()[name]
