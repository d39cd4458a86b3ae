"""Which units to send."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

from dispatch.incidents.models import Incident, Response, RunCard
from dispatch.incidents.rules.needs import fits, needs_of
from dispatch.profiles.schema import Turnover
from dispatch.units.models import Station, Unit
from portal.region.rules import miles


@dataclass
class Recommendation:
    # Each unit, and the type that it goes as.
    units: list[tuple[Unit, str]] = field(default_factory=list)
    # First-due stations with no unit, which are alerted all the same.
    also_alert: list[Station] = field(default_factory=list)
    unfilled: list[str] = field(default_factory=list)
    has_card: bool = False

    @property
    def unit_ids(self) -> list[int]:
        return [unit.pk for unit, _ in self.units]

    @property
    def unit_names(self) -> list[str]:
        return [unit.name for unit, _ in self.units]


@dataclass
class Fleet:
    """A center's units and run cards at one moment."""

    units: list[Unit]
    busy: Collection[int | None]
    cards: dict[tuple[str, str], RunCard]
    now: datetime
    # Stations in due order, by position and run card.
    _orders: dict[object, list[Station]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def at(self, now: datetime, busy: Collection[int | None]) -> "Fleet":
        """The same units at another moment. The two share what has been worked out of their stations."""
        later = copy(self)
        later.now = now
        later.busy = busy
        return later

    @cached_property
    def _based_at(self) -> dict[int | None, list[Unit]]:
        based: dict[int | None, list[Unit]] = {}
        for unit in self.units:
            based.setdefault(unit.station_id, []).append(unit)
        return based

    @cached_property
    def _by_id(self) -> dict[int | None, Unit]:
        return {unit.pk: unit for unit in self.units}

    def with_ids(self, ids: Iterable[int | None]) -> list[Unit]:
        """Those of the units that are in this fleet, in the order of their names."""
        found = [self._by_id[pk] for pk in set(ids) if pk in self._by_id]
        return sorted(found, key=lambda unit: (unit.name.lower(), unit.pk))

    def _card(self, incident: Incident) -> RunCard | None:
        known = incident.profile.type(incident.type)
        types = [known.code, known.name] if known else [incident.type]
        # A card with no type is for every other type.
        for type in [*types, ""]:
            if card := self.cards.get((incident.box.lower(), type.lower())):
                return card
        return None

    def _stations(self, incident: Incident) -> list[Station]:
        card = self._card(incident)
        key = (incident.position, id(card))
        if key not in self._orders:
            self._orders[key] = self._in_due_order(card, incident.position)
        return self._orders[key]

    def _in_due_order(self, card: RunCard | None, here: tuple[float, float] | None) -> list[Station]:
        """The run card's stations, then the rest nearest first, then a stand-in for units that have none."""
        due_order = card.stations if card else []
        stations = {pk: units[0].station for pk, units in self._based_at.items() if units[0].station}
        listed = [stations.pop(pk) for pk in due_order if pk in stations]
        if not here and listed:
            here = listed[0].position

        def nearest_first(station: Station) -> tuple[float, str]:
            distance = miles(here, station.position)
            return math.inf if distance is None else distance, station.name

        return [*listed, *sorted(stations.values(), key=nearest_first), Station()]

    def _is_doubtful(self, station: Station, rule: Turnover) -> bool:
        if station.failed_at is None:
            return False
        recent = self.now < station.failed_at + timedelta(minutes=rule.alert_with_next_due_minutes)
        return recent or rule.alert_with_next_due_until_it_answers

    def _able(self, station: Station, kind: str) -> list[Unit]:
        """The station's units of that kind. A MICU is the last to be spent."""
        able = [unit for unit in self._based_at.get(station.pk, []) if fits(unit, kind)]
        return sorted(able, key=lambda unit: unit.level == "MICU")

    def _free(self, station: Station, kind: str, taken: Collection[int | None]) -> list[Unit]:
        in_service = [unit for unit in self._able(station, kind) if unit.in_service]
        return [unit for unit in in_service if unit.pk not in self.busy and unit.pk not in taken]

    def _sent(self, responses: Sequence[Response]) -> Counter[str]:
        """How many units of each level, and of each apparatus, are on the call."""
        sent: Counter[str] = Counter()
        for response in responses:
            if response.is_active:
                unit = self._by_id.get(response.unit_id)
                kinds = [response.level, unit.apparatus.lower() if unit else ""]
                sent.update(kind for kind in kinds if kind)
        return sent

    def recommendation(self, incident: Incident, responses: Sequence[Response]) -> Recommendation:
        """The units to send, besides those that are already on the call."""
        card = self._card(incident)
        needs = Counter(needs_of(incident, card)) - self._sent(responses)
        stations = self._stations(incident)
        found = Recommendation(has_card=card is not None)
        # ALS first, since a MICU can be either and must not be spent as BLS.
        for kind in sorted(needs, key=lambda kind: kind != "ALS"):
            able = [station for station in stations if self._able(station, kind)]
            is_first_due = able and card and able[0].pk in card.stations
            if is_first_due and not self._free(able[0], kind, found.unit_ids):
                found.also_alert.append(able[0])
            units = self._choose(able, kind, needs[kind], found.unit_ids, incident.profile.turnover)
            found.units += [(unit, kind) for unit in units]
            if not units:
                found.unfilled.append(kind)
        going = {unit.station_id for unit, _ in found.units}
        found.also_alert = [station for station in dict.fromkeys(found.also_alert) if station.pk not in going]
        return found

    def _choose(self, stations: list[Station], kind: str, number: int, taken: list[int], rule: Turnover) -> list[Unit]:
        """Takes free units in due order. Those of a station that has just failed to answer go, but don't count."""
        chosen: list[Unit] = []
        for station in stations:
            free = self._free(station, kind, taken)[:number]
            chosen += free
            if not self._is_doubtful(station, rule):
                number -= len(free)
            if not number:
                break
        return chosen

    def next_due_unit(self, incident: Incident, responses: Sequence[Response], failed_name: str) -> Unit | None:
        """The unit to send in place of one that hasn't answered."""
        own = [response for response in responses if response.unit_name.lower() == failed_name.lower()]
        if not own:
            return None
        failed = own[-1]
        silent = self._station_ids([failed, *(response for response in responses if response.status == "turnover")])
        stations = [station for station in self._stations(incident) if station.pk not in silent]
        kind = failed.level
        unit = self._by_id.get(failed.unit_id)
        if unit and unit.apparatus:
            kind = unit.apparatus.lower()
        if unit and unit.station and incident.profile.turnover.second_crew_first:
            stations.insert(0, unit.station)
        tried = {response.unit_id for response in responses}
        for station in stations:
            if free := self._free(station, kind, tried):
                return free[0]
        return None

    def _station_ids(self, responses: Sequence[Response]) -> set[int]:
        units = self.with_ids(response.unit_id for response in responses)
        return {unit.station_id for unit in units if unit.station_id}
