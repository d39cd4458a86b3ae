"""Reads a roster: a row for each unit."""

from itertools import chain
from typing import Any

from django.db.models import Model

from dispatch.units import agreements, queries
from dispatch.units.models import Level, RosterRequest, Station, Unit
from portal.accounts.access import may_act_for
from portal.core.errors import Refused
from portal.live import topics
from portal.region import services
from portal.region.models import Agency, Center
from portal.region.rules import county_name, fold
from portal.tables.importer import Importer, LeftOut
from portal.tables.reader import Column, Row

APPARATUS = {"engine", "truck", "ladder", "tanker", "brush", "rescue", "hazmat", "chief", "squad", "rescuesquad"}
LEVELS = {fold(level): level for level in Level.values} | dict.fromkeys(APPARATUS, "FIRE")
LEVELS |= {"medic": "ALS", "paramedic": "ALS", "ambulance": "BLS", "basic": "BLS", "firstresponder": "QRS"}


def centers_by_name() -> dict[str, Center]:
    return {fold(county_name(name)): center for center in Center.objects.all() for name in (center.name, center.slug)}


class RosterImporter(Importer):
    title = "Import units"
    about = "Adds units, with their stations and agencies, and updates the ones already here."
    allowed = queries.manages_ems
    columns = [
        Column("unit", "unit id, unit name, radio name, call sign, unit number, name", required=True),
        Column("type", "level, unit type, level of care"),
        Column("agency", "service, squad, company, agency name, department", required=True),
        Column("center", "comm center, dispatch center, dispatched by, psap, county", required=True),
        Column("station", "station name, station number, quarters"),
        Column("apparatus"),
    ]

    def prepare(self) -> None:
        self.centers = centers_by_name()
        self.agencies = {fold(name): agency for agency in Agency.objects.all() for name in (agency.slug, agency.name)}
        self.stations = {(each.center_id, each.name.lower()): each for each in Station.objects.select_related("agency")}
        self.units = {
            (each.center_id, each.name.lower()): each for each in Unit.objects.select_related("agency", "station")
        }
        self.first_rows: dict[tuple[int, str], int] = {}

    def parse(self, row: Row) -> list[Model]:
        center = self.centers.get(fold(county_name(row.need("center"))))
        if center is None:
            raise Refused(f"there is no center “{row['center']}”; an administrator adds centers under Manage")
        key = (center.pk, row.need("unit").lower())
        unit = self.units.get(key) or Unit(name=row["unit"], center=center)
        agency = self.agencies.get(fold(row.need("agency"))) or Agency(name=row["agency"], county=center.county)
        runs_center = not self.actor or may_act_for(self.actor, center, manager=True)
        own = self.actor.places(manager=True) if self.actor else []
        if not runs_center and not (agency in own and (not unit.pk or unit.agency in own)):
            raise Refused("you manage neither this unit's agency nor its center")
        fields: dict[str, Any] = {"agency": agency, "apparatus": row["apparatus"]}
        if word := fold(row["type"]):
            if word not in LEVELS:
                raise Refused(f"type is “{row['type']}”; write {', '.join(Level.values)} or a fire apparatus")
            fields |= {"level": LEVELS[word], "apparatus": row["apparatus"] or (word if word in APPARATUS else "")}
        elif not unit.pk:
            raise Refused("type is empty")
        if name := row["station"]:
            fields["station"] = self.stations.get((center.pk, name.lower())) or Station(
                name=name, center=center, agency=agency
            )
            if fields["station"].agency != agency:
                raise Refused(f"station {name} is {fields['station'].agency}'s")
        changes = {name: value for name, value in fields.items() if value and getattr(unit, name, None) != value}
        if key in self.first_rows:
            raise (
                Refused(f"{unit} is also in row {self.first_rows[key]}")
                if changes
                else LeftOut("repeats an earlier row")
            )
        for name, value in changes.items():
            setattr(unit, name, value)
        records = [record for record in (agency, fields.get("station")) if record and not record.pk] + [unit]
        for record in records:
            services.check(record)
        self.first_rows[key], self.units[key], self.agencies[fold(row["agency"])] = row.number, unit, agency
        if row["station"]:
            self.stations[center.pk, row["station"].lower()] = fields["station"]
        if self._must_ask(unit, changes):
            self.result.counts["awaiting the center's agreement"] += 1
            self.result.examples.add(f"Ask {center} to take {unit} ({unit.level}), {agency}")
            return [agreements.draft(unit, changes)]
        self.result.counts["added" if not unit.pk else "updated" if changes else "unchanged"] += 1
        if changes:
            self.result.examples.add(f"{'Update' if unit.pk else 'Add'} {unit} ({unit.level}), {agency}, {center}")
        return records if changes else []

    def _must_ask(self, unit: Unit, changes: dict[str, Any]) -> bool:
        station = changes.get("station")
        if station and not station.pk and agreements.is_needed(self.actor, station, []):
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
                services.store(record)
                topics.touch(topics.REGION)
        services.tell_apps()
        if self.actor:
            agreements.ask(actor=self.actor, drafts=drafts)
