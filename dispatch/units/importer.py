"""Reads a roster: a row for each unit."""

import re
from itertools import chain

from django.db.models import Model

from dispatch import live
from dispatch.units import agreements, queries
from dispatch.units.models import CenterSetup, Level, RosterRequest, Station, Unit
from portal.core.errors import Refused
from portal.region import services
from portal.region.models import Agency, Center
from portal.region.rules import county_name, fold
from portal.tables import contents, standing
from portal.tables.importer import Importer, LeftOut
from portal.tables.reader import Column, Row
from portal.tables.undo import UndoRule

APPARATUS = {"engine", "truck", "ladder", "tanker", "brush", "rescue", "hazmat", "chief", "squad", "rescuesquad"}
APPARATUS |= {"attack", "rit"}
LEVELS = {fold(level): level for level in Level.values} | dict.fromkeys(APPARATUS, "FIRE")
LEVELS |= {"medic": "ALS", "paramedic": "ALS", "ambulance": "BLS", "basic": "BLS", "firstresponder": "QRS"}
# What a word in a unit's name says of it. In many places a "Rescue" or a "Squad" is an ambulance.
LEVELS_IN_NAMES = {word: level for word, level in LEVELS.items() if word not in {"rescue", "squad", "rescuesquad"}}
LEVELS_IN_NAMES |= dict.fromkeys(["pumper", "tower", "quint", "battalion"], "FIRE")
SHORT_FOR_APPARATUS = {"e", "en", "eng", "l", "ld", "lad", "t", "tk", "trk", "twr"}


# For each of a unit's fields, its new value.
Changes = dict[str, Agency | Station | str]


UNDOING = [
    UndoRule(Center, takes_along=(CenterSetup,)),
    UndoRule(
        RosterRequest,
        lambda requests, since: requests.exclude(state=RosterRequest.State.WAITING),
        "it has been answered",
        concerns=lambda request: [live.general_topic(request.center)],
    ),
]


def level_in_name(name: str) -> str:
    """Gives FIRE for "Engine 9" or "12TK4", and nothing for "681". Of several such words, the last counts."""
    words = re.findall(r"[a-z]+", name.lower())
    if len(words) == 1 and words[0] in SHORT_FOR_APPARATUS and name[-1].isdigit():
        return "FIRE"
    return next((LEVELS_IN_NAMES[word] for word in reversed(words) if word in LEVELS_IN_NAMES), "")


def centers_by_name() -> dict[str, Center]:
    return {fold(county_name(name)): center for center in Center.objects.all() for name in (center.name, center.slug)}


class RosterImporter(Importer[list[Model]]):
    """Turns each row into the records to store, or into a request for the center's agreement."""

    title = "Import units"
    about = "Adds units, with their stations and agencies, and updates the ones already here."
    allowed = queries.manages_ems
    own_columns = "unit, type, agency, center, station"
    named_by = "unit"
    columns = [
        Column("unit", "unit, radio, call sign, callsign, name, vehicle", required=True, often_with="id name unit"),
        Column("type", "level, type", holds=contents.CATEGORIES, often_with="unit vehicle care service", matters=True),
        Column(
            "agency",
            "agency, service, squad, company, department",
            required=True,
            holds=contents.WORDS,
            often_with="name ems",
        ),
        Column("center", "center, dispatched by, psap, county", required=True, often_with="comm dispatch name"),
        Column("station", "station, quarters", often_with="id name"),
        Column("apparatus"),
        *standing.COLUMNS,
    ]

    def prepare(self) -> None:
        self.centers = centers_by_name()
        self.agencies = {fold(name): agency for agency in Agency.objects.all() for name in (agency.slug, agency.name)}
        stations = Station.objects.select_related("agency")
        self.stations = {(station.center_id, station.name.lower()): station for station in stations}
        units = Unit.objects.select_related("agency", "station")
        self.units = {(unit.center_id, unit.name.lower()): unit for unit in units}
        self.first_rows: dict[tuple[int, str], int] = {}

    def parse(self, row: Row) -> list[Model]:
        if standing.is_over(row) and not self.is_chosen_by("status"):
            raise LeftOut("no longer in use")
        center = self._center(row)
        key = (center.pk, row.need("unit").lower())
        unit = self.units.get(key) or Unit(name=row["unit"], center=center)
        agency = self.agencies.get(fold(row.need("agency"))) or Agency(name=row["agency"], county=center.county)
        self._require_manager(unit, agency, center)
        level = _level(row, unit)
        station = self._station(row["station"], center, agency)
        changes = _changes(unit, agency=agency, apparatus=_apparatus(row), level=level, station=station)
        if key in self.first_rows:
            if changes:
                raise Refused(f"“{unit}” is also in row {self.first_rows[key]}")
            raise LeftOut("repeats an earlier row")

        for name, value in changes.items():
            setattr(unit, name, value)
        records: list[Model] = [record for record in (agency, station) if record and not record.pk]
        records.append(unit)
        for record in records:
            services.check(record)

        # Only once the row is known to be good may later rows find its records.
        self.first_rows[key] = row.number
        self.units[key] = unit
        self.last_read = unit
        self.agencies[fold(row["agency"])] = agency
        if station:
            self.stations[center.pk, row["station"].lower()] = station

        if self._needs_agreement(unit, changes):
            self.result.counts["awaiting the center's agreement"] += 1
            self.result.examples.add(f"Ask {center} to take {unit} ({unit.level}), {agency}")
            return [agreements.draft(unit, changes)]
        self.count(unit, bool(changes))
        if not changes:
            return []
        verb = "Update" if unit.pk else "Add"
        self.result.examples.add(f"{verb} {unit} ({unit.level}), {agency}, {center}")
        return records

    def _center(self, row: Row) -> Center:
        center = self.centers.get(fold(county_name(row.need("center"))))
        if center is None:
            raise Refused(f"there is no center “{row['center']}”; an administrator adds centers under Manage")
        return center

    def _require_manager(self, unit: Unit, agency: Agency, center: Center) -> None:
        if self.manages(center):
            return
        may_take_unit = not unit.pk or (unit.agency and self.manages(unit.agency))
        if not self.manages(agency) or not may_take_unit:
            raise Refused("you manage neither this unit's agency nor its center")

    def _station(self, name: str, center: Center, agency: Agency) -> Station | None:
        if not name:
            return None
        station = self.stations.get((center.pk, name.lower())) or Station(name=name, center=center, agency=agency)
        if station.agency != agency:
            raise Refused(f"station {name} is {station.agency}'s")
        return station

    def _needs_agreement(self, unit: Unit, changes: Changes) -> bool:
        station = changes.get("station")
        if isinstance(station, Station) and not station.pk and agreements.is_needed(self.actor, station, []):
            return True
        return agreements.is_needed(self.actor, unit, changes)

    def take(self, items: list[list[Model]]) -> None:
        if not self.write:
            return
        drafts = []
        for record in chain.from_iterable(items):
            if isinstance(record, RosterRequest):
                drafts.append(record)
            else:
                self.store(record)
        services.tell_apps()
        if self.actor:
            agreements.ask(actor=self.actor, drafts=drafts)
            self.journal.note_added(RosterRequest, [draft.pk for draft in drafts if draft.pk])

    def as_stored(self, item: list[Model]) -> dict[str, object]:
        unit = self.last_read
        return {
            "unit": unit.name,
            "type": f"{unit.level} {unit.apparatus}",
            "agency": unit.agency,
            "center": unit.center,
            "station": unit.station,
        }


def _level(row: Row, unit: Unit) -> str:
    """The level that the row gives. It may be left empty for a unit that is already here."""
    word = fold(row["type"])
    if word and word not in LEVELS:
        raise Refused(f"type is “{row['type']}”; write {', '.join(Level.values)} or a fire apparatus")
    if not word and not unit.pk:
        raise Refused("type is empty")
    return LEVELS.get(word, "")


def _apparatus(row: Row) -> str:
    if row["apparatus"]:
        return row["apparatus"]
    word = fold(row["type"])
    return word if word in APPARATUS else ""


def _changes(unit: Unit, **given: Agency | Station | str | None) -> Changes:
    """The given values that differ from the unit's. An empty one leaves what is stored."""
    return {name: value for name, value in given.items() if value and getattr(unit, name, None) != value}
