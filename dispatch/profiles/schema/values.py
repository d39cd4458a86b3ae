"""The values and conditions that the rest of a profile is made of."""

from typing import Annotated, Literal, get_args

import msgspec
from msgspec import Meta

# In the order in which they are taken when they share an instant.
EventName = Literal[
    "received",
    "reopened",
    "updated",
    "working_fire",
    "dispatched",
    "hold",
    "acknowledged",
    "crew_confirmed",
    "responding",
    "slowed",
    "staged",
    "on_scene",
    "patient_contact",
    "extricated",
    "timer_set",
    "no_answer",
    "status_ok",
    "waived",
    "transporting",
    "at_hospital",
    "care_transferred",
    "left_hospital",
    "under_control",
    "answered",
    "advised",
    "note",
    "turnover",
    "available",
    "returning",
    "at_station",
    "cancelled",
    "closed",
    "correction",
]
EVENTS: tuple[str, ...] = get_args(EventName)
LevelName = Literal["ALS", "BLS", "QRS", "FIRE"]
Category = Literal["medical", "fire", "other"]
# Why something is being read out, where a manual words that differently from a plain dispatch.
Occasion = Literal[
    "repage",
    "crew_needed",
    "second_crew",
    "covering",
    "second_call",
    "assist",
    "mutual_aid",
    "extra_alarm",
    "never_voiced",
    "self_dispatched",
    "slowed",
    "cancelled",
    "update",
    "hospitals",
]
Code = Annotated[str, Meta(pattern=r"^[a-z][a-z0-9_]{0,39}$")]
Minutes = Annotated[float, Meta(ge=0, le=1440)]
Text = Annotated[str, Meta(min_length=1, max_length=300)]
Needs = dict[str, Annotated[int, Meta(ge=1, le=99)]]


def in_words(needs: Needs) -> str:
    return ", ".join(f"{number} {kind}" for kind, number in needs.items())


class Part(msgspec.Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class Rule(Part, kw_only=True):
    # Where the manual says so. Without it, the rule is shown as a starting value.
    section: str = ""


class Condition(Part):
    """A condition holds when every key that it gives matches."""

    level: list[LevelName] = []
    priority: list[str] = []
    method: list[Literal["radio", "telephone"]] = []
    apparatus: list[str] = []
    severe_weather: bool | None = None
    with_first_medical: bool | None = None
    with_next_due: bool | None = None
    category: list[Category] = []
    type: list[str] = []
    response_class: list[str] = []
    place: list[Text] = []
    patients: int = 0
    occasion: list[Occasion] = []


class ConditionalRule(Rule, kw_only=True):
    when: list[Condition] = []
    unless: list[Condition] = []
