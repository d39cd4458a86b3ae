"""Whom a unit took where, worked out from its statuses and from the patients that people put aboard.

It is a pure function of the two, so late, repeated and corrected events give the same trips.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from operator import itemgetter

from dispatch.patching.models import Trip
from dispatch.profiles.course import Event, Run

Outcome = Trip.Outcome
AT_THE_SCENE = ["responding", "staged", "on_scene", "patient_contact"]
AT_A_HOSPITAL = ["at_hospital", "care_transferred"]
# This soon after an arrival, an earlier status was keyed late. The unit hasn't set out again.
KEYED_LATE_WITHIN = timedelta(minutes=5)


@dataclass(eq=False)
class Boarding:
    """A patient who is known by a report or a triage tag."""

    at: datetime
    hospital_id: int
    # From then on, the unit's statuses no longer speak for this patient.
    parted_at: datetime | None = None
    # Their report went onto a trip that the unit's status had begun.
    filled_a_trip: bool = False


@dataclass(eq=False)
class Leg:
    """One patient to one hospital: what a trip should say."""

    hospital_id: int
    started_at: datetime
    # None while only the unit's status says that there is a patient.
    boarding: Boarding | None = None
    arrived_at: datetime | None = None
    ended_at: datetime | None = None
    outcome: str = ""
    has_parted: bool = False


@dataclass(frozen=True)
class StepBack:
    """A status that is earlier in a call than the one before it."""

    event: Event
    after: str


class Journey:
    """One unit's trips on a call. Making one follows its statuses and boardings in order of time."""

    def __init__(self, run: Run, boardings: Iterable[Boarding]) -> None:
        self.legs: list[Leg] = []
        self.on_the_way: list[Leg] = []
        self.waiting: list[Leg] = []
        # Never seen to arrive, though the unit went back to a scene and set out again.
        self.left_behind: list[Leg] = []
        # Put aboard while the unit stood at a hospital, so they belong to its next trip.
        self.next_load: list[Boarding] = []
        self.steps_back: list[StepBack] = []
        # The keys of statuses that were kept, but changed nothing.
        self.ignored: set[str] = set()
        self.status: Event | None = None
        self.heading: int | None = None
        # A hospital that was named before the unit set out, as in a transfer between two.
        self._intended: int | None = None
        self._back_at_scene: datetime | None = None
        self._release = run.release if run.release and run.release.name != "turnover" else None
        self._follow(run, list(boardings))

    @property
    def destination(self) -> int | None:
        """The hospital that the unit is going to or is at."""
        if self.heading is None and self.on_the_way:
            return self.on_the_way[0].hospital_id
        return self.heading

    @property
    def _stage(self) -> str:
        return self.status.name if self.status else ""

    def _follow(self, run: Run, boardings: list[Boarding]) -> None:
        # At one instant, what people did to a patient comes before the unit's status.
        steps: list[tuple[datetime, Callable[..., None], Boarding | Event]] = [
            (each.at, self._board, each) for each in boardings
        ]
        steps += [(each.parted_at, self._part, each) for each in boardings if each.parted_at]
        steps += [(event.at, self._take, event) for event in run.events]
        for _, act, subject in sorted(steps, key=itemgetter(0)):
            act(subject)
        # Last, since a dispatcher who is catching up may key the arrival after the release.
        if self._release:
            self._finish(self._release.at)

    def _board(self, boarding: Boarding) -> None:
        if self._stage not in AT_A_HOSPITAL:
            self._load(boarding)
            return
        for leg in self.waiting:
            # A CAD's slow clock can put the arrival before a report that was made on the way.
            just_arrived = leg.arrived_at and boarding.at - leg.arrived_at <= KEYED_LATE_WITHIN
            is_unreported_there = not leg.boarding and leg.hospital_id == boarding.hospital_id
            if boarding.filled_a_trip and just_arrived and is_unreported_there:
                leg.boarding = boarding
                return
        self.next_load.append(boarding)

    def _load(self, boarding: Boarding) -> None:
        unreported = next((leg for leg in self.on_the_way if not leg.boarding), None)
        if unreported and unreported.hospital_id == boarding.hospital_id:
            unreported.boarding = boarding
            return
        if unreported:
            self._end(unreported, Outcome.REDIRECTED, boarding.at)
            self.heading = boarding.hospital_id
        self._begin(boarding.hospital_id, boarding.at, boarding)

    def _load_next(self) -> None:
        for boarding in self.next_load:
            self._load(boarding)
        self.next_load = []

    def _part(self, boarding: Boarding) -> None:
        if boarding in self.next_load:
            self.next_load.remove(boarding)
        for legs in (self.on_the_way, self.waiting, self.left_behind):
            for leg in [leg for leg in legs if leg.boarding is boarding]:
                leg.has_parted = True
                legs.remove(leg)
        if self._stage == "transporting" and not self._bound_for(self.heading):
            self.heading = None

    def _take(self, event: Event) -> None:
        if event.name == "transporting":
            self._set_out(event)
        elif event.name == "at_hospital":
            self._arrive(event)
        elif event.name == "care_transferred":
            self._hand_over(event)
        elif event.name in AT_THE_SCENE:
            self._go_to_scene(event)
        if event.name in ("dispatched", *AT_THE_SCENE) and event.hospital_id:
            self._intended = event.hospital_id

    def _go_to_scene(self, event: Event) -> None:
        if self._release and event.order > self._release.order:
            self._ignore(event, self._release.name)
            return
        has_set_out = self._stage in ("transporting", *AT_A_HOSPITAL)
        if has_set_out and event.data.get("finished"):
            self._finish(event.at)
        elif has_set_out and self.on_the_way:
            # A doubt must never take a patient off an ED's screen.
            self._ignore(event, self._stage)
            self._back_at_scene = event.at
            return
        elif self.waiting and not self._leave_hospital(event, may_be_late=True):
            return
        self._load_next()
        self.status = event
        self.heading = None

    def _set_out(self, event: Event) -> None:
        hospital_id = event.hospital_id if "hospital" in event.data else self._intended
        if self.waiting and not self._leave_hospital(event, may_be_late=hospital_id in (None, self.heading)):
            return
        if self._back_at_scene:
            self._leave_behind(self._back_at_scene)
        self._load_next()
        if hospital_id:
            self._head_for(hospital_id, event.at)
        elif "hospital" in event.data or self._stage != "transporting":
            self.heading = None
        self.status = event
        self._intended = None

    def _leave_hospital(self, event: Event, *, may_be_late: bool) -> bool:
        """Closes the trips whose transfer nobody marked. False if the status is only a late one."""
        assert self.status
        has_another_patient = bool(self.on_the_way or self.next_load)
        if not has_another_patient and not event.data.get("finished"):
            if may_be_late and event.at - self.status.at <= KEYED_LATE_WITHIN:
                self._ignore(event, self._stage)
                return False
            self.steps_back.append(StepBack(event, self._stage))
        for leg in list(self.waiting):
            self._end(leg, Outcome.UNFINISHED, event.at)
        return True

    def _leave_behind(self, returned_at: datetime) -> None:
        for leg in list(self.on_the_way):
            known_since = leg.boarding.at if leg.boarding else leg.started_at
            if known_since <= returned_at:
                self.on_the_way.remove(leg)
                self.left_behind.append(leg)
        self._back_at_scene = None

    def _head_for(self, hospital_id: int, at: datetime) -> None:
        """With patients for several hospitals, naming one of those moves nobody."""
        self.heading = hospital_id
        if not self.on_the_way:
            self._begin(hospital_id, at, None)
        elif not self._bound_for(hospital_id):
            for leg in list(self.on_the_way):
                self._end(leg, Outcome.REDIRECTED, at)
                self._begin(hospital_id, at, leg.boarding)

    def _arrive(self, event: Event) -> None:
        is_already_there = self._stage in AT_A_HOSPITAL and event.hospital_id in (None, self.heading)
        if is_already_there and not self.next_load:
            if self._stage == "care_transferred":
                self.ignored.add(event.key)
            return
        self._load_next()
        if hospital_id := event.hospital_id or self._intended:
            self._head_for(hospital_id, event.at)
        self.heading = self.destination
        for leg in [leg for leg in self.waiting if leg.hospital_id != self.heading]:
            self._end(leg, Outcome.UNFINISHED, event.at)
        for leg in self._bound_for(self.heading):
            leg.arrived_at = event.at
            self.on_the_way.remove(leg)
            self.waiting.append(leg)
        self.status = event
        self._intended = None
        self._back_at_scene = None

    def _hand_over(self, event: Event) -> None:
        self.heading = self.destination
        skipped_arrival = self._stage not in AT_A_HOSPITAL
        handed_over = self._bound_for(self.heading) if skipped_arrival else list(self.waiting)
        for leg in handed_over:
            self._end(leg, Outcome.TRANSFERRED, event.at)
        self.status = event
        self._back_at_scene = None

    def _finish(self, at: datetime) -> None:
        """The unit has no patient now, whatever nobody marked."""
        for leg in [*self.waiting, *self.left_behind]:
            self._end(leg, Outcome.UNFINISHED, at)
        for leg in list(self.on_the_way):
            self._end(leg, Outcome.CANCELLED, at)
        self._back_at_scene = None

    def _bound_for(self, hospital_id: int | None) -> list[Leg]:
        return [leg for leg in self.on_the_way if leg.hospital_id == hospital_id]

    def _begin(self, hospital_id: int, at: datetime, boarding: Boarding | None) -> None:
        leg = Leg(hospital_id, at, boarding)
        self.legs.append(leg)
        self.on_the_way.append(leg)

    def _end(self, leg: Leg, outcome: str, at: datetime) -> None:
        leg.outcome = outcome
        leg.ended_at = at
        for legs in (self.on_the_way, self.waiting, self.left_behind):
            if leg in legs:
                legs.remove(leg)

    def _ignore(self, event: Event, after: str) -> None:
        self.ignored.add(event.key)
        self.steps_back.append(StepBack(event, after))
