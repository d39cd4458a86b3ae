"""Which units to send."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from dispatch.incidents.models import Incident, RunCard
from dispatch.incidents.rules.needs import fits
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


@dataclass
class Fleet:
    """A center's units and run cards at one moment."""

    units: list[Unit]
    busy: Collection[int | None]
    cards: dict[tuple[str, str], RunCard]
    now: datetime

    def _card(self, incident: Incident) -> RunCard | None:
        known = incident.profile.type(incident.type)
        types = [known.code, known.name, ""] if known else [incident.type, ""]
        return next(filter(None, (self.cards.get((incident.box.lower(), type.lower())) for type in types)), None)

    def _stations(self, incident: Incident) -> list[Station]:
        """The run card's, then the rest nearest first, then a stand-in for units that have none."""
        card, stations = self._card(incident), {unit.station_id: unit.station for unit in self.units if unit.station}
        listed = [stations.pop(pk) for pk in (card.stations if card else []) if pk in stations]
        here = incident.position or next((station.position for station in listed), None)
        away = {pk: miles(here, station.position) for pk, station in stations.items()}
        rest = sorted(stations.values(), key=lambda s: (away[s.pk] is None, away[s.pk] or 0, s.name))
        return [*listed, *rest, Station()]

    def _is_doubtful(self, station: Station, rule: Turnover) -> bool:
        if station.failed_at is None:
            return False
        recent = self.now < station.failed_at + timedelta(minutes=rule.alert_with_next_due_minutes)
        return recent or rule.alert_with_next_due_until_it_answers

    def _free(self, station: Station, kind: str, taken: Collection[int | None]) -> Iterator[Unit]:
        own = sorted(
            (u for u in self.units if u.station_id == station.pk and fits(u, kind)), key=lambda u: u.level == "MICU"
        )
        return (unit for unit in own if unit.in_service and unit.pk not in self.busy and unit.pk not in taken)

    def _sent(self, incident: Incident) -> Counter[str]:
        apparatus = {unit.pk: unit.apparatus.lower() for unit in self.units}
        active = [each for each in incident.responses.all() if each.is_active]
        return Counter(kind for each in active for kind in (each.level, apparatus.get(each.unit_id or 0)) if kind)

    def recommend(self, incident: Incident) -> Recommendation:
        card, type, found = self._card(incident), incident.profile.type(incident.type), Recommendation()
        needs = (type and type.needs) or {"BLS": 1}
        if (chosen := incident.response_class) and chosen.needs:
            # A class says which ambulances go. The type's fire apparatus still does.
            needs = {kind: n for kind, n in needs.items() if kind not in ("ALS", "BLS")} | chosen.needs
        needs = Counter((card and card.needs) or needs) - self._sent(incident)
        stations, found.has_card = self._stations(incident), bool(card)
        # ALS first, since a MICU can be either and must not be spent as BLS.
        for kind, number in sorted(needs.items(), key=lambda need: need[0] != "ALS"):
            able = [s for s in stations if any(unit.station_id == s.pk and fits(unit, kind) for unit in self.units)]
            for station in able:
                free = list(self._free(station, kind, [unit.pk for unit, _ in found.units]))[:number]
                found.units += [(unit, kind) for unit in free]
                if not self._is_doubtful(station, incident.profile.turnover):
                    number -= len(free)
                if not free and station is able[0] and card and station.pk in card.stations:
                    found.also_alert.append(station)
                if not number:
                    break
            if number and not any(sent == kind for _, sent in found.units):
                found.unfilled.append(kind)
        going = {unit.station_id for unit, _ in found.units}
        found.also_alert = [station for station in dict.fromkeys(found.also_alert) if station.pk not in going]
        return found

    def next_due(self, incident: Incident, failed_name: str) -> Unit | None:
        responses = list(incident.responses.all())
        failed = next((each for each in reversed(responses) if each.unit_name.lower() == failed_name.lower()), None)
        if failed is None:
            return None
        tried, by_id = {each.unit_id for each in responses}, {unit.pk: unit for unit in self.units}
        unit = by_id.get(failed.unit_id or 0)
        kind = (unit and unit.apparatus.lower()) or failed.level
        silent = {
            by_id[each.unit_id].station_id
            for each in responses
            if each.unit_id in by_id and (each is failed or each.status == "turnover")
        }
        stations = [station for station in self._stations(incident) if station.pk not in silent - {None}]
        if unit and unit.station and incident.profile.turnover.second_crew_first:
            stations.insert(0, unit.station)
        return next((unit for station in stations for unit in self._free(station, kind, tried)), None)
