"""What one incident's words for units, hospitals and statuses mean, by the links that its entries hold."""

from collections.abc import Iterable
from dataclasses import replace

from django.db.models import QuerySet

from dispatch.incidents.models.events import IncidentEvent
from dispatch.profiles.course import STATUSES, Event
from dispatch.units.models import Unit, goes_as
from portal.core.prepared import prepared


@prepared
def _units(ids: list[int]) -> QuerySet[Unit]:
    return Unit.objects.filter(pk__in=ids).order_by()


class Glossary:
    """An entry's own link holds. A word with none borrows another entry's, and a lesson overrules both.

    A lesson is the note that teaching a code leaves, since the entries that it mends can't be changed.
    """

    def __init__(self, entries: Iterable[IncidentEvent]) -> None:
        self.entries = sorted(entries, key=lambda entry: entry.pk)
        self.unit_ids: dict[str, int] = {}
        self.hospital_ids: dict[str, int] = {}
        self.statuses: dict[str, str] = {}
        self.lessons: set[tuple[str, str]] = set()
        struck = {entry.data.get("corrects") for entry in self.entries}
        for entry in self.entries:
            if "teaches" not in entry.data:
                self._borrow(entry)
        for entry in self.entries:
            if "teaches" in entry.data and entry.key not in struck:
                self._learn(entry)
        self.units = self._linked_units()

    def _linked_units(self) -> dict[int, Unit]:
        # One entry for each unit, which costs no query if a report has already fetched them.
        linked = {entry.roster_unit_id: entry for entry in self.entries if entry.roster_unit_id}
        unread = [pk for pk, entry in linked.items() if not IncidentEvent.roster_unit.is_cached(entry)]
        for unit in _units(unread):
            linked[unit.pk].roster_unit = unit
        return {pk: entry.roster_unit for pk, entry in linked.items() if entry.roster_unit}

    def _borrow(self, entry: IncidentEvent) -> None:
        if entry.roster_unit_id:
            self.unit_ids[entry.unit.lower()] = entry.roster_unit_id
        if entry.hospital_id:
            self.hospital_ids[entry.data["hospital"].lower()] = entry.hospital_id

    def _learn(self, lesson: IncidentEvent) -> None:
        word = lesson.data["code"].lower()
        self.lessons.add((lesson.data["teaches"], word))
        if lesson.roster_unit_id:
            self.unit_ids[word] = lesson.roster_unit_id
        elif lesson.hospital_id:
            self.hospital_ids[word] = lesson.hospital_id
        else:
            self.statuses[word] = lesson.data["means"]

    def unit(self, word: str, linked_id: int | None = None) -> Unit | None:
        if linked_id is None or ("unit", word.lower()) in self.lessons:
            linked_id = self.unit_ids.get(word.lower())
        return self.units.get(linked_id) if linked_id else None

    def present_name(self, word: str, linked_id: int | None) -> str:
        """What the unit is called now, in lower case."""
        unit = self.unit(word, linked_id)
        name = unit.name if unit else word
        return name.lower()

    def hospital_id(self, word: str, linked_id: int | None) -> int | None:
        if linked_id is None or ("hospital", word.lower()) in self.lessons:
            return self.hospital_ids.get(word.lower())
        return linked_id

    def events(self) -> list[Event]:
        return [self.read(entry.as_event()) for entry in self.entries]

    def read(self, event: Event) -> Event:
        if "teaches" in event.data:
            return event
        if "status_code" in event.data:
            event = self._with_status(event)
        if "hospital" in event.data:
            event = replace(event, hospital_id=self.hospital_id(event.data["hospital"], event.hospital_id))
        unit = self.unit(event.unit, event.unit_id)
        if unit is None or (unit.pk == event.unit_id and unit.name == event.unit):
            return event
        if event.name == "dispatched":
            event = replace(event, data={"level": goes_as(unit.level), "apparatus": unit.apparatus} | event.data)
        return replace(event, unit=unit.name, unit_id=unit.pk)

    def _with_status(self, event: Event) -> Event:
        name = self.statuses.get(event.data["status_code"].lower()) or event.data.get("means")
        if not name:
            return event
        lacks_its_unit = name in STATUSES and name != "cancelled" and not event.unit
        return replace(event, name="note" if lacks_its_unit else name, data=event.data | {"means": name})

    def first_names(self) -> dict[str, str]:
        """For each unit's name now, the word that the incident first had for it. Both are in lower case."""
        found: dict[str, str] = {}
        for entry in self.entries:
            if entry.unit:
                found.setdefault(self.present_name(entry.unit, entry.roster_unit_id), entry.unit.lower())
        return found
