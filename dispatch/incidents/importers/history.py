"""Reads a CAD's export: a row for each unit, or for each call."""

import hashlib
from typing import Any

from django import forms
from django.utils import timezone

from dispatch.incidents.models import Incident, Response, Rules
from dispatch.units.importer import LEVELS
from dispatch.units.models import CenterSetup, Unit, goes_as
from portal.accounts.access import member_of, reach
from portal.core import bulk
from portal.core.errors import Refused
from portal.core.formats import full_when
from portal.region.models import Center
from portal.region.rules import fold
from portal.tables.importer import DatedOptions, Importer
from portal.tables.reader import Column, Row

CALLED = {
    "received": "received,call received,call,create,created,entry,reported,incident,alarm,psap,timestamp,",
    "dispatched": "dispatch,dispatched,unit dispatched,assigned,unit assigned,unit notified,first assignment",
    "responding": "response,responding,en route,unit en route,first activation",
    "on_scene": "on scene,arrived,arrival,arrive,unit arrived,arrived on scene,first on scene",
    "patient_contact": "patient contact,at patient,with patient",
    "transporting": "transport,transporting,left scene,depart scene,to hospital,first to hosp",
    "at_hospital": "hospital,at hospital,hospital arrival,at destination,first hosp arrival",
    "care_transferred": "care transferred,transfer of care",
    "available": "available,clear,cleared,unit cleared,in service,close,closed,incident close",
    "cancelled": "cancel,cancelled,canceled",
}
FORMS = ["{} dttm", "{} datetime", "{} timestamp", "{} time", "time {}", "{} at", "{} dt", "{} date", "{}"]
NOT_TIMES = {"hospital", "call", "incident", "response", "transport"}
LIMITS = {"incident": 40, "unit": 40, "type": 100, "address": 200, "box": 30, "disposition": 100, "hospital": 170}


def _time_column(name: str) -> Column:
    headers = [form.format(word).strip() for form in FORMS for word in CALLED[name].split(",")]
    return Column(name, ",".join(header for header in headers if header not in NOT_TIMES))


class HistoryOptions(DatedOptions):
    center = forms.SlugField(label="The center's slug", max_length=150)
    emergency = forms.CharField(
        label="The file's priorities that mean an emergency",
        required=False,
        help_text="Like 3, E. The rest count as routine.",
    )
    create_missing = forms.BooleanField(label="Add unknown units to the roster", required=False)
    field_order = ["center"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user:
            self.fields["center"] = forms.ChoiceField(
                choices=[("", "Choose"), *reach(self.user, Center, manager=True).values_list("slug", "name")]
            )


class HistoryImporter(Importer):
    title = "Import incidents"
    about = "Adds a CAD's past incidents to the log and the reports. It raises no prompt or alert."
    options_form = HistoryOptions
    allowed = member_of(Center, manager=True)
    megabytes = 1000
    batch = 1000
    may_be_cut_short = True
    columns = [
        Column(
            "incident",
            "incident number, incident no, incident id, call number, call no, call id, cad number, cad incident id, "
            "event number, event id, master incident number, inc num, number, id",
        ),
        Column("unit", "unit id, unit name, unit number, radio name, call sign, apparatus id, apparatus, vehicle"),
        Column("level", "unit type, unit level, apparatus type, level of care"),
        Column("type", "call type, incident type, final call type, nature, problem, event type, title, complaint"),
        Column("priority", "final priority, pri, call priority, response priority"),
        Column("address", "addr, incident address, street address, block address, location"),
        Column("municipality", "twp, township, city, town, borough"),
        Column("box", "box area, box number, beat, zone"),
        Column("latitude", "lat"),
        Column("longitude", "lng, lon, long"),
        *map(_time_column, CALLED),
        Column("hospital", "destination, hospital name"),
        Column("disposition", "call final disposition, final disposition, dispo"),
        Column("note", "desc, description, notes, comments, narrative"),
    ]
    date_columns = list(CALLED)

    def prepare(self) -> None:
        if not {"received", "dispatched"} & self.table.places.keys():
            raise Refused(
                f"No column for received or dispatched was found. The header has: {', '.join(self.table.header)}."
            )
        self.center = self._center(self.options["center"])
        self.profile = CenterSetup.of(self.center).sop if self.center.pk else CenterSetup().sop
        self.rules = Rules.pin(self.profile) if self.write else ""
        self.units = {unit.name.lower(): unit for unit in Unit.objects.filter(center=self.center.pk or 0)}
        self.emergencies = {fold(word) for word in self.options["emergency"].split(",")} - {""}
        self.times = [name for name in CALLED if name in self.table.places]
        self.now, self.last_batch, self.doubted = timezone.now(), set[str](), False

    def _center(self, slug: str) -> Center:
        if center := Center.objects.filter(slug=slug).first():
            return center
        if self.actor or not self.options["create_missing"]:
            raise Refused(f"There is no center “{slug}”. Add it under Manage, or use --create-missing.")
        center = Center(slug=slug, name=slug.replace("-", " ").title())
        if self.write:
            center.save()
        return center

    def _priority(self, text: str) -> str:
        if self.emergencies:
            return "emergency" if fold(text) in self.emergencies else "routine"
        # One CAD's priority 3 is another's priority 1, so codes aren't guessed.
        if text and text.lower() not in self.profile.priorities and not self.doubted:
            self.doubted = True
            advice = f"name those that are with {self.option('emergency')}"
            self.warn(f"priorities like “{text}” were read as emergencies; {advice}")
        return text.lower() if text.lower() in self.profile.priorities else "emergency"

    def parse(self, row: Row) -> dict[str, Any]:
        item: dict[str, Any] = {}
        first = None
        for name in self.times:
            if text := row.cells.get(name):
                item[name] = self.dates.read_after(text, name, first)
                first = first or item[name]
        if first is None:
            raise Refused("it has no time")
        if first > self.now:
            raise Refused("its time is in the future")
        for name, most in LIMITS.items():
            if len(row[name]) > most:
                raise Refused(f"{name} is longer than {most} characters")
        # With no ID, a call is known by what is said of it.
        number = row.need("incident") if "incident" in self.table.places else self._invented(row, first)
        position = row.decimal("latitude"), row.decimal("longitude")
        facts = {
            "number": number,
            "opened_at": first,
            "priority": self._priority(row["priority"]),
            "position": position,
        }
        return {"row": row, "times": item, **facts}

    def _invented(self, row: Row, first: Any) -> str:
        said = [first.timestamp(), *(row[name] for name in ("type", "address", "municipality", "note"))]
        return f"{first.astimezone(self.dates.zone):%y%m%d}-{hashlib.sha256(repr(said).encode()).hexdigest()[:10]}"

    def _incident(self, item: dict[str, Any]) -> Incident:
        row, (latitude, longitude) = item["row"], item["position"]
        return Incident(
            center_id=self.center.pk,
            rules_id=self.rules,
            is_open=False,
            is_imported=True,
            latitude=latitude,
            longitude=longitude,
            facts={name: row[name] for name in ("municipality", "note") if row[name]},
            **{name: item[name] for name in ("number", "opened_at", "priority")},
            **{name: row[name] for name in ("type", "address", "box", "disposition")},
        )

    def _unit(self, row: Row, level: str) -> Unit | None:
        name = row["unit"]
        if name.lower() not in self.units and self.options["create_missing"]:
            self.units[name.lower()] = unit = Unit(name=name, center=self.center, level=level)
            self.result.counts["new units"] += 1
            if self.write:
                unit.save()
        return self.units.get(name.lower())

    def _response(self, incident: Incident, item: dict[str, Any]) -> Response:
        row, times = item["row"], {name: at for name, at in item["times"].items() if name != "received"}
        level = LEVELS.get(fold(row["level"]), "")
        unit = self._unit(row, level or "BLS") if row["unit"] else None
        response = Response(
            unit_id=unit.pk if unit else None,
            unit_name=unit.name if unit else row["unit"] or "First unit",
            agency_id=unit.agency_id if unit else None,
            level=goes_as(level or (unit.level if unit else "BLS")),
            status=next(reversed(times), "dispatched"),
            hospital=row["hospital"],
            **times,
        )
        early = response.dispatched and response.dispatched < item["opened_at"]
        flags = [f"Times out of order for {response}"] * bool(early or response.is_out_of_order)
        self.result.counts["with times out of order"] += len(flags)
        incident.needs_review = incident.needs_review or bool(flags)
        # Old exports name many units that are long gone, which isn't worth a supervisor's review.
        if row["unit"] and not unit:
            flags.append(f"Unknown unit {response}")
            self.result.counts["by units not on the roster"] += 1
        incident.flags = [*incident.flags, *flags]
        return response

    def take(self, items: list[dict[str, Any]]) -> None:
        if self.write:
            CenterSetup.locked(self.center)
        numbers = {item["number"] for item in items}
        known = {
            each.number: each
            for each in Incident.objects.filter(center=self.center.pk or 0, number__in=numbers).order_by()
        }
        flagged = {number: len(incident.flags) for number, incident in known.items()}
        stored = Response.objects.filter(incident__in=[each.pk for each in known.values()]).order_by()
        seen = {
            (number, name.lower(), at)
            for number, name, at in stored.values_list("incident__number", "unit_name", "dispatched")
        }
        new, responses, counts = [], [], self.result.counts
        for item in items:
            number, row = item["number"], item["row"]
            if is_new := number not in known:
                known[number] = self._incident(item)
                new.append(known[number])
                # A dry run can't find in the database what the batch before would have added.
                counts["incidents added"] += self.write or number not in self.last_batch
            key = (number, (row["unit"] or "First unit").lower(), item["times"].get("dispatched"))
            has_unit = row["unit"] or item["times"].keys() - {"received"}
            if has_unit and key not in seen and known[number].is_imported:
                seen.add(key)
                responses.append((number, self._response(known[number], item)))
                counts["unit responses added"] += 1
            elif not is_new:
                counts["already here"] += 1
        for incident in new[: max(0, 5 - self.result.examples.total)]:
            self.result.examples.add(
                f"Add {incident}, {full_when(incident.opened_at)}, {incident.type}, {incident.address}"
            )
        self.last_batch = numbers
        if self.write:
            bulk.insert(new)
            ids = dict(Incident.objects.filter(center=self.center, number__in=numbers).values_list("number", "pk"))
            for number, response in responses:
                response.incident_id = ids[number]
            bulk.insert([response for _, response in responses])
            for incident in (known[number] for number, count in flagged.items() if len(known[number].flags) > count):
                incident.save(update_fields=["flags", "needs_review"])
