"""What a center's console shows, in a number of queries that doesn't grow with its incidents."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property, partial

from django.db.models import QuerySet

from dispatch import live
from dispatch.console import reads
from dispatch.console.cards import Card, PromptCard
from dispatch.console.reads import MOST_SHOWN
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries import fleet as fleets
from dispatch.incidents.rules.announcements import announcement
from dispatch.incidents.rules.fleet import Fleet, Recommendation
from dispatch.patching.queries.cards import TripCard
from dispatch.patching.queries.nearby import Nearby, nearby_of
from dispatch.profiles.course import STATUSES
from dispatch.prompts.kinds import ReadOut
from dispatch.prompts.models import Prompt
from dispatch.units.models import CenterSetup, Unit
from divert.queries import board
from portal.core.formats import words
from portal.region.models import Center
from portal.screens.memory import NO_MEMORY, Memory

# A prompt shows its countdown for this long before it is due.
COMING_WITHIN = timedelta(minutes=30)


class ConsoleState:
    def __init__(self, center: Center, now: datetime, memory: Memory = NO_MEMORY) -> None:
        self.center = center
        self.now = now
        self.memory = memory
        self.setup = CenterSetup.of(center)

    @cached_property
    def open(self) -> QuerySet[Incident]:
        found = Incident.objects.filter(center=self.center, is_open=True)
        return found.select_related("center").prefetch_related("responses")

    @cached_property
    def nearby(self) -> Nearby:
        return nearby_of(self.center, self.now, self.memory)

    @cached_property
    def calls(self) -> dict[int, str]:
        """Each busy unit's status."""
        return fleets.statuses(self.center, self._statuses)

    @cached_property
    def _statuses(self) -> list[fleets.ActiveResponse]:
        return fleets.active_responses(self.center)

    def mark_left_behind(self, trips: list[TripCard]) -> list[TripCard]:
        """Gives each trip the `other_incident` that its unit has since been sent on, if there is one."""
        numbers = {pk: number for pk, _, number in self._statuses if pk}
        for trip in trips:
            number = numbers.get(trip.unit_id or 0, "")
            is_elsewhere = trip.is_left_behind and number != trip.incident_number
            trip.other_incident = number if is_elsewhere else ""
        return trips

    @cached_property
    def double_booked(self) -> set[int]:
        """Units that a CAD, or a correction, has left on more than one incident."""
        calls = Counter(response.unit_id for response in self._statuses)
        return {unit_id for unit_id, count in calls.items() if count > 1}

    @cached_property
    def fleet(self) -> Fleet:
        topics = [live.general_topic(self.center)]
        idle = self.memory.kept(("fleet", self.center.pk), topics, lambda: fleets.of(self.center, self.now, {}))
        return idle.at(self.now, self.calls)

    def units_by_status(self) -> list[tuple[str, list[Unit]]]:
        groups: dict[str, list[Unit]] = {"available": []}
        for unit in self.fleet.units:
            if_on_no_call = "available" if unit.in_service else "out_of_service"
            status = self.calls.get(unit.pk, if_on_no_call)
            groups.setdefault(status, []).append(unit)
        order = ["available", *STATUSES, "out_of_service"]
        return [(words(status), groups[status]) for status in sorted(groups, key=order.index)]

    def card(self, incident: Incident) -> Card:
        incident.center = self.center  # This saves a query for its announcement.
        responses = list(incident.responses.all())
        active = [response for response in responses if response.is_active]
        recommendation = self._recommendation(incident, responses)
        diverts = self.nearby.advisory(incident.position)
        has_units_to_tell = active or recommendation
        return Card(
            incident,
            recommendation,
            announcement=self._dispatch_announcement(incident, recommendation, active),
            advisory=_untold(incident, diverts, active) if has_units_to_tell else "",
            told=diverts,
            double_booked=self._double_booked_of(active),
        )

    def _double_booked_of(self, active: list[Response]) -> list[Response]:
        return [response for response in active if response.unit_id in self.double_booked]

    def _recommendation(self, incident: Incident, responses: list[Response]) -> Recommendation | None:
        if not incident.awaits_units:
            return None
        found = self.fleet.recommendation(incident, responses)
        return found if found.units or found.unfilled else None

    def _dispatch_announcement(
        self, incident: Incident, recommendation: Recommendation | None, active: list[Response]
    ) -> str:
        """The words for the recommended units, or else for those that were sent and haven't answered."""
        if recommendation:
            also_alert = [station.name for station in recommendation.also_alert]
            names = also_alert + recommendation.unit_names
            stations = also_alert + [_station_name(unit) for unit, _ in recommendation.units]
        else:
            waiting = {response.unit_id: response.unit_name for response in active if response.status == "dispatched"}
            names = list(waiting.values())
            stations = [_station_name(unit) for unit in self.fleet.with_ids(waiting)] or names
        if not names:
            return ""
        at = max((response.dispatched for response in active if response.dispatched), default=self.now)
        return announcement(incident, names, stations, at)

    @cached_property
    def open_ids(self) -> list[int]:
        return reads.open_incident_ids(self.center)

    def cards(self) -> list[Card]:
        shown = [self._incidents[pk] for pk in self.open_ids[:MOST_SHOWN] if pk in self._incidents]
        cards = [self._kept_card(incident) for incident in shown]
        addresses = Counter(card.folded_address for card in cards)
        for card in cards:
            card.may_repeat = bool(card.incident.address) and addresses[card.folded_address] > 1
            card.double_booked = self._double_booked_of(card.active)
        return cards

    def _kept_card(self, incident: Incident) -> Card:
        # A recommendation depends on every other call.
        if incident.awaits_units:
            return self.card(incident)
        return self.memory.kept(("call", incident.pk), self._topics_of, partial(self.card, incident))

    def _topics_of(self, card: Card) -> list[str]:
        around = self.nearby.ids_around([card.incident.position])
        return [live.incident_topic(card.incident.pk), live.general_topic(self.center), *map(board.topic, around)]

    @cached_property
    def _incidents(self) -> dict[int, Incident]:
        """Those that the cards and the prompts are about, with their responses."""
        ids = [*self.open_ids[:MOST_SHOWN], *(prompt.incident_id for prompt in self._prompts if prompt.incident_id)]
        ids_by_topic = {live.incident_topic(pk): pk for pk in ids}

        def load(topics: list[str]) -> dict[str, Incident]:
            found = reads.incidents([ids_by_topic[topic] for topic in topics])
            return {live.incident_topic(incident.pk): incident for incident in found}

        return {incident.pk: incident for incident in self.memory.kept_each(list(ids_by_topic), load)}

    @cached_property
    def _prompts(self) -> list[Prompt]:
        """The prompts that are due, and then each unit's next."""
        coming = reads.coming_prompts(self.center, self.now, self.now + COMING_WITHIN)
        return [*reversed(reads.latest_due_prompts(self.center, self.now)), *_first_of_each_unit(coming)]

    def prompt_cards(self) -> list[PromptCard]:
        for prompt in self._prompts:
            if prompt.incident_id in self._incidents:
                prompt.incident = self._incidents[prompt.incident_id]
        return [self._prompt_card(prompt) for prompt in self._prompts]

    def _prompt_card(self, prompt: Prompt) -> PromptCard:
        card = PromptCard(prompt)
        incident = prompt.incident
        if incident is None:
            return card
        card.is_followed_up = any(timer.answering == prompt.name for timer in incident.profile.timers)
        if prompt.kind.offers_next_due:
            card.next_unit = self.fleet.next_due_unit(incident, list(incident.responses.all()), prompt.unit)
        if prompt.kind.read_out in (ReadOut.DISPATCH, ReadOut.REPAGE):
            card.announcement = self._paging_announcement(incident, prompt)
        return card

    def _paging_announcement(self, incident: Incident, prompt: Prompt) -> str:
        incident.center = self.center  # This saves a query.
        stations = [unit.station.name for unit in self.fleet.units if unit.station and unit.name == prompt.unit]
        at = max(self.now, prompt.due_at)
        again = prompt.kind.read_out is ReadOut.REPAGE
        return announcement(incident, [prompt.unit], stations or [prompt.unit], at, again)

    @cached_property
    def older_prompts(self) -> int:
        """How many prompts are due besides those shown."""
        if len(self._prompts) < MOST_SHOWN:
            return 0
        return max(0, sum(reads.due_count(self.center, self.now)) - MOST_SHOWN)


def _station_name(unit: Unit) -> str:
    return unit.station.name if unit.station else unit.name


def _untold(incident: Incident, diverts: str, active: list[Response]) -> str:
    """What the incident's units have yet to be told of the diverts near it."""
    if diverts != incident.facts.get("advised", ""):
        return diverts or "The diverts that you gave have ended."
    advised_at = incident.facts.get("advised_at", 0)
    has_newcomers = any(response.dispatched.timestamp() > advised_at for response in active if response.dispatched)
    return diverts if has_newcomers else ""


def _first_of_each_unit(prompts: Iterable[Prompt]) -> list[Prompt]:
    """Keeps each unit's first prompt on each incident, and every prompt that has no incident."""
    first: dict[object, Prompt] = {}
    for prompt in prompts:
        key = (prompt.incident_id, prompt.unit) if prompt.incident_id else prompt.pk
        first.setdefault(key, prompt)
    return list(first.values())
