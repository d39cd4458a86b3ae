"""Each unit's part in a call, and which patients belong to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

from dispatch.incidents.models import TIMES, Incident, Response
from dispatch.incidents.rules.journeys import AT_THE_SCENE, Boarding, Journey
from dispatch.patching.models import Trip
from dispatch.profiles.course import MOVING, RELEASING, STATUSES, Course, Event, Run
from dispatch.units.models import Unit, goes_as

# A call is sometimes keyed in after its patient is known. In this long, no unit delivers one and fetches another.
KEYED_IN_WITHIN = timedelta(minutes=10)


@dataclass(eq=False)
class Part:
    """One unit's part in a call as its events give it, with the response that stores it."""

    run: Run
    unit: Unit | None
    # The closing or reopening of the incident that ended it.
    closed_by: Event | None
    # Whether a new status of this unit would go to this part.
    is_latest: bool
    position: int
    boardings: list[Boarding] = field(default_factory=list)
    response: Response = field(default_factory=Response)

    @cached_property
    def began_at(self) -> datetime:
        return next(event.at for event in self.run.events if event.name in STATUSES)

    @cached_property
    def journey(self) -> Journey:
        return Journey(self.run, self.boardings)

    def is_over_at(self, moment: datetime) -> bool:
        ends = [self.run.release, self.run.next_run]
        return any(end and end.at < moment for end in ends)

    def describe(self, hospital_names: dict[int, str]) -> dict[str, object]:
        """The values that the part's response should hold."""
        heeded = Run(self.run.unit, [event for event in self.run.events if event.key not in self.journey.ignored])
        status = heeded.status
        assert status
        times = self._first_times()
        release = heeded.release or self.closed_by
        roster_agency_id = self.unit.agency_id if self.unit else None
        roster_level = goes_as(self.unit.level) if self.unit else "BLS"
        return {
            "unit_id": self.unit.pk if self.unit else None,
            "unit_name": self.run.unit,
            "agency_id": self.response.agency_id or roster_agency_id,
            "position": self.position,
            "level": self.run.detail("level", roster_level),
            "status": status.name,
            "status_at": status.at,
            "is_active": not self.closed_by and status.name not in RELEASING,
            "released_at": release.at if release else None,
            "hospital": self._hospital(hospital_names),
            **{name: times.get(name) for name in TIMES},
        }

    def _first_times(self) -> dict[str, datetime]:
        """Going back for another patient doesn't count as the unit's response to the call."""
        times: dict[str, datetime] = {}
        for event in self.run.events:
            is_going_back = event.name in AT_THE_SCENE and "transporting" in times
            if not is_going_back or event.key in self.journey.ignored:
                times.setdefault(event.name, event.at)
        return times

    @property
    def unknown_hospital(self) -> str:
        """The last hospital that the unit named, if we don't know it."""
        named = next((event for event in reversed(self.run.events) if "hospital" in event.data), None)
        return named.data["hospital"] if named and not named.hospital_id else ""

    def _hospital(self, names: dict[int, str]) -> str:
        if self.unknown_hospital:
            return self.unknown_hospital
        return names[self.journey.destination] if self.journey.destination else ""


def parts_by_unit(course: Course, units: dict[int, Unit]) -> dict[str, list[Part]]:
    """Each unit's parts in order, under its name in lower case."""
    found: dict[str, list[Part]] = {}
    runs = [(episode, run) for episode in course.episodes for run in episode.runs if run.status]
    for position, (episode, run) in enumerate(runs):
        unit = next((units[event.unit_id] for event in run.events if event.unit_id), None)
        is_latest = not run.next_run and not episode.reopened
        part = Part(run, unit, episode.closed or episode.reopened, is_latest, position)
        found.setdefault(run.unit.lower(), []).append(part)
    return found


def part_at(parts: Sequence[Part], moment: datetime) -> Part | None:
    """The part that a unit was on at that moment, or else its next."""
    begun = [part for part in parts if part.began_at <= moment]
    if begun and not begun[-1].is_over_at(moment):
        return begun[-1]
    return next((part for part in parts if part.began_at > moment), None)


def _is_bound_elsewhere(part: Part, trip: Trip) -> bool:
    """Whether the unit was already taking someone to another hospital when it was given this patient."""
    earlier = [event for event in part.run.events if event.name in MOVING and event.at < trip.aboard_since]
    if not earlier or earlier[-1].name != "transporting":
        return False
    return earlier[-1].hospital_id != trip.hospital_id


def may_join(trip: Trip, incident: Incident, part: Part, other_calls: Sequence[Response]) -> bool:
    """Whether a patient who is still on the way, and on no call, is this call's. In doubt, they aren't."""
    since = trip.aboard_since
    if trip.casualty_tag and trip.is_drill != incident.is_drill:
        return False
    if trip.incident_number:
        return trip.incident_number.lower() == incident.number.lower()
    if part.closed_by and part.closed_by.at < since:
        return False
    if trip.casualty_tag and _is_bound_elsewhere(part, trip):
        return False
    if part.began_at <= since:
        return not any(part.began_at < other.began_at <= since for other in other_calls)
    if trip.casualty_tag:
        return part.began_at - since <= KEYED_IN_WITHIN
    first_move = part.run.first(*AT_THE_SCENE, "transporting")
    if first_move is None or first_move.name != "transporting":
        return False
    return first_move.hospital_id == trip.hospital_id and first_move.at - since <= KEYED_IN_WITHIN
