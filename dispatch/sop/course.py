"""An incident's events, put in order and split by unit. The result doesn't depend on how they arrived."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from dispatch.sop.schema import EVENTS

RANK = {name: rank for rank, name in enumerate(EVENTS)}
RELEASING = ["available", "at_station", "cancelled", "turnover"]
LEAVING = ["transporting", "at_hospital", "care_transferred", *RELEASING]
MOVING = ["responding", "staged", "on_scene", "patient_contact", *LEAVING]
STATUSES = ["dispatched", "crew_confirmed", *MOVING]
# About the whole incident, even if a unit reported it.
OF_THE_INCIDENT = {"received", "updated", "reopened", "closed", "working_fire", "under_control"}
FACTS = ["type", "address", "cross_streets", "municipality", "box", "caller", "callback", "talkgroup", "priority"]
FACTS += ["latitude", "longitude", "drill", "severe_weather", "eido_id", "response_class"]


@dataclass(frozen=True, slots=True)
class Event:
    key: str
    name: str
    at: datetime
    unit: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    actor_id: int | None = None

    @property
    def order(self) -> tuple[datetime, int, str]:
        return self.at, RANK[self.name], self.key


@dataclass
class Run:
    """One unit's part, from its first dispatch until it is released. Paging it again doesn't begin another."""

    unit: str
    events: list[Event] = field(default_factory=list)
    # When the unit was sent on this incident afresh.
    next_run: Event | None = None

    def first(self, *names: str) -> Event | None:
        return next((event for event in self.events if event.name in names), None)

    def said(self, key: str, default: Any = None) -> Any:
        return next((event.data[key] for event in self.events if key in event.data), default)

    @property
    def status(self) -> Event | None:
        """A release stands, and paging a unit again doesn't set it back."""
        moving = [event for event in self.events if event.name in MOVING]
        released = [event for event in moving if event.name in RELEASING]
        return (released or moving)[-1] if moving else self.first("crew_confirmed") or self.first("dispatched")


@dataclass
class Spell:
    """From an incident's opening or reopening to its next reopening."""

    shared: list[Event] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    closed: Event | None = None
    reopened: Event | None = None
    # Its type or class has changed since a unit was last sent.
    is_revised: bool = False


class Course:
    def __init__(self, events: Iterable[Event]) -> None:
        unique = {event.key: event for event in events}
        struck = {event.data.get("corrects") for event in unique.values()}
        # Events that only correct each other would leave nothing standing.
        standing = [event for event in unique.values() if event.key not in struck] or unique.values()
        self.events = sorted(standing, key=lambda event: event.order)
        self.struck = [event for event in unique.values() if event.key in struck]
        self.facts: dict[str, Any] = {}
        self.spells = [Spell()]
        for event in self.events:
            self._take(event)

    def _take(self, event: Event) -> None:
        spell = self.spells[-1]
        facts = {name: event.data[name] for name in FACTS if name in event.data}
        if event.name == "updated":
            # Kept as blanks, so that a later status that repeats the old value doesn't bring it back.
            facts |= dict.fromkeys(event.data.get("cleared", []), "")
            spell.is_revised |= any(facts[n] != self.facts.get(n) for n in ("type", "response_class") if n in facts)
        spell.is_revised &= event.name != "dispatched"
        self.facts = self.facts | facts if event.name in ("received", "updated") else facts | self.facts
        if event.name == "reopened":
            # An EIDO goes on saying "reopened" for as long as the incident stays open.
            if spell.closed or not event.data.get("if_closed"):
                spell.reopened = event
                self.spells.append(Spell())
        elif not event.unit or event.name in OF_THE_INCIDENT:
            spell.shared.append(event)
            if event.name in ("closed", "cancelled"):
                spell.closed = spell.closed or event
        else:
            self._run(spell, event).events.append(event)
        if event.data.get("working_fire"):
            spell.shared.append(Event(event.key, "working_fire", event.at))

    def _run(self, spell: Spell, event: Event) -> Run:
        run = next((run for run in reversed(spell.runs) if run.unit.lower() == event.unit.lower()), None)
        if run and not (event.name == "dispatched" and run.first(*RELEASING) and run.first("dispatched")):
            return run
        if run:
            run.next_run = event
        spell.runs.append(Run(event.unit))
        return spell.runs[-1]

    @property
    def is_open(self) -> bool:
        return not self.spells[-1].closed
