"""Finds, reads and checks the counties' profiles. A region's own go in the data folder's `profiles`."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import msgspec
from django.conf import settings

from dispatch.profiles.schema import Procedure, Profile, Timer
from portal.core.errors import Refused

BLANKS = [
    "units",
    "stations",
    "type",
    "address",
    "cross_streets",
    "municipality",
    "box",
    "priority",
    "talkgroup",
    "time",
    "center",
    "number",
    "class",
]


def _unknown(key: str, used: Iterable[str], known: Iterable[str]) -> Iterator[str]:
    return (f"{key}: “{name}” isn't defined" for name in used if name and name not in known)


def _twice(key: str, names: list[str]) -> Iterator[str]:
    return (f"{key}: “{name}” is used twice" for name in names if names.count(name) > 1)


def _timer_mistakes(profile: Profile, key: str, timer: Timer) -> Iterator[str]:
    priorities = [name for condition in [*timer.when, *timer.unless] for name in condition.priority]
    yield from _unknown(f"{key}.when.priority", priorities, profile.priorities)
    prompts = [step.prompt for each in profile.timers for step in each.steps]
    yield from _unknown(f"{key}.answering", [timer.answering], prompts)
    procedures = [procedure.code for procedure in profile.procedures]
    yield from _unknown(f"{key}.steps.procedure", [step.procedure for step in timer.steps], procedures)
    can_repeat = len(timer.steps) == 1 and timer.steps[0].minutes >= 1
    if timer.repeats and not can_repeat:
        yield f"{key}.repeats: needs one step, of a minute or more"


def _procedure_mistakes(key: str, procedure: Procedure) -> Iterator[str]:
    ids = [step.id for step in procedure.steps]
    yield from _twice(f"{key}.steps", ids)
    for way in procedure.closes_with:
        yield from _unknown(f"{key}.closes_with", way, ids)
    for place, step in enumerate(procedure.steps):
        earlier = ids[:place]
        yield from _unknown(f"{key}.steps[{place}].after", step.after, earlier)
        yield from _unknown(f"{key}.steps[{place}].unless", step.unless, ids)


def _mistakes(profile: Profile) -> Iterator[str]:
    """Finds the mistakes between keys, which their types can't show."""
    priorities = profile.priorities
    yield from _unknown("priorities", ["emergency"], priorities)
    yield from _unknown("priority_codes", profile.priority_codes.values(), priorities)
    yield from _unknown("classes", (each.priority for each in profile.classes.values()), priorities)
    for key in ("announcement", "repage_announcement"):
        yield from _unknown(key, re.findall(r"{(.*?)}", getattr(profile, key)), BLANKS)
    yield from _unknown("lettered_dispositions", profile.lettered_dispositions, profile.dispositions)
    yield from _twice("types", [each.code.lower() for each in profile.types])
    yield from _twice("procedures", [each.code for each in profile.procedures])
    yield from _twice("codes", [code.lower() for code in [*profile.codes, *profile.service_codes]])
    for number, incident_type in enumerate(profile.types):
        yield from _unknown(f"types[{number}].priority", [incident_type.priority], priorities)
    for number, timer in enumerate(profile.timers):
        yield from _timer_mistakes(profile, f"timers[{number}]", timer)
    for number, procedure in enumerate(profile.procedures):
        yield from _procedure_mistakes(f"procedures[{number}]", procedure)
    counts = [level.patients for level in profile.mass_casualty.levels]
    if counts != sorted(set(counts)):
        yield "mass_casualty.levels: list them from the fewest patients to the most"


def read(path: Path) -> Profile:
    try:
        profile = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), Profile)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError, UnicodeError, OSError) as error:
        raise Refused(f"{path}: {str(error).replace('$.', '')}") from error
    mistake = next(_mistakes(profile), None)
    if mistake:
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
