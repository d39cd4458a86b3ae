"""A whole profile."""

from datetime import time
from functools import cached_property
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from dispatch.profiles.schema.calls import Canceller, IncidentType, ResponseClass, ServiceCode, Trigger, Wording
from dispatch.profiles.schema.procedures import Broadcasts, Complaints, MassCasualty, Procedure
from dispatch.profiles.schema.timers import Timer, Turnover
from dispatch.profiles.schema.values import EVENTS, Code, EventName, Minutes, Part, Text

# The keys that are plain values or tables, and so can't carry a section of their own.
Cited = Literal[
    "announcement",
    "repage_announcement",
    "priorities",
    "classes",
    "codes",
    "service_codes",
    "dispositions",
    "types",
    "turnover",
    "acknowledge_messages",
    "escalate_after_minutes",
    "further_notice_hours",
    "mass_casualty",
    "out_of_service_readouts",
    "broadcasts",
    "complaints",
    "micu_counts_as_both",
    "tactical_talkgroups",
    "all_call_diverts",
    "never_voiced",
]


class Gap(Part):
    """A clause of the manual that nothing prompts for."""

    section: Text
    text: Text


class Profile(Part, dict=True):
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
    triggers: list[Trigger] = []
    wordings: list[Wording] = []
    never_voiced: list[Text] = []
    micu_counts_as_both: bool = False
    disposition_for_each_unit: bool = False
    tactical_talkgroups: list[Annotated[str, Meta(min_length=1, max_length=50)]] = []
    all_call_diverts: list[str] = []
    sections: dict[Cited, Text] = {}
    not_covered: list[Gap] = []

    @property
    def lists_natures(self) -> bool:
        """Whether its types say what is wrong. Types that are only response classes leave that to plain words."""
        return any(not each.response_class for each in self.types)

    @cached_property
    def _types(self) -> dict[str, IncidentType]:
        return {word.lower(): each for each in reversed(self.types) for word in (each.name, each.code)}

    def type(self, text: str) -> IncidentType | None:
        return self._types.get(text.lower())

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
