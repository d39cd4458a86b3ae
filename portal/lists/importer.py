"""Reads a list of hospitals: our own columns, CMS's general information or HIFLD's."""

import re
from collections import defaultdict
from dataclasses import dataclass

from django import forms

from portal.core.errors import Refused
from portal.live import topics
from portal.region import capabilities, positions, services
from portal.region.models import Capability, County, Division, Hospital
from portal.region.rules import county_name, fold, free_slug
from portal.tables.importer import Importer, LeftOut, Options
from portal.tables.reader import Column, Row

NO_EMERGENCY_DEPARTMENT = {"psychiatric", "rehabilitation", "long term care", "special"}

# HIFLD also has states' own codes, such as RTC.
TRAUMA_LEVEL = re.compile(r"(?i:(adult |pediatric )?(level|trauma|(i{1,3}|iv|v|[2-5])$))|[A-Z]{2}[HCF]\b")
ZIP_CODE = re.compile(r"(?P<digits>[0-9]{3,9})([- ][0-9]{4})?")
# A shorter ID may be a mere row number, which says nothing of which hospital is meant.
SHORTEST_LIST_ID = 5

# For each of a hospital's fields, the value that a row gives.
Fields = dict[str, str | float | bool | County | Division | dict[str, str] | None]


class HospitalOptions(Options):
    state = forms.RegexField(
        r"^[A-Za-z]{2}$",
        label="Only this state",
        required=False,
        help_text="Two letters, like PA.",
        error_messages={"invalid": "Use the state's two letters, like PA."},
    )
    county = forms.CharField(label="Only this county", required=False)
    field_order = ["state", "county"]


@dataclass
class Listed:
    """A hospital as one row leaves it. Its county and division may not be saved yet."""

    hospital: Hospital
    county: County | None
    division: Division | None
    changed: bool


class HospitalImporter(Importer[Listed]):
    title = "Import hospitals"
    about = "Adds hospitals and updates the ones already here. An empty cell leaves what is stored."
    options_form = HospitalOptions
    columns = [
        Column("name", "hospital name, facility name, hospital, facility, provider name", required=True),
        Column("county", "county/parish, county name, countyname, parish"),
        Column("division", "division name, zone"),
        Column("trauma_center", "trauma centre, trauma, is trauma center, trauma level, trauma designation"),
        Column("capabilities", "capability"),
        Column("medical_command", "command, med command, medical command facility, medical control"),
        Column("latitude", "lat"),
        Column("longitude", "lon, lng, long"),
        Column("phone", "ed phone, phone number, telephone, telephone number, tel, phone no"),
        Column("address", "street address, street"),
        Column("city", "city/town, town"),
        Column("state", "st, state code"),
        Column("zip_code", "zip, zipcode, zip5, postal code"),
        Column("slug"),
        Column("cms_id", "facility id, provider id, provider number, ccn, cms certification number"),
        Column("list_id", "id, hifld id"),
        Column("emergency_services", "emergency service, emergency department, has ed"),
        Column("type", "hospital type, facility type"),
        Column("status"),
    ]

    def prepare(self) -> None:
        # By a field's name and its folded value. Each row's hospital is added as it is read.
        self.known: defaultdict[tuple[str, str], list[Hospital]] = defaultdict(list)
        self.slugs: set[str] = set()
        self.stored_by_county: defaultdict[int | None, list[Hospital]] = defaultdict(list)
        for hospital in Hospital.objects.select_related("county", "division"):
            self.stored_by_county[hospital.county_id].append(hospital)
            self._index(hospital)
        self.counties: defaultdict[str, list[County]] = defaultdict(list)
        for county in County.objects.all():
            self.counties[fold(county.name)].append(county)
        self.divisions = {fold(division.name): division for division in Division.objects.all()}
        self.capabilities = list(Capability.objects.all())
        # For each hospital's slug, the row that first listed it.
        self.first_rows: dict[str, int] = {}
        if self.options["county"] and "county" not in self.table.places:
            raise Refused("The file has no county column to choose by.")

    def _index(self, hospital: Hospital) -> None:
        self.slugs.add(hospital.slug)
        for key in ("slug", "cms_id", "list_id", "name"):
            value = fold(getattr(hospital, key))
            if value and not any(other is hospital for other in self.known[key, value]):
                self.known[key, value].append(hospital)

    def parse(self, row: Row) -> Listed:
        self._leave_out_unwanted(row)
        fields = self._fields(row)
        given = Hospital(**fields)
        services.check(given)
        county = self._county(row)
        division = self._division(row)
        hospital = self._match(row, given, county) or Hospital(slug=free_slug(given.name, self.slugs))
        if given.name.isupper() and fold(given.name) == fold(hospital.name):
            del fields["name"]  # Government lists are in capitals; a tidied name stays.
        if county:
            fields["county"] = county
        if division:
            fields["division"] = division
        if row["capabilities"]:
            fields["capabilities"] = self._capabilities(row, hospital, fields.pop("trauma_center", None))
        changes = [name for name, value in fields.items() if getattr(hospital, name) != value]
        if earlier := self.first_rows.get(hospital.slug):
            if changes:
                raise Refused(f"{given.name} is also in row {earlier}, with another {changes[0]}")
            raise LeftOut("repeats an earlier row")

        self.first_rows[hospital.slug] = row.number
        for name in changes:
            setattr(hospital, name, fields[name])
        if {"latitude", "longitude"} & set(changes) and (doubt := positions.doubt(hospital, county)):
            self.warn(f"{hospital}: {doubt}")
        if hospital.pk is None and county and county.pk:
            self._warn_of_twin(hospital)
        self._index(hospital)
        self.count(hospital, bool(changes))
        if changes:
            self.result.examples.add(_example(hospital, county, changes))
        return Listed(hospital, county, division, bool(changes))

    def _leave_out_unwanted(self, row: Row) -> None:
        state = self.options["state"].upper()
        county = self.options["county"]
        if state and "state" in self.table.places and row["state"].upper() != state:
            raise LeftOut(f"not in {state}")
        if county and fold(county_name(row["county"])) != fold(county_name(county)):
            raise LeftOut(f"not in {county_name(county)} County")
        if row.is_total("name"):
            raise LeftOut("a totals row")
        if row["status"].lower() == "closed":
            raise LeftOut("closed")
        emergency = row.yes("emergency_services")
        if emergency is False:
            raise LeftOut("no emergency services")
        if emergency is None and row["type"].lower() in NO_EMERGENCY_DEPARTMENT:
            raise LeftOut(f"of the type “{row['type'].lower()}”, which takes no ambulances")

    def _fields(self, row: Row) -> Fields:
        """The hospital's own fields that the row fills in."""
        fields: Fields = {
            "name": row.need("name"),
            "trauma_center": True if TRAUMA_LEVEL.match(row["trauma_center"]) else row.yes("trauma_center"),
            "medical_command": row.yes("medical_command"),
            "latitude": row.decimal("latitude"),
            "longitude": row.decimal("longitude"),
            "phone": row["phone"],
            "address": ", ".join(filter(None, [row["address"], row["city"]])),
            "zip_code": self._zip_code(row),
            # Spreadsheets drop the leading zero.
            "cms_id": row["cms_id"].zfill(6) if row["cms_id"] else "",
            "list_id": row["list_id"].lstrip("0"),
        }
        if (fields["latitude"] is None) != (fields["longitude"] is None):
            self.warn("only one of latitude and longitude is given, so neither was read")
            del fields["latitude"], fields["longitude"]
        return {name: value for name, value in fields.items() if value not in (None, "")}

    def _zip_code(self, row: Row) -> str:
        """Gives the first five digits. Spreadsheets drop leading zeros."""
        found = ZIP_CODE.fullmatch(row["zip_code"])
        if found:
            digits = found["digits"]
            return digits.zfill(5 if len(digits) <= 5 else 9)[:5]
        if row["zip_code"]:
            self.warn("a ZIP code isn't five digits, so it wasn't read")
        return ""

    def _capabilities(self, row: Row, hospital: Hospital, is_trauma_center: object) -> dict[str, str]:
        """The cell lists them all, except that a trauma center column has its own say."""
        held = capabilities.read(row["capabilities"], self.capabilities)
        if is_trauma_center:
            held.setdefault(Capability.TRAUMA, hospital.capabilities.get(Capability.TRAUMA, ""))
        elif is_trauma_center is False and Capability.TRAUMA in held:
            raise Refused("its capabilities include trauma, but trauma_center says no")
        elif hospital.trauma_center and Capability.TRAUMA not in held:
            self.warn(f"{hospital} will no longer be a trauma center, since its capabilities leave out trauma")
        return held

    def _county(self, row: Row) -> County | None:
        name = county_name(row["county"])
        if not name:
            return None
        state = (row["state"] or self.options["state"]).upper()
        new = County(name=name, state=state if len(state) == 2 else "")
        services.check(new)
        namesakes = self.counties[fold(name)]
        for county in namesakes:
            if county.state == new.state:
                return county
        for county in namesakes:
            if not county.state or not new.state:
                return county
        namesakes.append(new)
        return new

    def _division(self, row: Row) -> Division | None:
        if not row["division"]:
            return None
        new = Division(name=row["division"])
        services.check(new)
        return self.divisions.setdefault(fold(new.name), new)

    def _match(self, row: Row, given: Hospital, county: County | None) -> Hospital | None:
        """The known hospital that the row means: by an ID, or else by its name."""
        ids = {"slug": row["slug"], "cms_id": given.cms_id, "list_id": _list_id(given)}
        for key, value in ids.items():
            if found := self.known.get((key, fold(value))):
                return found[0]
        namesakes = self.known["name", fold(given.name)]
        options = [hospital for hospital in namesakes if not self._is_another(hospital, given, county)]
        if len(options) > 1 and any(_site(given)):
            at_same_site = [hospital for hospital in options if _site(hospital) == _site(given)]
            options = at_same_site or options
        if len(options) > 1:
            slugs = ", ".join(hospital.slug for hospital in options)
            raise Refused(f"{given.name} could be any of {slugs}; give its county, or add a slug column")
        return options[0] if options else None

    def _is_another(self, namesake: Hospital, given: Hospital, county: County | None) -> bool:
        """Whether something shows that a hospital of the same name isn't the one given."""
        if county and namesake.county and namesake.county != county:
            return True
        # No ID matched, so if both have one, they differ.
        if given.cms_id and namesake.cms_id:
            return True
        if _list_id(given) and _list_id(namesake):
            return True
        return namesake.slug in self.first_rows and _site(namesake) != _site(given)

    def _warn_of_twin(self, new: Hospital) -> None:
        """One hospital listed twice would read OPEN under one name while on divert under the other."""
        new_name = fold(new.name)
        for old in self.stored_by_county[new.county_id]:
            if old.slug in self.first_rows:
                continue
            old_name = fold(old.name)
            if old_name in new_name or new_name in old_name:
                self.warn(f"{new} is new, but may be {old}. If so, give it the slug {old.slug} in a slug column")

    def take(self, items: list[Listed]) -> None:
        if not self.write:
            return
        for item in items:
            if item.changed:
                _store(item)
        services.tell_apps()


def _store(item: Listed) -> None:
    for record in (item.county, item.division):
        if record and record.pk is None:
            services.store(record)
    services.store(item.hospital)
    topics.touch(topics.REGION)


def _example(hospital: Hospital, county: County | None, changes: list[str]) -> str:
    if hospital.pk:
        return f"Update {hospital}: {', '.join(changes).replace('_', ' ')}"
    if county:
        return f"Add {hospital}, {county}"
    return f"Add {hospital}"


def _list_id(hospital: Hospital) -> str:
    """The hospital's ID in an imported list, if it is long enough to know it by."""
    return hospital.list_id if len(hospital.list_id) >= SHORTEST_LIST_ID else ""


def _site(hospital: Hospital) -> tuple[str, float | None, float | None]:
    return fold(hospital.address), hospital.latitude, hospital.longitude
