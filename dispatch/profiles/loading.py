"""Finds, reads and checks the counties' profiles. A region's own go in the data folder's `profiles`."""

import re
import tomllib
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from pathlib import Path

import msgspec
from django.conf import settings

from dispatch.profiles.schema import ConditionalRule, Procedure, Profile, Timer, Trigger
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
    "response_class",
    "nature",
    "level",
    "unit_count",
    "are",
    "safety",
    "caller",
    "patients",
    "requested_hospital",
    "first_due",
    "assisting",
    "nth_call",
    "nth_call_word",
    "alarm",
    "needed",
    "per",
    "note",
]
ABOUT_A_UNIT = ["level", "method", "apparatus", "with_first_medical", "with_next_due"]


def _unknown(key: str, used: Iterable[str], known: Iterable[str]) -> Iterator[str]:
    return (f"{key}: “{name}” isn't defined" for name in used if name and name not in known)


def _twice(key: str, names: list[str]) -> Iterator[str]:
    return (f"{key}: “{name}” is used twice" for name in names if names.count(name) > 1)


def _unknown_blanks(key: str, wording: str) -> Iterator[str]:
    return _unknown(key, re.findall(r"{(.*?)}", wording), BLANKS)


def _condition_mistakes(profile: Profile, key: str, rule: ConditionalRule, can_ask: Collection[str]) -> Iterator[str]:
    """`can_ask` has the keys that this kind of rule knows, besides those about the call."""
    for condition in [*rule.when, *rule.unless]:
        for name in msgspec.to_builtins(condition):
            if name in [*ABOUT_A_UNIT, "occasion"] and name not in can_ask:
                yield f"{key}.when.{name}: this kind of rule can't ask about that"
        yield from _unknown(f"{key}.when.priority", condition.priority, profile.priorities)
        yield from _unknown(f"{key}.when.type", condition.type, [each.code for each in profile.types])
        yield from _unknown(f"{key}.when.response_class", condition.response_class, profile.classes)


def _trigger_mistakes(profile: Profile, key: str, trigger: Trigger) -> Iterator[str]:
    yield from _condition_mistakes(profile, key, trigger, can_ask=[])
    yield from _unknown(f"{key}.procedure", [trigger.procedure], [each.code for each in profile.procedures])
    yield from _unknown(f"{key}.alarm", [trigger.alarm], [each.code for each in profile.procedures if each.alarm])
    if not any([trigger.reminder, trigger.alarm, trigger.needs, trigger.local_needs, trigger.no_unit]):
        yield f"{key}: sets nothing off"
    if (trigger.procedure or trigger.mass_casualty) and not trigger.reminder:
        yield f"{key}.reminder: is needed to offer a procedure or a mass casualty"


def _timer_mistakes(profile: Profile, key: str, timer: Timer) -> Iterator[str]:
    yield from _condition_mistakes(profile, key, timer, can_ask=ABOUT_A_UNIT)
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
    yield from _unknown(f"{key}.silenced_by", procedure.silenced_by, ids)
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
        yield from _unknown_blanks(key, getattr(profile, key))
    for number, wording in enumerate(profile.wordings):
        yield from _unknown_blanks(f"wordings[{number}].text", wording.text)
        yield from _condition_mistakes(profile, f"wordings[{number}]", wording, can_ask=["occasion"])
        if wording.text.count("[") != wording.text.count("]"):
            yield f"wordings[{number}].text: a square bracket has no partner"
    for number, replacement in enumerate(profile.turnover.replacements):
        yield from _condition_mistakes(profile, f"turnover.replacements[{number}]", replacement, can_ask=["apparatus"])
    yield from _twice("triggers", [each.code for each in profile.triggers])
    for number, trigger in enumerate(profile.triggers):
        yield from _trigger_mistakes(profile, f"triggers[{number}]", trigger)
    yield from _unknown("lettered_dispositions", profile.lettered_dispositions, profile.dispositions)
    yield from _twice("types", [each.code.lower() for each in profile.types])
    yield from _twice("procedures", [each.code for each in profile.procedures])
    yield from _twice("codes", [code.lower() for code in [*profile.codes, *profile.service_codes]])
    plans = [each.code for each in profile.types if not each.plan]
    for number, incident_type in enumerate(profile.types):
        yield from _unknown(f"types[{number}].priority", [incident_type.priority], priorities)
        yield from _unknown(f"types[{number}].response_class", [incident_type.response_class], profile.classes)
        yield from _unknown(f"types[{number}].plan", [incident_type.plan], plans)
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
