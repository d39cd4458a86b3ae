"""What is prompted for as time passes, and what follows when a service can't crew a call."""

from typing import Annotated, Literal

from msgspec import Meta

from dispatch.profiles.schema.values import Code, ConditionalRule, EventName, Minutes, Part, Text
from portal.core.formats import words


class TimerStep(Part):
    minutes: Minutes
    prompt: Code
    text: Text
    procedure: str = ""


class Timer(ConditionalRule):
    about: Text
    steps: Annotated[list[TimerStep], Meta(min_length=1)]
    starts: EventName = "dispatched"
    per: Literal["unit", "incident"] = "unit"
    answering: str = ""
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


class Replacement(ConditionalRule):
    """The apparatus to send for one that has failed, where it isn't like for like."""

    about: Text
    by: Text


class Turnover(Part):
    alert_with_next_due_minutes: Minutes = 0
    alert_with_next_due_until_it_answers: bool = False
    second_crew_first: bool = False
    crew_goes_out_of_service: bool = False
    most_realerts: int | None = None
    page_first_due_again: bool = False
    replacements: list[Replacement] = []
