"""Which call each free unit is offered to. No unit is offered twice, and the most urgent call chooses first."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from dispatch.incidents.models import Incident
from dispatch.incidents.rules.fleet import Fleet, Recommendation
from dispatch.incidents.rules.needs import fits, needs_of
from dispatch.prompts.models import Prompt
from dispatch.units.models import Unit

MOST_NAMED = 3


class Urgency(NamedTuple):
    """The lowest is the most urgent."""

    is_no_alarm: bool
    is_drill: bool
    # The place of its priority in the profile, after emergency.
    priority: int
    # A medical call that needs no ALS.
    is_basic: bool
    response_class: int

    @property
    def is_routine(self) -> bool:
        return self.priority > 0


def urgency(incident: Incident) -> Urgency:
    call = incident.circumstances
    priorities = ["emergency", *incident.profile.priorities]
    classes = list(incident.profile.classes)
    return Urgency(
        is_no_alarm=not incident.raises_alarm,
        is_drill=incident.is_drill,
        # One that isn't known may be the worst.
        priority=priorities.index(call.priority) if call.priority in priorities else 0,
        is_basic=call.category == "medical" and "ALS" not in needs_of(incident, None),
        response_class=classes.index(call.response_class) if call.response_class else 0,
    )


class Offers:
    def __init__(
        self, fleet: Fleet, incidents: Sequence[Incident], unmet: Mapping[int, Counter[str]], prompts: Iterable[Prompt]
    ) -> None:
        """`incidents` come most urgent first. `unmet` has the needs of those that are waiting, by their IDs."""
        self.fleet = fleet
        self.recommendations: dict[int, Recommendation] = {}
        self.next_due: dict[int, Unit | None] = {}
        self.next_due_elsewhere: dict[int, str] = {}
        # Each unit that has been offered, and the number of its incident.
        self._held: dict[int | None, str] = {}
        # Once one call has found no unit, every later call like it gets the same answer. There may be hundreds.
        self._left_without: dict[object, Recommendation] = {}
        self._passed_over: dict[int, Unit] = {}
        due, coming = _by_incident(prompts, fleet.now)
        for incident in incidents:
            if incident.pk in unmet:
                self._recommend(incident, unmet[incident.pk])
            self._offer_next_due(incident, due.get(incident.pk, []))
        # A unit that may yet answer holds nothing back from a call that is waiting now.
        for incident in incidents:
            self._offer_next_due(incident, coming.get(incident.pk, []))
        # Last, since a less urgent call may have been offered the unit.
        self.next_due_elsewhere |= {pk: self._why_passed_over(unit) for pk, unit in self._passed_over.items()}

    def _recommend(self, incident: Incident, needs: Counter[str]) -> None:
        responses = list(incident.responses.all())
        like_it = (frozenset(needs.items()), incident.box, incident.type, incident.rules_id)
        found = self._left_without.get(like_it)
        if found is None or responses:
            found = self.fleet.to_meet(needs, incident, responses, self._held)
            found.offered_elsewhere = self._held_from(found) if found.short else {}
            self._held |= dict.fromkeys(found.unit_ids, incident.number)
        if not found.units and not responses:
            self._left_without[like_it] = found
        self.recommendations[incident.pk] = found

    def _held_from(self, found: Recommendation) -> dict[str, str]:
        """The last few to be offered that would do, since their calls are the least urgent."""
        held = ((self.fleet.by_id[pk], number) for pk, number in reversed(self._held.items()))
        able = ((unit.name, number) for unit, number in held if any(fits(unit, kind) for kind in found.short))
        return dict(islice(able, MOST_NAMED))

    def _offer_next_due(self, incident: Incident, prompts: list[Prompt]) -> None:
        for prompt in prompts:
            responses = list(incident.responses.all())
            unit = self.fleet.next_due_unit(incident, responses, prompt.unit, self._held)
            self.next_due[prompt.pk] = unit
            if unit:
                self._held[unit.pk] = incident.number
            elif held := self.fleet.next_due_unit(incident, responses, prompt.unit):
                self.next_due_elsewhere[prompt.pk] = f"{held} is offered to {self._held[held.pk]}"
            elif passed_over := self.fleet.passed_over_unit(incident, responses, prompt.unit):
                self._passed_over[prompt.pk] = passed_over

    def _why_passed_over(self, unit: Unit) -> str:
        if unit.pk in self._held:
            return f"{unit} is offered to {self._held[unit.pk]}, and its station hasn't answered"
        return f"{unit} is free, but its station hasn't answered"


def _by_incident(prompts: Iterable[Prompt], now: datetime) -> tuple[dict[int, list[Prompt]], dict[int, list[Prompt]]]:
    """The next-due prompts that are due, and those that are to come."""
    due: defaultdict[int, list[Prompt]] = defaultdict(list)
    coming: defaultdict[int, list[Prompt]] = defaultdict(list)
    for prompt in prompts:
        if prompt.incident_id and prompt.kind.offers_next_due:
            group = due if prompt.due_at <= now else coming
            group[prompt.incident_id].append(prompt)
    return due, coming
