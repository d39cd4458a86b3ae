"""An incident's events, put in order and split by unit. The result doesn't depend on how they arrived."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from dispatch.profiles.schema import EVENTS

RANK = {name: rank for rank, name in enumerate(EVENTS)}
RELEASING = ["available", "at_station", "cancelled", "turnover"]
LEAVING = ["transporting", "at_hospital", "care_transferred", *RELEASING]
MOVING = ["responding", "staged", "on_scene", "patient_contact", *LEAVING]
# These show that a crew is on the call, whether or not the next due has been sent.
ANSWERING = [name for name in MOVING if name not in RELEASING]
STATUSES = ["dispatched", "crew_confirmed", *MOVING]
# About the whole incident, even if a unit reported it.
OF_THE_INCIDENT = {"received", "updated", "reopened", "closed", "working_fire", "under_control"}
FACTS = [
    "type",
    "address",
    "cross_streets",
    "municipality",
    "box",
    "caller",
    "callback",
    "talkgroup",
    "priority",
    "latitude",
    "longitude",
    "drill",
    "severe_weather",
    "eido_id",
    "response_class",
    "patients",
    "safety",
    "alarm",
    "requested_hospital",
    "requested_hospital_id",
]


@dataclass(frozen=True, slots=True)
class Event:
    key: str
    name: str
    at: datetime
    unit: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    actor_id: int | None = None
    # What its unit's and its hospital's names were matched to, if anything.
    unit_id: int | None = None
    hospital_id: int | None = None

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
    # What first took it off the call.
    release: Event | None = field(default=None, init=False)
    was_dispatched: bool = field(default=False, init=False)
    has_answered: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        for event in self.events:
            self._note(event)

    def add(self, event: Event) -> None:
        self.events.append(event)
        self._note(event)

    def _note(self, event: Event) -> None:
        if event.name == "dispatched":
            self.was_dispatched = True
        if event.name in ANSWERING:
            self.has_answered = True
        is_turned_over = self.release is not None and self.release.name == "turnover"
        if event.name == "turnover":
            if not self.has_answered and not self.release:
                self.release = event
        elif event.name in RELEASING:
            if is_turned_over or not self.release:
                self.release = event
        elif is_turned_over and event.name in ("crew_confirmed", *ANSWERING):
            # Sending the next due doesn't stand the first unit down.
            self.release = None

    @property
    def has_a_patient(self) -> bool:
        """Whether it has set out for a hospital, and has neither handed over nor been released."""
        steps = ("transporting", "at_hospital", "care_transferred")
        latest = next((event for event in reversed(self.events) if event.name in steps), None)
        return not self.release and latest is not None and latest.name != "care_transferred"

    def is_over_before(self, event: Event) -> bool:
        """Says whether that event begins the unit's next run."""
        if not self.release:
            return False
        if event.name == "dispatched":
            return self.was_dispatched
        # A patient must reach the ED's screen, even if the unit was cleared by mistake.
        return event.name == "transporting" and self.release.name != "turnover"

    def first(self, *names: str) -> Event | None:
        return next((event for event in self.events if event.name in names), None)

    def detail(self, key: str, default: Any = None) -> Any:
        return next((event.data[key] for event in self.events if key in event.data), default)

    @property
    def status(self) -> Event | None:
        """A release stands, and paging a unit again doesn't set it back."""
        if self.release and self.release.name == "turnover":
            return self.release
        moving = [event for event in self.events if event.name in MOVING and event.name != "turnover"]
        released = [event for event in moving if event.name in RELEASING]
        if released:
            return released[-1]
        if moving:
            return moving[-1]
        return self.first("crew_confirmed") or self.first("dispatched")


@dataclass
class Episode:
    """An episode runs from an incident's opening or reopening to its next reopening."""

    shared: list[Event] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    closed: Event | None = None
    reopened: Event | None = None
    # Its type or class has changed since a unit was last sent.
    is_revised: bool = False
    # The latest such change.
    revised: Event | None = None


class Course:
    def __init__(self, events: Iterable[Event]) -> None:
        unique = {event.key: event for event in events}
        struck = {event.data.get("corrects") for event in unique.values()}
        # Events that only correct each other would leave nothing standing.
        standing = [event for event in unique.values() if event.key not in struck] or unique.values()
        self.events = sorted(standing, key=lambda event: event.order)
        self.struck = [event for event in unique.values() if event.key in struck]
        self.facts: dict[str, Any] = {}
        # Each event that changed the facts, with the facts that it left.
        self.revisions: list[tuple[Event, dict[str, Any]]] = []
        # The first event of each name, and the first that names each prompt.
        self.firsts: dict[str, Event] = {}
        self.replies: dict[str, Event] = {}
        self.episodes = [Episode()]
        self._latest_runs: dict[str, Run] = {}
        for event in self.events:
            self._take(event)

    def _take(self, event: Event) -> None:
        episode = self.episodes[-1]
        known = self.facts
        self._take_facts(episode, event)
        if self.facts != known or not self.revisions:
            self.revisions.append((event, self.facts))
        self.firsts.setdefault(event.name, event)
        if "prompt" in event.data:
            self.replies.setdefault(event.data["prompt"], event)
        if event.name == "reopened":
            self._reopen(episode, event)
        elif not event.unit or event.name in OF_THE_INCIDENT:
            episode.shared.append(event)
            if event.name in ("closed", "cancelled") and not episode.closed:
                episode.closed = event
        else:
            self._run(episode, event).add(event)
        if event.data.get("working_fire"):
            episode.shared.append(Event(event.key, "working_fire", event.at))
            self.firsts.setdefault("working_fire", event)

    def _take_facts(self, episode: Episode, event: Event) -> None:
        facts = {name: event.data[name] for name in FACTS if name in event.data}
        if event.name == "updated":
            # Kept as blanks, so that a later status that repeats the old value doesn't bring it back.
            facts |= dict.fromkeys(event.data.get("cleared", []), "")
            if self._changes_response(facts):
                episode.is_revised = True
                episode.revised = event
        elif event.name == "dispatched":
            episode.is_revised = False
        if event.name in ("received", "updated"):
            self.facts = self.facts | facts
        else:
            # A status only fills in what isn't known yet.
            self.facts = facts | self.facts

    def _changes_response(self, facts: dict[str, Any]) -> bool:
        return any(facts[name] != self.facts.get(name) for name in ("type", "response_class") if name in facts)

    def _reopen(self, episode: Episode, event: Event) -> None:
        # An EIDO goes on saying "reopened" for as long as the incident stays open.
        if event.data.get("if_closed") and not episode.closed:
            return
        episode.reopened = event
        # The other units are sent afresh, but one that has a patient is still on the call.
        self._latest_runs = {name: run for name, run in self._latest_runs.items() if run.has_a_patient}
        carrying = {id(run) for run in self._latest_runs.values()}
        self.episodes.append(Episode(runs=[run for run in episode.runs if id(run) in carrying]))
        episode.runs = [run for run in episode.runs if id(run) not in carrying]

    def _run(self, episode: Episode, event: Event) -> Run:
        run = self._latest_runs.get(event.unit.lower())
        if run and not run.is_over_before(event):
            return run
        if run:
            run.next_run = event
        run = Run(event.unit)
        self._latest_runs[event.unit.lower()] = run
        episode.runs.append(run)
        return run

    @property
    def is_open(self) -> bool:
        return not self.episodes[-1].closed
