"""Stores a CAD export's rows a batch at a time, as incidents and units' responses."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from dispatch.incidents.importers.history_rows import LIMITS, ParsedRow
from dispatch.incidents.models import Incident, Response
from dispatch.units.importer import LEVELS, level_in_name
from dispatch.units.models import CenterSetup, Unit, goes_as
from portal.core import bulk
from portal.core.formats import full_when
from portal.region.models import Center
from portal.region.rules import fold
from portal.tables.importer import MOST_EXAMPLES, Importer

# Rows of one number are two calls if they are further apart than this: with the same type and address, with one of
# those different, and with both. Where they have only one of the two, its being different counts as both.
LONGEST_CALL = (timedelta(days=7), timedelta(hours=12), timedelta(hours=1))
# What is added to a number that an earlier call has used, and to one used twice in a day: its name and its format.
NUMBER_ENDINGS = {"date": "/%y%m%d", "time": "/%y%m%d-%H%M"}
# The name of the response in a row that has a unit's times but no unit.
UNNAMED_UNIT = "First unit"
# For a unit whose level neither the file, the roster nor its name gives.
USUAL_LEVEL = "BLS"

# An incident's number, a unit's name in lower case, and when it was dispatched.
ResponseKey = tuple[str, str, datetime | None]


@dataclass(frozen=True)
class _Call:
    """What tells one call from another of the same number."""

    opened_at: datetime
    type: str
    address: str

    @classmethod
    def of_row(cls, item: ParsedRow) -> "_Call":
        return cls(item["opened_at"], item["row"]["type"], item["row"]["address"])

    @classmethod
    def of_incident(cls, incident: Incident) -> "_Call":
        return cls(incident.opened_at, incident.type, incident.address)

    def differences(self, other: "_Call") -> int:
        pairs = [(self.type, other.type), (self.address, other.address)]
        agreements = [mine == theirs for mine, theirs in pairs if mine and theirs]
        if agreements and not any(agreements):
            return len(pairs)
        return sum(mine != theirs for mine, theirs in pairs)

    def is_another_than(self, other: "_Call") -> bool:
        return abs(self.opened_at - other.opened_at) > LONGEST_CALL[self.differences(other)]


@dataclass
class _Batch:
    """The records that one batch of rows concerns: those already stored, and those that it adds."""

    numbers: set[str]
    incidents: dict[str, Incident]
    response_keys: set[ResponseKey]
    # For each stored incident's number, how many flags it had before this batch.
    stored_flags: dict[str, int]
    new_incidents: list[Incident] = field(default_factory=list)
    # Each with its incident's number, since a new incident has no ID yet.
    new_responses: list[tuple[str, Response]] = field(default_factory=list)


class BatchKeeper:
    def __init__(self, importer: Importer[ParsedRow], center: Center, rules: str, units: dict[str, Unit]) -> None:
        """`units` are the center's, by their names in lower case. New ones are added to it."""
        self.importer = importer
        self.result = importer.result
        self.center = center
        # In a dry run a new center isn't saved, and has no records.
        self.center_id = center.pk or 0
        self.rules = rules
        self.units = units
        # Where other rows tell of their units, one that was only closed had nobody sent.
        tells_of_units = importer.table.places.keys() & {"unit", "dispatched"}
        self.times_of_the_call = {"received", "available"} if tells_of_units else {"received"}
        self.previous_numbers: set[str] = set()

    def take(self, items: list[ParsedRow]) -> None:
        if self.importer.write:
            CenterSetup.locked(self.center)
        batch = self._load({item["number"] for item in items})
        for ending in NUMBER_ENDINGS:
            if not self._renumber_reused(batch, items, ending):
                break
            batch = self._load({item["number"] for item in items})
        for item in items:
            added_incident = self._add_incident(batch, item)
            if item["responses"]:
                added_responses = [
                    self._add_response(batch, {**item, "times": times}, name) for name, times in item["responses"]
                ]
            else:
                added_responses = [self._add_response(batch, item, name) for name in item["units"] or [""]]
            if not added_incident and not any(added_responses):
                self.result.counts["already here"] += 1
            if not added_incident:
                self._warn_if_another_call(batch.incidents[item["number"]], item, any(added_responses))
        self._give_examples(batch.new_incidents)
        self.previous_numbers = batch.numbers
        if self.importer.write:
            self._store(batch)

    def _renumber_reused(self, batch: _Batch, items: list[ParsedRow], ending: str = "date") -> bool:
        """Some CADs start their numbers again each year or day. A later call with a used one gets its date added."""
        calls = {number: _Call.of_incident(incident) for number, incident in batch.incidents.items()}
        has_renumbered = False
        for item in items:
            call = _Call.of_row(item)
            if call.is_another_than(calls.setdefault(item["number"], call)):
                text = f"the number “{item['number']}” is an earlier call's, so its {ending} was added to it"
                self.result.warnings.add_for_row(item["row"].number, text)
                added = call.opened_at.astimezone(self.importer.dates.zone).strftime(NUMBER_ENDINGS[ending])
                number = item["row"]["incident"] or item["number"]
                item["number"] = number[: LIMITS["incident"] - len(added)] + added
                has_renumbered = True
        return has_renumbered

    def _warn_if_another_call(self, incident: Incident, item: ParsedRow, added_a_response: bool) -> None:
        """Points out a row that is too like its number's call to be kept apart, but may not be the same."""
        gap = abs(item["opened_at"] - incident.opened_at)
        if not gap:
            return
        differs = _Call.of_row(item).differences(_Call.of_incident(incident)) > 0
        is_much_later = gap > min(LONGEST_CALL)
        # A further unit is often sent later, or after the type has changed.
        is_doubtful = (differs and is_much_later) if added_a_response else (differs or is_much_later)
        if is_doubtful:
            text = f"it was taken to be part of the call “{incident.number}”, though its time differs"
            self.result.warnings.add_for_row(item["row"].number, f"{text}. If it isn't, give it a number of its own")

    def _load(self, numbers: set[str]) -> _Batch:
        stored = Incident.objects.filter(center=self.center_id, number__in=numbers).order_by()
        incidents = {incident.number: incident for incident in stored}
        responses = Response.objects.filter(incident__in=[incident.pk for incident in incidents.values()]).order_by()
        keys = responses.values_list("incident__number", "unit_name", "dispatched")
        return _Batch(
            numbers=numbers,
            incidents=incidents,
            response_keys={(number, unit_name.lower(), dispatched) for number, unit_name, dispatched in keys},
            stored_flags={number: len(incident.flags) for number, incident in incidents.items()},
        )

    def _add_incident(self, batch: _Batch, item: ParsedRow) -> bool:
        """Says whether the row's incident was new."""
        number = item["number"]
        if number in batch.incidents:
            return False
        incident = self._incident(item)
        batch.incidents[number] = incident
        batch.new_incidents.append(incident)
        # A dry run can't find in the database what the batch before would have added.
        if self.importer.write or number not in self.previous_numbers:
            self.result.counts["incidents added"] += 1
        return True

    def _add_response(self, batch: _Batch, item: ParsedRow, unit_name: str) -> bool:
        """Says whether the row added a unit's response."""
        number = item["number"]
        incident = batch.incidents[number]
        tells_of_a_unit = unit_name or item["times"].keys() - self.times_of_the_call
        key = (number, (unit_name or UNNAMED_UNIT).lower(), item["times"].get("dispatched"))
        if not tells_of_a_unit or key in batch.response_keys or not incident.is_imported:
            return False
        response = self._response(item, unit_name)
        self._flag(incident, response, item)
        batch.response_keys.add(key)
        batch.new_responses.append((number, response))
        self.result.counts["unit responses added"] += 1
        return True

    def _incident(self, item: ParsedRow) -> Incident:
        row = item["row"]
        latitude, longitude = item["position"]
        return bulk.new(
            Incident,
            center_id=self.center.pk,
            rules_id=self.rules,
            number=item["number"],
            opened_at=item["opened_at"],
            priority=item["priority"],
            type=row["type"],
            address=row["address"],
            box=row["box"],
            disposition=row["disposition"],
            latitude=latitude,
            longitude=longitude,
            facts={name: row[name] for name in ("municipality", "note") if row[name]},
            is_open=False,
            is_imported=True,
        )

    def _response(self, item: ParsedRow, unit_name: str) -> Response:
        row = item["row"]
        times = {name: at for name, at in item["times"].items() if name != "received"}
        level = LEVELS.get(fold(row["level"]), "")
        response = bulk.new(Response, status=next(reversed(times), "dispatched"), hospital=row["hospital"], **times)
        if unit := self._unit(unit_name, level, row.number):
            response.unit_id = unit.pk
            response.unit_name = unit.name
            response.agency_id = unit.agency_id
            response.level = goes_as(level or unit.level)
        else:
            response.unit_name = unit_name or UNNAMED_UNIT
            response.level = goes_as(level or level_in_name(unit_name) or USUAL_LEVEL)
        return response

    def _unit(self, name: str, level: str, row_number: int = 0) -> Unit | None:
        if not name:
            return None
        unit = self.units.get(name.lower())
        if unit is None and self.importer.options["create_missing"]:
            unit = Unit(name=name, center=self.center, level=level or self._guess_level(name, row_number))
            self.units[name.lower()] = unit
            self.result.counts["new units"] += 1
            if self.importer.write:
                with self.importer.journal.noting(unit):
                    unit.save()
        return unit

    def _guess_level(self, name: str, row_number: int) -> str:
        named = level_in_name(name)
        how = f"as {named}, going by its name" if named else f"as {USUAL_LEVEL}"
        text = f"the new unit “{name}” has no known level, so it is added {how}. Check it on the roster"
        self.result.warnings.add_for_row(row_number, text)
        return named or USUAL_LEVEL

    def _flag(self, incident: Incident, response: Response, item: ParsedRow) -> None:
        flags = []
        dispatched_before_call = response.dispatched and response.dispatched < item["opened_at"]
        if dispatched_before_call or response.is_out_of_order:
            flags.append(f"Times out of order for {response}")
            incident.needs_review = True
        # Counted even when there are none, which fixes its place in the summary.
        self.result.counts["with times out of order"] += len(flags)
        # Old exports name many units that are long gone, which isn't worth a supervisor's review.
        if item["units"] and response.unit_name.lower() not in self.units:
            flags.append(f"Unknown unit {response}")
            self.result.counts["by units not on the roster"] += 1
        incident.flags = [*incident.flags, *flags]

    def _give_examples(self, incidents: list[Incident]) -> None:
        room = max(0, MOST_EXAMPLES - self.result.examples.total)
        for incident in incidents[:room]:
            opened = full_when(incident.opened_at)
            self.result.examples.add(f"Add {incident}, {opened}, {incident.type}, {incident.address}")

    def _store(self, batch: _Batch) -> None:
        bulk.insert(batch.new_incidents)
        ids = dict(Incident.objects.filter(center=self.center, number__in=batch.numbers).values_list("number", "pk"))
        for number, response in batch.new_responses:
            response.incident_id = ids[number]
        responses = Response.objects.filter(incident__in=list(ids.values())).order_by().values_list("pk", flat=True)
        stored_before = set(responses) if batch.stored_flags else set()
        bulk.insert([response for _, response in batch.new_responses])
        self.importer.journal.note_added(Incident, [ids[incident.number] for incident in batch.new_incidents])
        self.importer.journal.note_added(Response, set(responses.all()) - stored_before)
        for number, flags_before in batch.stored_flags.items():
            incident = batch.incidents[number]
            if len(incident.flags) > flags_before:
                self._store_flags(incident)

    def _store_flags(self, incident: Incident) -> None:
        with self.importer.journal.noting(incident):
            incident.save(update_fields=["flags", "needs_review"])
