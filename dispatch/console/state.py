"""What a center's console shows at one moment."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial

from django.db.models import QuerySet

from dispatch import live
from dispatch.console import reads
from dispatch.console.advisories import AllCall, StationPage, advice_for
from dispatch.console.cards import Card, PromptCard
from dispatch.console.reads import MOST_SHOWN
from dispatch.console.rows import Row
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries import fleet as fleets
from dispatch.incidents.rules.fleet import Fleet, Recommendation
from dispatch.incidents.rules.needs import EMS_LEVELS
from dispatch.incidents.rules.offers import Offers, Urgency, urgency
from dispatch.incidents.rules.pages import Pager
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

# A prompt shows its countdown for this long before it is due.
COMING_WITHIN = timedelta(minutes=30)
OCCASIONS = {ReadOut.DISPATCH: "", ReadOut.REPAGE: "repage", ReadOut.HOSPITALS: "hospitals"}


@dataclass(frozen=True)
class Standing:
    """What places an incident in the list. It changes only with the incident or the center's roster."""

    incident: Incident
    urgency: Urgency
    unmet: Counter[str]
    address: str

    @cached_property
    def place(self) -> tuple[object, ...]:
        """Alarms, then calls that still need a unit, then the rest. Each by urgency, unassigned and oldest first."""
        incident = self.incident
        is_assigned = not incident.awaits_units
        return self.urgency.is_no_alarm, not self.unmet, self.urgency, is_assigned, incident.opened_at, incident.pk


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
        for trip in trips:
            number = self.fleet.calls.get(trip.unit_id or 0, "")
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
        return idle.at(self.now, self.calls, fleets.calls(self._statuses))

    def units_by_status(self) -> list[tuple[str, list[Unit]]]:
        groups: dict[str, list[Unit]] = {"available": []}
        for unit in self.fleet.units:
            if_on_no_call = "available" if unit.in_service else "out_of_service"
            status = self.calls.get(unit.pk, if_on_no_call)
            groups.setdefault(status, []).append(unit)
        order = ["available", *STATUSES, "out_of_service"]
        return [(words(status), groups[status]) for status in sorted(groups, key=order.index)]

    def status_times(self) -> dict[int, datetime]:
        """When each unit took its present status, where that is known."""
        since = fleets.released_at(self.center, self.now)
        for unit in self.fleet.units:
            if unit.service and not (unit.in_service and unit.pk in since and since[unit.pk] > unit.service.at):
                since[unit.pk] = unit.service.at
        # One with a patient and no incident has no time of its own here.
        idle = {pk: at for pk, at in since.items() if pk not in self.calls}
        return idle | {response.unit_id: response.status_at for response in self._statuses}

    @cached_property
    def _open_ids(self) -> list[int]:
        read = partial(reads.open_incident_ids, self.center)
        return self.memory.kept(("open incidents", self.center.pk), [self.center.key], read)

    @cached_property
    def open_incidents(self) -> list[Incident]:
        """In no order, which is quicker than the console's."""
        return self._with_responses(self._open_ids)

    @cached_property
    def _incidents(self) -> dict[int, Incident]:
        """Those that are open or have a prompt, with their responses."""
        prompted = {prompt.incident_id for prompt in self._prompts if prompt.incident_id}
        closed = self._with_responses(prompted.difference(self._open_ids))
        return {incident.pk: incident for incident in [*self.open_incidents, *closed]}

    def _with_responses(self, ids: Iterable[int]) -> list[Incident]:
        ids_by_topic = {live.incident_topic(pk): pk for pk in ids}

        def load(topics: list[str]) -> dict[str, Incident]:
            found = reads.incidents([ids_by_topic[topic] for topic in topics])
            for incident in found:
                incident.center = self.center  # This saves a query for each announcement.
            return {live.incident_topic(incident.pk): incident for incident in found}

        return self.memory.kept_each(list(ids_by_topic), load)

    @cached_property
    def _standings(self) -> list[Standing]:
        general = live.general_topic(self.center)
        standings = []
        for pk in self._open_ids:
            if incident := self._incidents.get(pk):
                topics = [live.incident_topic(pk), general]
                standings.append(self.memory.kept(("standing", pk), topics, partial(self._standing, incident)))
        return sorted(standings, key=lambda standing: standing.place)

    def _standing(self, incident: Incident) -> Standing:
        unmet = self.fleet.unmet(incident, list(incident.responses.all()))
        return Standing(incident, urgency(incident), unmet, fold(incident.address))

    @property
    def incidents(self) -> list[Incident]:
        """Every open one, in the console's order."""
        return [standing.incident for standing in self._standings]

    @cached_property
    def offers(self) -> Offers:
        by_urgency = sorted(self._standings, key=lambda each: (each.urgency, each.incident.opened_at, each.incident.pk))
        unmet = {each.incident.pk: each.unmet for each in self._standings if each.unmet}
        return Offers(self.fleet, [each.incident for each in by_urgency], unmet, self._prompts)

    def recommendation(self, incident: Incident) -> Recommendation | None:
        # Sharing out the free units takes every open incident, so it is done only for one that needs some.
        if not incident.is_open or not self.fleet.unmet(incident, list(incident.responses.all())):
            return None
        return self.offers.recommendations.get(incident.pk)

    @cached_property
    def _addresses(self) -> Counter[str]:
        return Counter(standing.address for standing in self._standings if standing.address)

    def _double_booked_of(self, incident: Incident) -> list[Response]:
        if not self.double_booked:
            return []
        return [each for each in incident.responses.all() if each.is_active and each.unit_id in self.double_booked]

    def rows(self) -> list[Row]:
        recommendations = self.offers.recommendations
        return [
            Row(
                each.incident,
                each.urgency,
                recommendations.get(each.incident.pk),
                may_repeat=self._addresses[each.address] > 1,
                double_booked=self._double_booked_of(each.incident),
            )
            for each in self._standings
        ]

    def card(self, incident: Incident) -> Card:
        incident.center = self.center
        found = self.recommendation(incident)
        is_dispatching = found is not None and any(kind in EMS_LEVELS for kind in found.needs)
        advice = advice_for(incident, self.nearby, is_dispatching=is_dispatching)
        pager = Pager(self.fleet, incident)
        return Card(
            incident,
            found,
            announcement=pager.dispatch(found),
            advisory=" ".join(advice.news),
            told=advice.diverts,
            may_repeat=found is not None and self._addresses[fold(incident.address)] > 1,
            double_booked=self._double_booked_of(incident),
            follow_up=pager.follow_up(),
            if_dispatched=pager.if_dispatched(found),
        )

    def cards(self) -> list[Card]:
        return [self.card(incident) for incident in self.incidents]

    @cached_property
    def all_call(self) -> AllCall:
        return AllCall(self.incidents, self.nearby)

    @cached_property
    def station_page(self) -> StationPage:
        return StationPage(self.setup, self.nearby)

    @cached_property
    def _prompts(self) -> list[Prompt]:
        """The prompts that are due, with overdue steps first, and then each unit's next."""
        due = sorted(
            reads.latest_due_prompts(self.center, self.now), key=lambda each: (not each.run_id, each.due_at, each.pk)
        )
        coming = reads.coming_prompts(self.center, self.now, self.now + COMING_WITHIN)
        return [*due, *_first_of_each_unit(coming)]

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
        card.next_unit = self.offers.next_due.get(prompt.pk)
        card.offered_elsewhere = self.offers.next_due_elsewhere.get(prompt.pk, "")
        if prompt.kind.read_out in OCCASIONS:
            at = max(self.now, prompt.due_at)
            card.announcement = Pager(self.fleet, incident).again(prompt.unit, OCCASIONS[prompt.kind.read_out], at)
        return card

    @cached_property
    def due_count(self) -> int:
        return sum(reads.due_count(self.center, self.now))

    @property
    def older_prompts(self) -> int:
        """How many prompts are due besides those shown."""
        return max(0, self.due_count - MOST_SHOWN)


def _first_of_each_unit(prompts: Iterable[Prompt]) -> list[Prompt]:
    """Keeps each unit's first prompt on each incident, and every prompt that has no incident."""
    first: dict[object, Prompt] = {}
    for prompt in prompts:
        key = (prompt.incident_id, prompt.unit) if prompt.incident_id else prompt.pk
        first.setdefault(key, prompt)
    return list(first.values())
