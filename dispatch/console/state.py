"""What a center's console shows, in a number of queries that doesn't grow with its incidents."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import Exists, OuterRef

from dispatch import live
from dispatch.console.cards import Card, PromptCard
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
from portal.core.formats import words
from portal.region.models import Center
from portal.region.rules import fold
from portal.screens.memory import NO_MEMORY, Memory

MOST_SHOWN = 60
# A prompt shows its countdown for this long before it is due.
COMING_WITHIN = timedelta(minutes=30)


class ConsoleState:
    def __init__(self, center: Center, now: datetime, memory: Memory = NO_MEMORY) -> None:
        self.center = center
        self.now = now
        self.memory = memory
        self.setup = CenterSetup.of(center)
        # The cards and the prompts are mostly about the same incidents.
        self._read: dict[int, Incident] = {}
        self.open = (
            Incident.objects.filter(center=center, is_open=True).select_related("center").prefetch_related("responses")
        )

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
        return replace(idle, busy=self.calls, now=self.now)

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
            double_booked=[response for response in active if response.unit_id in self.double_booked],
        )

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

    def cards(self) -> list[Card]:
        # Those with no unit yet come first, so that none is lost below the fold.
        sent = Exists(Response.objects.filter(incident=OuterRef("pk")))
        shown = self.open.order_by(sent, "-opened_at").prefetch_related(None).values_list("pk", flat=True)[:MOST_SHOWN]
        cards = [self.card(incident) for incident in self._incidents(shown)]
        addresses = Counter(fold(card.incident.address) for card in cards)
        for card in cards:
            card.may_repeat = bool(card.incident.address) and addresses[fold(card.incident.address)] > 1
        return cards

    def _incidents(self, ids: Iterable[int]) -> list[Incident]:
        """Those incidents, with their responses."""
        ids = list(dict.fromkeys(ids))
        ids_by_topic = {live.incident_topic(pk): pk for pk in ids if pk not in self._read}

        def load(topics: list[str]) -> dict[str, Incident]:
            found = Incident.objects.filter(pk__in=[ids_by_topic[topic] for topic in topics]).order_by()
            return {live.incident_topic(incident.pk): incident for incident in found.prefetch_related("responses")}

        self._read |= {incident.pk: incident for incident in self.memory.kept_each(list(ids_by_topic), load)}
        return [self._read[pk] for pk in ids if pk in self._read]

    def prompt_cards(self) -> list[PromptCard]:
        """The prompts that are due, and then each unit's next."""
        waiting = Prompt.objects.filter(center=self.center, answered_at=None)
        coming = _first_of_each_unit(
            waiting.filter(due_at__gt=self.now, due_at__lt=self.now + COMING_WITHIN)[:MOST_SHOWN]
        )
        latest_due = list(waiting.filter(due_at__lte=self.now).reverse()[:MOST_SHOWN])
        shown = [*reversed(latest_due), *coming]
        incidents = {each.pk: each for each in self._incidents(filter(None, (prompt.incident_id for prompt in shown)))}
        for prompt in shown:
            if prompt.incident_id in incidents:
                prompt.incident = incidents[prompt.incident_id]
        return [self._prompt_card(prompt) for prompt in shown]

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
        due = Prompt.objects.filter(center=self.center, answered_at=None, due_at__lte=self.now)
        return max(0, due.count() - MOST_SHOWN)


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
