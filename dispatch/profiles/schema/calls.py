"""The kinds of call, what each needs and sets off, and how it is announced, cancelled and closed."""

from typing import Annotated

from msgspec import Meta

from dispatch.profiles.schema.values import (
    Category,
    Code,
    ConditionalRule,
    EventName,
    LevelName,
    Needs,
    Part,
    Rule,
    Text,
    in_words,
)


class IncidentType(Rule):
    code: Annotated[str, Meta(pattern=r"^\S{1,30}$")]
    name: Annotated[str, Meta(min_length=1, max_length=100)]
    category: Category = "medical"
    priority: str = "emergency"
    needs: Needs = {}
    note: str = ""
    response_class: str = ""
    patients: int = 0
    plan: str = ""

    @property
    def needs_in_words(self) -> str:
        return in_words(self.needs)


class ResponseClass(Part):
    name: Text
    priority: str = "emergency"
    needs: Needs = {}

    @property
    def needs_in_words(self) -> str:
        return in_words(self.needs)


class ServiceCode(Part):
    label: Text
    in_service: bool = False
    needs_location: bool = False


class Canceller(Rule):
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


class Trigger(ConditionalRule):
    """What a kind of call, or an event on one, sets off."""

    code: Code
    about: Text
    on: EventName | None = None
    reminder: str = ""
    procedure: str = ""
    alarm: str = ""
    mass_casualty: bool = False
    needs: Needs = {}
    local_needs: Needs = {}
    no_unit: bool = False

    @property
    def needs_in_words(self) -> str:
        return in_words(self.needs)

    @property
    def local_needs_in_words(self) -> str:
        return in_words(self.local_needs)


class Wording(ConditionalRule):
    about: Text
    text: Text
