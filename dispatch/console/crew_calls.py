"""The calls on a crew's page, and the statuses that it offers for each."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import chain

from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.safestring import SafeString

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.models.incidents import Note
from dispatch.incidents.models.responses import CALLED_OFF
from dispatch.patching.queries.cards import TripCard
from dispatch.patching.queries.nearby import nearby_of
from dispatch.prompts import kinds
from dispatch.prompts.models import Prompt
from dispatch.units.models import Unit
from divert.queries import board
from portal.core.formats import words
from portal.core.prepared import prepared
from portal.screens.memory import Memory
from portal.screens.parts import joined

# What a crew is offered after each status, likeliest first.
NEXT = {
    "dispatched": ["responding", "crew_confirmed"],
    "crew_confirmed": ["responding"],
    "turnover": ["responding", "crew_confirmed"],
    "responding": ["on_scene", "staged", "available"],
    "staged": ["on_scene", "available"],
    "on_scene": ["patient_contact", "transporting", "status_ok", "waived", "available"],
    "patient_contact": ["transporting", "status_ok", "waived", "available"],
    "transporting": ["at_hospital", "available"],
    "at_hospital": ["care_transferred", "available"],
    "care_transferred": ["available", "transporting"],
    "available": ["at_station"],
}
LABELS = {"status_ok": "Status OK", "waived": "No more checks"}


# These are offered only where the SOP checks on a unit at the scene.
CHECK_REPLIES = ["status_ok", "waived"]
# With a patient aboard, the trip's own buttons give these.
TRIP_STEPS = ["at_hospital", "care_transferred"]
# A unit with no call is shown its last for this long.
LAST_CALL_FOR = timedelta(hours=2)


def label_of(event: str) -> str:
    return LABELS.get(event, words(event).capitalize())


def statuses_for_script() -> dict[str, dict[str, object]]:
    """With no signal, the page's script offers the next statuses itself."""
    events = dict.fromkeys([*NEXT, *chain.from_iterable(NEXT.values())])
    return {
        event: {"label": label_of(event), "next": NEXT.get(event, []), "isStage": event not in CHECK_REPLIES}
        for event in events
    }


@dataclass
class StatusButton:
    event: str
    label: str
    is_likeliest: bool

    @property
    def asks_for_hospital(self) -> bool:
        return self.event == "transporting"


@dataclass
class CrewCall:
    response: Response
    # The trip of the patient who is aboard.
    trip: TripCard | None
    # The hospitals around the incident, and all that the crew can choose from.
    around: list[board.Status]
    hospitals: list[board.Status]
    # Dispatch has yet to acknowledge the crew's last status.
    is_unreceived: bool
    # Every patient who is aboard.
    aboard: list[TripCard] = field(default_factory=list)

    @property
    def travelling_together(self) -> str:
        """The ids of the trips that one redirect or arrival may move, for the page's script."""
        return " ".join(str(card.record.pk) for card in self.aboard if not card.record.arrived_at)

    @property
    def all_aboard(self) -> str:
        """The ids of the trips that must all end before the call's care is transferred."""
        return " ".join(str(card.record.pk) for card in self.aboard)

    @property
    def incident(self) -> Incident:
        return self.response.incident

    @property
    def is_called_off(self) -> bool:
        return self.response.is_called_off

    @property
    def notes(self) -> list[Note]:
        """Another unit's notes aren't this crew's."""
        names = ("", self.response.unit_name)
        return [note for note in self.incident.notes if note.for_crews and note.unit in names]

    @property
    def is_below_trip(self) -> bool:
        """Once the unit has set out, the next action is on the trip's card."""
        return self.trip is not None and self.response.status in ("transporting", "at_hospital")

    @property
    def advised_of(self) -> list[board.Status]:
        """Diverts matter until the unit has set out for a hospital."""
        if self.response.is_active and not self.response.transporting:
            return self.around
        return []

    @property
    def asks_for_hospital(self) -> bool:
        return any(button.asks_for_hospital for button in self.buttons)

    @property
    def statuses_shown(self) -> list[board.Status]:
        """The list of hospitals is kept current while it is hidden too, since the signal may go before it is shown."""
        return self.hospitals if self.response.may_answer or self.asks_for_hospital else self.advised_of

    @property
    def plain_choices(self) -> SafeString:
        return joined(map(choice, self.hospitals))

    @property
    def is_checked(self) -> bool:
        return _is_checked(self.response)

    @property
    def shown_until(self) -> datetime | None:
        if self.response.is_active or self.response.status_at is None:
            return None
        return self.response.status_at + LAST_CALL_FOR

    @property
    def buttons(self) -> list[StatusButton]:
        buttons = []
        for place, event in enumerate(_next_statuses(self.response)):
            if self.trip and event in TRIP_STEPS:
                continue
            buttons.append(StatusButton(event, label_of(event), is_likeliest=place == 0))
        return buttons


def choice(status: board.Status) -> SafeString:
    """One hospital in a call's list."""
    hospital = status.hospital
    diverts = f": {status.for_crews.upper()}" if status.for_crews else ""
    return _option(hospital.pk, hospital.slug, hospital.name + diverts)


@lru_cache(maxsize=5000)
def _option(pk: int, slug: str, words: str) -> SafeString:
    return format_html('<option data-row="choice-{}" value="{}">{}</option>', pk, slug, words)


def _is_checked(response: Response) -> bool:
    return any(timer.restarts == "status_ok" for timer in response.incident.profile.timers)


def _next_statuses(response: Response) -> list[str]:
    if response.status == "transporting" and not response.hospital:
        # After "Not coming", the crew must be able to name another hospital.
        events = [*NEXT["patient_contact"], "at_hospital"]
    else:
        events = NEXT.get(response.status, [])
    return [event for event in events if _is_checked(response) or event not in CHECK_REPLIES]


def _responses(unit: Unit) -> QuerySet[Response]:
    own = Response.objects.filter(unit=unit, incident__is_imported=False)
    return own.select_related("incident", "unit").order_by("-status_at")


@prepared
def _active(unit: Unit) -> QuerySet[Response]:
    return _responses(unit).filter(is_active=True)


@prepared
def _latest(unit: Unit, since: datetime) -> QuerySet[Response]:
    return _responses(unit).filter(status_at__gt=since)[:1]


@prepared
def _unreceived(incident: Incident, unit_name: str) -> QuerySet[Prompt]:
    return Prompt.objects.filter(incident=incident, name=kinds.ACKNOWLEDGE.name, unit=unit_name, answered_at=None)


def calls_of(unit: Unit, under_way: list[TripCard], now: datetime, memory: Memory) -> list[CrewCall]:
    responses = _shown_responses(unit, now)
    if not responses:
        return []
    nearby = nearby_of(unit.center, now, memory)
    calls = []
    for response in responses:
        incident = response.incident
        aboard = _trips_aboard(response, under_way)
        call = CrewCall(
            response,
            trip=aboard[0] if aboard else None,
            aboard=aboard,
            around=sorted(nearby.around(incident.position), key=lambda status: status.hospital.name),
            hospitals=nearby.nearest_to(incident.position),
            is_unreceived=bool(_unreceived(incident, unit.name)),
        )
        calls.append(call)
    return calls


def _shown_responses(unit: Unit, now: datetime) -> list[Response]:
    """The unit's active calls, or else the one that it has just left."""
    if active := _active(unit):
        return active
    return [latest for latest in _latest(unit, now - LAST_CALL_FOR) if latest.status in ["available", *CALLED_OFF]]


def _trips_aboard(response: Response, under_way: list[TripCard]) -> list[TripCard]:
    if not under_way:
        return []
    aboard = set(response.transports.filter(is_aboard=True).values_list("trip", flat=True))
    return [trip for trip in under_way if trip.pk in aboard]
