"""Reads run cards: a row for each box area and incident type."""

from dispatch import live
from dispatch.incidents.models import RunCard
from dispatch.incidents.queries.run_cards import apparatus, station_ids
from dispatch.incidents.rules import read_needs
from dispatch.units.importer import centers_by_name
from portal.accounts.access import member_of
from portal.core.errors import Refused
from portal.region import services
from portal.region.models import Center
from portal.region.rules import county_name, fold
from portal.tables.importer import Importer
from portal.tables.reader import Column, Row


class RunCardImporter(Importer[RunCard]):
    title = "Import run cards"
    about = "Adds run cards, and replaces those for the same box area and incident type."
    allowed = member_of(Center, manager=True)
    own_columns = "center, box, type, stations, needs"
    named_by = "box"
    columns = [
        Column("center", "center, county", required=True, often_with="comm dispatch name"),
        Column("box", "box, zone", required=True, often_with="area id"),
        Column("type", often_with="incident call code"),
        Column("stations", "station, order", required=True, often_with="order due run"),
        Column("needs", "units, response", often_with="needed required"),
    ]

    def prepare(self) -> None:
        self.centers = centers_by_name()
        self.cards = {(card.center_id, card.box.lower(), card.type.lower()): card for card in RunCard.objects.all()}
        self.first_rows: dict[tuple[int, str, str], int] = {}

    def parse(self, row: Row) -> RunCard:
        center = self._center(row)
        key = (center.pk, row.need("box").lower(), row["type"].lower())
        if key in self.first_rows:
            raise Refused(f"that box and type are also in row {self.first_rows[key]}")
        self.first_rows[key] = row.number
        card = self.cards.get(key) or RunCard(center=center, box=row["box"], type=row["type"])
        stations = station_ids(center, row.need("stations"))
        needs = read_needs(row["needs"], apparatus(center))
        is_changed = stations != card.stations or needs != card.needs
        card.stations = stations
        card.needs = needs
        services.check(card)
        self.count(card, is_changed)
        return card

    def _center(self, row: Row) -> Center:
        center = self.centers.get(fold(county_name(row.need("center"))))
        if center is None or not self.manages(center):
            raise Refused(f"“{row['center']}” isn't a center that you manage")
        return center

    def take(self, items: list[RunCard]) -> None:
        if not self.write:
            return
        for card in items:
            with self.journal.noting(card):
                card.save()
            live.show(card.center)

    def as_stored(self, item: RunCard) -> dict[str, object]:
        return {
            "center": item.center,
            "box": item.box,
            "type": item.type,
            "stations": item.due_order,
            "needs": item.needs_in_words,
        }
