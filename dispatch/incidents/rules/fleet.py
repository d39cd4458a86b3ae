"""Which units to send."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property

from dispatch.incidents.models import Incident, Response, RunCard
from dispatch.incidents.rules.needs import AMBULANCE_LEVELS, fits, micu_is_enough, needs_of, planned_type, unmet
from dispatch.profiles.schema import Turnover
from dispatch.profiles.schema.values import in_words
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
    # How many units of each kind are needed, and how many of those can't be found.
    needs: dict[str, int] = field(default_factory=dict)
    short: dict[str, int] = field(default_factory=dict)
    # Free units that would make up the shortage, each with the incident that it is offered to.
    offered_elsewhere: dict[str, str] = field(default_factory=dict)

    @property
    def needs_in_words(self) -> str:
        return in_words(self.needs)

    @property
    def shortage(self) -> str:
        return in_words(self.short)

    @property
    def shortage_in_full(self) -> str:
        if not self.short:
            return ""
        if not self.offered_elsewhere:
            return f"No free unit for: {self.shortage}."
        others = ", ".join(f"{unit} (to {number})" for unit, number in self.offered_elsewhere.items())
        return f"Short of {self.shortage}. Free, but offered to other calls: {others}. Name one with D to take it."

    @property
    def unit_ids(self) -> list[int]:
        return [unit.pk for unit, _ in self.units]

    @property
    def unit_names(self) -> list[str]:
        return [unit.name for unit, _ in self.units]


def is_doubtful(station: Station, rule: Turnover, now: datetime) -> bool:
    """Whether it has so lately failed to crew a call that the next due goes with it."""
    if station.failed_at is None or now < station.failed_at:
        return False
    is_recent = now < station.failed_at + timedelta(minutes=rule.alert_with_next_due_minutes)
    return is_recent or rule.alert_with_next_due_until_it_answers


def _replacement(incident: Incident, apparatus: str) -> str:
    failure = replace(incident.circumstances, apparatus=apparatus)
    return next((each.by for each in incident.profile.turnover.replacements if failure.call_for(each)), apparatus)


def _latest_of(unit_name: str, responses: Sequence[Response]) -> Response | None:
    own = [response for response in responses if response.unit_name.lower() == unit_name.lower()]
    return own[-1] if own else None


@dataclass
class Fleet:
    """A center's units and run cards at one moment."""

    units: list[Unit]
    busy: Collection[int | None]
    cards: dict[tuple[str, str], RunCard]
    now: datetime
    # The number of the incident that each busy unit is on.
    calls: Mapping[int, str] = field(default_factory=dict)
    # Stations in due order, by position and run card.
    _orders: dict[object, list[Station]] = field(default_factory=dict, init=False, repr=False, compare=False)
    # Units by station and kind.
    _ables: dict[object, list[Unit]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def at(self, now: datetime, busy: Collection[int | None], calls: Mapping[int, str]) -> "Fleet":
        """The same units at another moment. The two share what has been worked out of their stations."""
        later = copy(self)
        later.now = now
        later.busy = busy
        later.calls = calls
        return later

    @cached_property
    def based_at(self) -> dict[int | None, list[Unit]]:
        based: dict[int | None, list[Unit]] = {}
        for unit in self.units:
            based.setdefault(unit.station_id, []).append(unit)
        return based

    @cached_property
    def by_id(self) -> dict[int | None, Unit]:
        return {unit.pk: unit for unit in self.units}

    def with_ids(self, ids: Iterable[int | None]) -> list[Unit]:
        """Those of the units that are in this fleet, in the order of their names."""
        found = [self.by_id[pk] for pk in set(ids) if pk in self.by_id]
        return sorted(found, key=lambda unit: (unit.name.lower(), unit.pk))

    def _card(self, incident: Incident) -> RunCard | None:
        listed = filter(None, [incident.listed_type, planned_type(incident)])
        types = [word for each in listed for word in (each.code, each.name)]
        # A card with no type is for every other type.
        for type in [*types, incident.type, ""]:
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
        stations = {pk: units[0].station for pk, units in self.based_at.items() if units[0].station}
        listed = [stations.pop(pk) for pk in due_order if pk in stations]
        if not here and listed:
            here = listed[0].position

        def nearest_first(station: Station) -> tuple[float, str]:
            distance = miles(here, station.position)
            return math.inf if distance is None else distance, station.name

        return [*listed, *sorted(stations.values(), key=nearest_first), Station()]

    def _able(self, station: Station, kind: str) -> list[Unit]:
        """The station's units of that kind. A MICU is the last to be spent."""
        if (station.pk, kind) not in self._ables:
            able = [unit for unit in self.based_at.get(station.pk, []) if fits(unit, kind)]
            self._ables[station.pk, kind] = sorted(able, key=lambda unit: unit.level == "MICU")
        return self._ables[station.pk, kind]

    def _free(self, station: Station, kind: str, taken: Collection[int | None]) -> list[Unit]:
        in_service = [unit for unit in self._able(station, kind) if unit.in_service]
        return [unit for unit in in_service if unit.pk not in self.busy and unit.pk not in taken]

    def has_free(self, station: Station, kind: str) -> bool:
        return bool(self._free(station, kind, taken=()))

    def first_due(self, incident: Incident, kind: str) -> Station | None:
        """The first station on the incident's run card that has a unit of that kind, free or not."""
        card = self._card(incident)
        first = next((station for station in self._stations(incident) if self._able(station, kind)), None)
        return first if first and card and first.pk in card.stations else None

    def _local_units(self, incident: Incident) -> list[tuple[Unit, str]]:
        """The units that go only in their own area: those listed no later than its first ambulance's station."""
        card = self._card(incident)
        wanted = [(kind, number) for each in incident.triggers for kind, number in each.local_needs.items()]
        if not card or not wanted or not needs_of(incident, card):
            return []
        local = []
        for station in self._stations(incident)[: len(card.stations)]:
            local.append(station)
            if any(self._able(station, level) for level in AMBULANCE_LEVELS):
                break
        found = []
        for kind, number in wanted:
            units = [unit for station in local for unit in self._able(station, kind) if unit.in_service]
            found += [(unit, kind) for unit in units[:number]]
        return found

    def needs(self, incident: Incident) -> dict[str, int]:
        """All that the incident calls for, whether or not it has been sent."""
        local = Counter(kind for _, kind in self._local_units(incident))
        return dict(Counter(needs_of(incident, self._card(incident))) | local)

    def unmet(self, incident: Incident, responses: Sequence[Response]) -> Counter[str]:
        return unmet(incident, self._card(incident), responses, self.by_id)

    def recommendation(
        self, incident: Incident, responses: Sequence[Response], held: Collection[int | None] = ()
    ) -> Recommendation:
        """The units to send, besides those that are already on the call. Those that are `held` are for others."""
        return self.to_meet(self.unmet(incident, responses), incident, responses, held)

    def to_meet(
        self, needs: Counter[str], incident: Incident, responses: Sequence[Response], held: Collection[int | None]
    ) -> Recommendation:
        needs = needs.copy()
        found = Recommendation(has_card=self._card(incident) is not None, needs=dict(needs))
        # One that has been turned over can still answer, but isn't asked again.
        taken = {*held, *(response.unit_id for response in responses if response.status == "turnover")}
        # ALS first, since a MICU can be either and must not be spent as BLS.
        for kind in sorted(needs, key=lambda kind: kind != "ALS"):
            if needs[kind] <= 0:
                continue
            first_due = self.first_due(incident, kind)
            if first_due and not self._free(first_due, kind, taken):
                found.also_alert.append(first_due)
            units = self._choose(self._stations(incident), kind, needs[kind], taken, incident.profile.turnover)
            found.units += [(unit, kind) for unit in units]
            taken.update(unit.pk for unit in units)
            if len(units) < needs[kind]:
                found.short[kind] = needs[kind] - len(units)
            if kind == "ALS" and micu_is_enough(incident):
                needs["BLS"] -= sum(unit.level == "MICU" for unit in units)
        if needs and not responses:
            local = self._local_units(incident)
            found.units += [(unit, kind) for unit, kind in local if unit.pk not in self.busy and unit.pk not in taken]
        found.unfilled = list(found.short)
        going = {unit.station_id for unit, _ in found.units}
        found.also_alert = [station for station in dict.fromkeys(found.also_alert) if station.pk not in going]
        return found

    def _choose(
        self, stations: list[Station], kind: str, number: int, taken: Collection[int | None], rule: Turnover
    ) -> list[Unit]:
        """Takes free units in due order. Those of a station that has just failed to answer go, but don't count."""
        chosen: list[Unit] = []
        for station in stations:
            free = self._free(station, kind, taken)[:number]
            chosen += free
            if not is_doubtful(station, rule, self.now):
                number -= len(free)
            if not number:
                break
        return chosen

    def next_due_unit(
        self, incident: Incident, responses: Sequence[Response], failed_name: str, held: Collection[int | None] = ()
    ) -> Unit | None:
        """The unit to send in place of one that hasn't answered."""
        failed = _latest_of(failed_name, responses)
        if failed is None:
            return None
        silent = self._silent_stations(failed, responses)
        stations = [station for station in self._stations(incident) if station.pk not in silent]
        kind = self._kind_to_replace(incident, failed)
        unit = self.by_id.get(failed.unit_id)
        if unit and unit.station and incident.profile.turnover.second_crew_first:
            stations.insert(0, unit.station)
        tried = {*held, *(response.unit_id for response in responses)}
        for station in stations:
            if free := self._free(station, kind, tried):
                return free[0]
        return None

    def passed_over_unit(self, incident: Incident, responses: Sequence[Response], failed_name: str) -> Unit | None:
        """A free unit that would do, but isn't the next due because its station hasn't answered this call."""
        failed = _latest_of(failed_name, responses)
        if failed is None:
            return None
        kind = self._kind_to_replace(incident, failed)
        tried = {response.unit_id for response in responses}
        for pk in sorted(self._silent_stations(failed, responses)):
            station = self.based_at[pk][0].station
            if station and (free := self._free(station, kind, tried)):
                return free[0]
        return None

    def _kind_to_replace(self, incident: Incident, failed: Response) -> str:
        unit = self.by_id.get(failed.unit_id)
        if unit and unit.apparatus:
            return _replacement(incident, unit.apparatus.lower())
        return failed.level

    def _silent_stations(self, failed: Response, responses: Sequence[Response]) -> set[int]:
        turned_over = [response for response in responses if response.status == "turnover"]
        units = self.with_ids(response.unit_id for response in [failed, *turned_over])
        return {unit.station_id for unit in units if unit.station_id}
