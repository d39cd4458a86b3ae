"""What an incident holds that a supervisor should look at."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.rules.parts import Part
from dispatch.profiles.course import Course
from portal.core.formats import words


class Doubt(StrEnum):
    """A flag is stored as these words, then its subject."""

    HOSPITAL = "Unknown hospital"
    UNIT = "Unknown unit"
    STATUS = "Unknown status"
    TYPE = "Unknown type"
    PRIORITY = "Unknown priority"
    TIMES = "Times out of order for"
    STEP_BACK = "Status went back:"


# What a supervisor can teach, and the field of a CAD code that holds its meaning.
TEACHABLE = {Doubt.HOSPITAL: "hospital", Doubt.UNIT: "unit", Doubt.STATUS: "status"}
# Those that can make a screen wrong now, and what the dispatcher should do.
ADVICE = {
    Doubt.HOSPITAL: "Check that the right ED expects this unit.",
    Doubt.STATUS: "Check the unit's status.",
    Doubt.STEP_BACK: "Check where the unit and its patient are.",
}


@dataclass(frozen=True)
class Flag:
    doubt: Doubt
    subject: str

    def __str__(self) -> str:
        return f"{self.doubt} {self.subject}"

    @classmethod
    def read(cls, text: str) -> "Flag":
        doubt = next(doubt for doubt in Doubt if text.startswith(doubt))
        return cls(doubt, text.removeprefix(f"{doubt} "))

    @property
    def teaches(self) -> str:
        return TEACHABLE.get(self.doubt, "")

    @property
    def advice(self) -> str:
        return ADVICE.get(self.doubt, "")


def stored_flags(incident: Incident) -> list[Flag]:
    return [Flag.read(text) for text in incident.flags]


def warnings(incident: Incident) -> list[Flag]:
    """The flags that a dispatcher should act on, until a supervisor has reviewed them."""
    reviewed = incident.facts.get("reviewed", [])
    return [flag for flag in stored_flags(incident) if flag.advice and str(flag) not in reviewed]


def every_flag(incident: Incident, course: Course, parts: list[Part]) -> list[str]:
    """The flags that an incident's events call for, as they are stored."""
    found = set(roster_and_profile_flags(incident, [part.response for part in parts]))
    found.update(str(flag) for flag in _status_flags(course, parts))
    return sorted(found)


def roster_and_profile_flags(incident: Incident, responses: list[Response]) -> Iterator[str]:
    profile = incident.profile
    # Where the types are only classes, a call that has its class may give its nature in any words.
    needs_listed_type = profile.lists_natures or (profile.types and not incident.response_class)
    if incident.type and needs_listed_type and not incident.listed_type:
        yield str(Flag(Doubt.TYPE, incident.type))
    if incident.priority not in profile.priorities:
        yield str(Flag(Doubt.PRIORITY, incident.priority))
    for response in responses:
        if not response.unit_id and response.level != "OTHER":
            yield str(Flag(Doubt.UNIT, response.unit_name))
        if response.is_out_of_order:
            yield str(Flag(Doubt.TIMES, response.unit_name))


def _status_flags(course: Course, parts: list[Part]) -> Iterator[Flag]:
    for event in course.events:
        if "status_code" in event.data and "means" not in event.data:
            yield Flag(Doubt.STATUS, event.data["status_code"])
    for part in parts:
        if part.unknown_hospital:
            yield Flag(Doubt.HOSPITAL, part.unknown_hospital)
        for step in part.journey.steps_back:
            yield Flag(Doubt.STEP_BACK, f"{part.run.unit} {words(step.event.name)} after {words(step.after)}")
