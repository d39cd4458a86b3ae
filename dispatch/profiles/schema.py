"""What a county's profile may say. docs/profiles.md explains each key."""

from datetime import time
from typing import Annotated, Literal, get_args

import msgspec
from msgspec import Meta

from portal.core.formats import words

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
    "staged",
    "on_scene",
    "patient_contact",
    "no_answer",
    "status_ok",
    "waived",
    "transporting",
    "at_hospital",
    "care_transferred",
    "under_control",
    "answered",
    "advised",
    "note",
    "turnover",
    "available",
    "at_station",
    "cancelled",
    "closed",
    "correction",
]
EVENTS: tuple[str, ...] = get_args(EventName)
LevelName = Literal["ALS", "BLS", "QRS", "FIRE"]
Code = Annotated[str, Meta(pattern=r"^[a-z][a-z0-9_]{0,39}$")]
Minutes = Annotated[float, Meta(ge=0, le=1440)]
Text = Annotated[str, Meta(min_length=1, max_length=300)]
Needs = dict[str, Annotated[int, Meta(ge=1, le=20)]]


def _needs_in_words(needs: Needs) -> str:
    return ", ".join(f"{number} {kind}" for kind, number in needs.items())


class Part(msgspec.Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class Condition(Part):
    """A condition holds when every key that it gives matches."""

    level: list[LevelName] = []
    priority: list[str] = []
    method: list[Literal["radio", "telephone"]] = []
    apparatus: list[str] = []
    severe_weather: bool | None = None
    with_first_medical: bool | None = None


class TimerStep(Part):
    minutes: Minutes
    prompt: Code
    text: Text
    procedure: str = ""


class Timer(Part):
    about: Text
    steps: Annotated[list[TimerStep], Meta(min_length=1)]
    starts: EventName = "dispatched"
    per: Literal["unit", "incident"] = "unit"
    answering: str = ""
    when: list[Condition] = []
    unless: list[Condition] = []
    needs: EventName | None = None
    needs_within: Minutes | None = None
    stops: list[EventName] = []
    enough_members: int = 0
    restarts: EventName | None = None
    repeats: bool = False

    @property
    def as_clause(self) -> str:
        """What it is about, worded to follow "When"."""
        return self.about[0].lower() + self.about[1:]

    @property
    def counted_from(self) -> str:
        start = "the first dispatch" if self.starts == "dispatched" else f"“{words(self.starts)}”"
        if self.restarts:
            return f"{start}, and from each “{words(self.restarts)}”"
        return start


class IncidentType(Part):
    code: Annotated[str, Meta(pattern=r"^\S{1,30}$")]
    name: Annotated[str, Meta(min_length=1, max_length=100)]
    category: Literal["medical", "fire", "other"] = "medical"
    priority: str = "emergency"
    needs: Needs = {}
    note: str = ""

    @property
    def needs_in_words(self) -> str:
        return _needs_in_words(self.needs)


class ResponseClass(Part):
    name: Text
    priority: str = "emergency"
    needs: Needs = {}

    @property
    def needs_in_words(self) -> str:
        return _needs_in_words(self.needs)


class ServiceCode(Part):
    label: Text
    in_service: bool = False
    needs_location: bool = False


class Canceller(Part):
    who: Text
    levels: list[LevelName] = []
    certification: bool = False

    @property
    def in_words(self) -> str:
        text = self.who
        if self.levels:
            text += f" ({' and '.join(self.levels)} units)"
        if self.certification:
            text += ", giving a certification number"
        return text


class Turnover(Part):
    alert_with_next_due_minutes: Minutes = 0
    alert_with_next_due_until_it_answers: bool = False
    second_crew_first: bool = False
    crew_goes_out_of_service: bool = False
    most_realerts: int | None = None


class Field(Part):
    name: Code
    label: Text
    required: bool = True
    choices: list[Text] = []


class Step(Part):
    id: Code
    text: Text
    fields: list[Field] = []
    after: list[str] = []
    unless: list[str] = []
    minutes: Minutes | None = None
    overdue: str = ""


class Procedure(Part):
    code: Code
    title: Annotated[str, Meta(min_length=1, max_length=100)]
    steps: Annotated[list[Step], Meta(min_length=1)]
    closes_with: Annotated[list[list[str]], Meta(min_length=1)]
    about: str = ""
    alarm: bool = False


class CasualtyLevel(Part):
    name: Text
    patients: Annotated[int, Meta(ge=1)]
    resources: list[Text] = []


class MassCasualty(Part):
    levels: list[CasualtyLevel] = []
    alert_hospitals_from: int = 1
    only_class_1_command: bool = False


class Broadcasts(Part):
    at: time
    called_in_by: time
    most_days: Annotated[int, Meta(ge=1)]


class Complaints(Part):
    letter_after_days: int = 60
    commissioners_after_days: int = 90


class Profile(Part):
    title: Text
    priorities: dict[Code, Text]
    announcement: str
    source: str = ""
    repage_announcement: str = ""
    priority_codes: dict[str, str] = {}
    classes: dict[Annotated[str, Meta(pattern=r"^\S{1,30}$")], ResponseClass] = {}
    codes: dict[str, EventName] = {}
    service_codes: dict[str, ServiceCode] = {}
    further_notice_hours: int | None = None
    dispositions: dict[str, Text] = {}
    lettered_dispositions: list[str] = []
    disposition_letters: dict[str, Text] = {}
    may_cancel: list[Canceller] = []
    relay_other_cancellations: bool = False
    acknowledge_messages: bool = False
    escalate_after_minutes: Minutes = 2
    turnover: Turnover = msgspec.field(default_factory=Turnover)
    timers: list[Timer] = []
    types: list[IncidentType] = []
    procedures: list[Procedure] = []
    mass_casualty: MassCasualty = msgspec.field(default_factory=MassCasualty)
    out_of_service_readouts: list[time] = []
    broadcasts: Broadcasts | None = None
    complaints: Complaints = msgspec.field(default_factory=Complaints)

    def type(self, text: str) -> IncidentType | None:
        return next((each for each in self.types if text.lower() in (each.code.lower(), each.name.lower())), None)

    def event(self, text: str) -> str | None:
        """Gives our name for an event, from that or from the county's code."""
        text = text.lower()
        if text in EVENTS:
            return text
        by_code = {code.lower(): name for code, name in self.codes.items()}
        return by_code.get(text)

    def priority(self, text: str) -> str | None:
        text = text.lower()
        if text in self.priorities:
            return text
        codes = {code: each.priority for code, each in self.classes.items()} | self.priority_codes
        by_code = {code.lower(): name for code, name in codes.items()}
        return by_code.get(text)

    def response_class(self, text: str) -> ResponseClass | None:
        return next((each for code, each in self.classes.items() if text.lower() == code.lower()), None)

    def priority_facts(self, text: str) -> dict[str, str]:
        """What a priority says of an incident, when it is our name, the CAD's code or a response class."""
        facts = {"priority": self.priority(text) or text.lower()}
        if self.response_class(text):
            facts["response_class"] = text
        return facts

    def procedure(self, code: str) -> Procedure | None:
        return next((each for each in self.procedures if each.code == code), None)

    @property
    def every_disposition(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for code, label in self.dispositions.items():
            if code in self.lettered_dispositions:
                for letter, how in self.disposition_letters.items():
                    found[code + letter] = f"{label}: {how}"
            else:
                found[code] = label
        return found
