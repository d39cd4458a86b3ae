"""Trips, patches and channels as the pages show them: each with what is true of it for this viewer, now."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Model

from dispatch.patching.models import Patch, RadioChannel, Trip, TripMessage
from divert.queries.status import Status
from divert.queries.verdicts import Verdict
from portal.region.models import Center


@dataclass(frozen=True)
class Outlook:
    """How its hospital stands now, for a patient who is on the way."""

    status: Status
    verdict: Verdict


def doubtful_diverts(trip: Trip, status: Status) -> str:
    """With no need given, any divert that matters to crews might be one that covers this patient."""
    return status.for_crews if status.standing_diverts and not trip.need_id else ""


class Card:
    """A card stands for its record, and reads from it whatever the card itself lacks."""

    record: Model

    def __getattr__(self, name: str) -> Any:
        # A card that is being copied has no record yet.
        if name == "record":
            raise AttributeError(name)
        return getattr(self.record, name)

    def __str__(self) -> str:
        return str(self.record)

    def __eq__(self, other: object) -> bool:
        return self.record == other

    def __hash__(self) -> int:
        return hash(self.record)

    @property
    def stored_values(self) -> list[object]:
        return [getattr(self.record, each.attname) for each in self.record._meta.concrete_fields]


@dataclass(eq=False)
class TripCard(Card):
    record: Trip
    open_patches: list[Patch]
    # Whether the viewer may read the patient's details.
    is_readable: bool
    outlook: Outlook | None
    # The incident that the unit has since been sent on. Only the console knows it.
    other_incident: str = ""
    # Its hospital's beds, notice and ambulances. Only the crew's page has them.
    hospital_notes: list[dict[str, Any]] = field(default_factory=list)
    # Only the crew's page and the ED's screen have these.
    messages: list[TripMessage] = field(default_factory=list)

    @property
    def contents(self) -> str:
        """Two cards for which this is equal show the same, while their hospital's status stands."""
        patch_ids = [patch.pk for patch in self.open_patches]
        return repr([self.stored_values, patch_ids, self.is_readable, self.other_incident])

    @property
    def is_severe(self) -> bool:
        if not self.is_readable:
            return False
        return self.record.is_time_critical or self.record.patient_class == Trip.Class.LIFE_THREATENING

    @property
    def place_at_the_door(self) -> tuple[bool, bool, bool]:
        """Sorts the time-critical first, then class 1, and the unanswered first among their like."""
        is_critical = self.is_readable and self.record.is_time_critical
        return not is_critical, not self.is_severe, not self.needs_answer

    @property
    def patches_to_destination(self) -> list[Patch]:
        return [patch for patch in self.open_patches if patch.hospital_id == self.record.hospital_id]

    @property
    def outside_center(self) -> Center | None:
        """The unit's center, if that isn't in the hospital's county. Two counties can each have a Medic 9."""
        center = self.record.unit_center
        if center and center.county_id != self.record.hospital.county_id:
            return center
        return None

    @property
    def is_called(self) -> bool:
        return any(patch.state == "alerted" for patch in self.patches_to_destination)

    @property
    def needs_answer(self) -> bool:
        if self.record.arrived_at:
            return False
        if not self.record.acknowledged_at:
            return True
        return any(not patch.answered_at for patch in self.patches_to_destination)

    @property
    def needs_phoning(self) -> bool:
        """The ED hasn't acknowledged, and no patch is open on which to raise it."""
        return self.record.unanswered_from is not None and not self.open_patches

    @property
    def is_unaccounted_for(self) -> bool:
        return self.record.is_left_behind and not self.record.arrived_at

    def was_on_the_way_at(self, moment: datetime) -> bool:
        had_arrived = self.record.arrived_at is not None and self.record.arrived_at < moment
        return self.record.started_at <= moment and not had_arrived and not self.record.is_left_behind

    @property
    def has_new_verdict(self) -> bool:
        if self.outlook is None:
            return False
        if self.record.verdict_then:
            return self.outlook.verdict.state != self.record.verdict_then
        return self.record.status_then == "Open" and not self.outlook.verdict.is_accepting

    @property
    def has_notable_verdict(self) -> bool:
        return self.has_new_verdict or (self.outlook is not None and not self.outlook.verdict.is_accepting)

    @property
    def needs_attention(self) -> bool:
        return self.has_notable_verdict or self.is_unaccounted_for or self.needs_phoning

    @property
    def verdict_tone(self) -> str:
        if self.outlook is None or self.outlook.verdict.is_accepting:
            return "success"
        return "error" if self.has_new_verdict or self.outlook.verdict.state == "closed" else "warning"

    @property
    def status_now(self) -> str:
        """The hospital's status, if its verdict for this patient has changed en route."""
        return self.outlook.status.in_words if self.outlook and self.has_new_verdict else ""

    @property
    def doubtful_diverts(self) -> str:
        return doubtful_diverts(self.record, self.outlook.status) if self.outlook else ""

    @property
    def is_accepted_in_doubt(self) -> bool:
        """Whether "accepting" rests only on there being no need given."""
        return self.outlook is not None and self.outlook.verdict.is_accepting and bool(self.doubtful_diverts)

    @property
    def shows_only_as_drill(self) -> bool:
        """A viewer who doesn't get the patient's line still needs its DRILL tag."""
        return self.record.is_drill and not self.is_readable

    @property
    def readable_details(self) -> list[tuple[str, object]]:
        return self.record.details if self.is_readable else []


@dataclass(eq=False)
class WithdrawnCard(Card):
    """A patient who isn't coming. The ED may no longer read their report, so times and the others must say who."""

    record: Trip
    # The unit's other patients who were on the way when this one was withdrawn.
    fellows: list[TripCard]
    # The unit has since set out for this hospital with someone else.
    has_later_patient: bool

    @classmethod
    def among(cls, trip: Trip, open_cards: list[TripCard]) -> "WithdrawnCard":
        ended_at = trip.ended_at or trip.started_at
        own = [card for card in open_cards if card.record.same_unit == trip.same_unit]
        fellows = [card for card in own if card.was_on_the_way_at(ended_at)]
        return cls(trip, fellows, has_later_patient=any(card.record.started_at > ended_at for card in own))

    @property
    def still_coming(self) -> list[str]:
        """Names each of the others as their own card does."""
        coming = [card for card in self.fellows if not card.record.arrived_at]
        return [card.record.headline or "no report yet" for card in coming if card.is_readable]


@dataclass(eq=False)
class PatchCard(Card):
    record: Patch
    trip: TripCard


@dataclass(eq=False)
class QueuedPatch(PatchCard):
    # The channel that assigning would give it.
    offer: RadioChannel | None
    is_granted: bool
    # A center with no channel plan patches by phone.
    is_by_phone: bool

    @property
    def contents(self) -> str:
        """Two cards for which this is equal show the same, while the same channels are free."""
        return repr([self.stored_values, self.trip.contents, self.offer, self.is_granted, self.is_by_phone])

    @property
    def can_be_assigned(self) -> bool:
        return self.offer is not None or self.is_by_phone

    @property
    def how_to_raise(self) -> str:
        """What a dispatcher should do when the hospital hasn't answered."""
        advice = "Alert it" if self.record.assigned_at else "Assign a channel and alert it"
        if self.record.alerts:
            advice += " again"
        return advice


@dataclass(eq=False)
class ChannelCard(Card):
    record: RadioChannel
    holder: QueuedPatch | None
