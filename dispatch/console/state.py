"""What a center's console shows, in a number of queries that doesn't grow with its incidents."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import Exists, OuterRef, prefetch_related_objects

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries import fleet as fleets
from dispatch.incidents.rules.announcements import announcement
from dispatch.incidents.rules.fleet import Fleet, Recommendation
from dispatch.patching.models import Trip
from dispatch.patching.queries.nearby import Nearby
from dispatch.profiles.course import STATUSES
from dispatch.prompts.models import Prompt
from dispatch.units.models import CenterSetup, Unit
from portal.region.models import Center
from portal.region.rules import fold

MOST_SHOWN = 60


@dataclass
class Card:
    incident: Incident
    recommendation: Recommendation | None
    announcement: str
    # What the units haven't yet been told.
    advisory: str
    # The diverts that they will then know of.
    told: str
    # Another open incident has the same address.
    may_repeat: bool = False


class ConsoleState:
    def __init__(self, center: Center, now: datetime) -> None:
        self.center, self.now, self.setup = center, now, CenterSetup.of(center)
        self.open = (
            Incident.objects.filter(center=center, is_open=True).select_related("center").prefetch_related("responses")
        )

    @cached_property
    def nearby(self) -> Nearby:
        return Nearby(self.center, self.now)

    @cached_property
    def calls(self) -> dict[int, str]:
        return fleets.statuses(self.center, self._statuses)

    @cached_property
    def _statuses(self) -> list[tuple[int, str, str]]:
        return fleets.active_responses(self.center)

    def mark_left_behind(self, trips: list[Trip]) -> list[Trip]:
        """Gives each trip the `other_incident` that its unit has since been sent on, if there is one."""
        numbers = {pk: number for pk, _, number in self._statuses if pk}
        for trip in trips:
            number = numbers.get(trip.unit_id or 0, "")
            is_elsewhere = trip.is_left_behind and number != trip.incident_number
            vars(trip)["other_incident"] = number if is_elsewhere else ""
        return trips

    @cached_property
    def double_booked(self) -> set[int]:
        """Units that a CAD, or a correction, has left on more than one incident."""
        return {pk for pk, count in Counter(pk for pk, *_ in self._statuses if pk).items() if count > 1}

    @cached_property
    def fleet(self) -> Fleet:
        return fleets.of(self.center, self.now, self.calls)

    def units_by_status(self) -> list[tuple[str, list[Unit]]]:
        groups: dict[str, list[Unit]] = {"available": []}
        for unit in self.fleet.units:
            status = self.calls.get(unit.pk, "available" if unit.in_service else "out_of_service")
            groups.setdefault(status, []).append(unit)
        order = ["available", *STATUSES, "out_of_service"]
        return [(status.replace("_", " "), groups[status]) for status in sorted(groups, key=order.index)]

    def card(self, incident: Incident) -> Card:
        incident.center, responses = self.center, list(incident.responses.all())
        active = [response for response in responses if response.is_active]
        found = self.fleet.recommend(incident) if incident.awaits_units else None
        found = found if found and (found.units or found.unfilled) else None
        waiting = {response.unit_id: response.unit_name for response in active if response.status == "dispatched"}
        units = (
            [unit for unit, _ in found.units] if found else [unit for unit in self.fleet.units if unit.pk in waiting]
        )
        extra = [station.name for station in found.also_alert] if found else []
        names = [unit.name for unit in units] if found else list(waiting.values())
        stations = [unit.station.name if unit.station else unit.name for unit in units] or names
        at = max((each.dispatched for each in active if each.dispatched), default=self.now)
        words = announcement(incident, extra + names, extra + stations, at) if names or extra else ""
        advisory, told = self.nearby.advisory(incident.position), incident.facts.get("advised", "")
        newcomers = any(
            each.dispatched.timestamp() > incident.facts.get("advised_at", 0) for each in active if each.dispatched
        )
        untold = (advisory != told or (advisory and newcomers)) and (active or found)
        return Card(
            incident, found, words, (advisory or "The diverts that you gave have ended.") if untold else "", advisory
        )

    def cards(self) -> list[Card]:
        # Those with no unit yet come first, so that none is lost below the fold.
        sent = Exists(Response.objects.filter(incident=OuterRef("pk")))
        cards = [self.card(incident) for incident in self.open.order_by(sent, "-opened_at")[:MOST_SHOWN]]
        addresses = Counter(fold(card.incident.address) for card in cards)
        for card in cards:
            card.may_repeat = bool(card.incident.address) and addresses[fold(card.incident.address)] > 1
        return cards

    def prompts(self) -> list[Prompt]:
        """Those that are due, and each unit's next. A next_due prompt has the `next_unit` that it offers."""
        waiting = Prompt.objects.filter(center=self.center, answered_at=None).select_related("incident")
        due = waiting.filter(due_at__lte=self.now).reverse()[:MOST_SHOWN]
        coming: dict[object, Prompt] = {}
        for prompt in waiting.filter(due_at__gt=self.now, due_at__lt=self.now + timedelta(minutes=30))[:MOST_SHOWN]:
            coming.setdefault((prompt.incident_id, prompt.unit) if prompt.incident_id else prompt.pk, prompt)
        shown = [*reversed(list(due)), *coming.values()]
        prefetch_related_objects([prompt.incident for prompt in shown if prompt.incident], "responses")
        for prompt in shown:
            if prompt.incident:
                follows = any(timer.answering == prompt.name for timer in prompt.incident.profile.timers)
                offer = self.fleet.next_due(prompt.incident, prompt.unit) if prompt.name == "next_due" else None
                vars(prompt).update(next_unit=offer, may_go_unanswered=follows, read_out=self._read_out(prompt))
        return shown

    def _read_out(self, prompt: Prompt) -> str:
        if not prompt.incident or prompt.name not in ("repage", "radio_dispatch"):
            return ""
        prompt.incident.center = self.center
        stations = [unit.station.name for unit in self.fleet.units if unit.station and unit.name == prompt.unit]
        at, again = max(self.now, prompt.due_at), prompt.name == "repage"
        return announcement(prompt.incident, [prompt.unit], stations or [prompt.unit], at, again)

    @cached_property
    def older_prompts(self) -> int:
        """How many are due besides those shown."""
        due = Prompt.objects.filter(center=self.center, answered_at=None, due_at__lte=self.now)
        return max(0, due.count() - MOST_SHOWN)
