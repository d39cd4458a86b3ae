"""Reads a list of hospitals: our own columns, or any publisher's."""

import re
import zlib
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django import forms

from portal.core.errors import Refused
from portal.lists import county_codes, facilities, phones
from portal.lists.columns import COLUMNS, WHEREABOUTS
from portal.lists.designations import Designations
from portal.lists.matching import KnownHospitals, has_moved
from portal.lists.screening import Screening
from portal.region import positions, services, states
from portal.region.capitals import is_in_capitals, readable
from portal.region.models import County, Division, Hospital
from portal.region.rules import county_name, fold, free_slug
from portal.tables.importer import Importer, LeftOut, NotChosen, Options
from portal.tables.reader import ColumnNeeded, Row, has_whole_degrees
from portal.web.fields import LinesField

ZIP_CODE = re.compile(r"(?P<digits>[0-9]{3,9})([- ][0-9]{4}|\.0)?")
ZIP_AFTER_STATE = re.compile(r"\b(?P<state>[A-Z]{2}),? (?P<digits>[0-9]{5})(-[0-9]{0,4})? ?$")
STATE_AND_ZIP = re.compile(r" [A-Z]{2} \d{5}.*")

# For each of a hospital's fields, the value that a row gives.
Fields = dict[str, Any]


class HospitalOptions(Options):
    state = forms.CharField(label="Only this state", required=False, help_text="Its name, or two letters like PA.")
    county = LinesField(
        label="Only these counties",
        required=False,
        widget=forms.TextInput,
        help_text="With commas between them, like Adams, York.",
    )
    every_kind = forms.BooleanField(label="Keep facilities of every kind, with or without an ED", required=False)
    field_order = ["state", "county", "only", "without", "every_kind"]

    def clean_state(self) -> str:
        state = self.cleaned_data["state"]
        if state and not states.code(state):
            raise forms.ValidationError("Use the state's name, or its two letters, like PA.")
        return states.code(state)

    def clean_county(self) -> str:
        return ", ".join(self.cleaned_data["county"])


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
    own_columns = "name, county, division, trauma_center, medical_command, latitude, longitude, phone"
    options_form = HospitalOptions
    named_by = "name"
    columns = COLUMNS

    def prepare(self) -> None:
        self.known = KnownHospitals()
        self.counties: defaultdict[str, list[County]] = defaultdict(list)
        for county in County.objects.all():
            self.counties[fold(county.name)].append(county)
        self.divisions = {fold(division.name): division for division in Division.objects.all()}
        self.designations = Designations(self.warn)
        self.listed: dict[str, Listed] = {}
        # A list is known by its header.
        self.list_key = f"{zlib.crc32(fold(''.join(self.table.header)).encode()):08x}"
        levels = self.table.sources["trauma_center"][0].values if "trauma_center" in self.table.places else []
        self.has_numbered_levels = not {"2", "3", "4", "5"}.isdisjoint(levels)
        self.state = self.options["state"].upper()
        names = map(county_name, re.split("[,;]", self.options["county"]))
        self.chosen_counties = {fold(name): name for name in names if name}
        # For each chosen county, the states in which the file has one of that name.
        self.states_of: defaultdict[str, set[str]] = defaultdict(set)
        if self.chosen_counties and "county" not in self.table.places:
            raise ColumnNeeded("The file has no county column to choose by.", ["county"])
        self.has_county_codes = county_codes.are_census_codes(self.table)
        if self.has_county_codes:
            header = self.table.mapping["county"]
            self.result.warnings.add(f"“{header}” was read as the Census Bureau's county codes. Check their names.")
        self.has_states = self.has_county_codes or "state" in self.table.places
        if self.state and not self.has_states:
            self.result.warnings.add(f"The file has no state column, so every row was taken to be in {self.state}.")
        self.screening = Screening(self)
        if self.table.unused and not self.table.guess.has_one_of(WHEREABOUTS):
            self.result.warnings.add(
                "No county, position or ZIP code was found, so a new hospital will have none. "
                "If a column that wasn't used holds one, name it."
            )
        elif self.table.unused and "county" not in self.table.places:
            self.result.warnings.add(
                "No county was found, so a new hospital will have none, and no center will patch to it. "
                "If a column that wasn't used holds one, name it."
            )

    def parse(self, row: Row) -> Listed:
        self._fill_in(row)
        self._leave_out_elsewhere(row)
        self.screening.check(row)
        fields = self._fields(row)
        given = Hospital(**fields)
        services.check(given)
        county = self._county(row)
        division = self._division(row)
        hospital = self.known.match(row["slug"], given, county) or Hospital(
            slug=free_slug(given.name, self.known.slugs)
        )
        _keep_what_is_better(hospital, fields, row)
        if self.known.is_another_lists_name(hospital, given, row["slug"]):
            # With that list's ID, the next import of it would rename the hospital.
            for name in ("name", "cms_id", "list_id", "list_key"):
                fields.pop(name, None)
        if hospital.pk and has_moved(hospital, given):
            self.warn(f"{hospital} will move from {hospital.address} to {given.address}. Check that it is the same one")
        fields["capabilities"] = self.designations.read(row, hospital)
        if county:
            fields["county"] = county
        if division:
            fields["division"] = division
        changes = [name for name, value in fields.items() if getattr(hospital, name) != value]
        if earlier := self.known.first_rows.get(hospital.slug):
            if changes == ["capabilities"] and _only_adds_trauma(row, hospital):
                self._add_to_earlier(self.listed[hospital.slug], fields["capabilities"])
            elif changes:
                raise Refused(f"“{given.name}” is also in row {earlier}, with another {changes[0]}")
            raise LeftOut("repeats an earlier row")

        self.known.first_rows[hospital.slug] = row.number
        if hospital.pk and fold(hospital.name) != fold(given.name):
            renamed = f"{hospital} will be renamed {given.name}"
            self.warn(renamed if "name" in changes else f"{given.name} was taken to be {hospital}")
        for name in changes:
            setattr(hospital, name, fields[name])
        self._warn_of_doubts(hospital, county, changes)
        self.known.add(hospital)
        self.count(hospital, bool(changes))
        if changes:
            self.result.examples.add(_example(hospital, county, changes))
        self.listed[hospital.slug] = Listed(hospital, county, division, bool(changes))
        return self.listed[hospital.slug]

    def _fill_in(self, row: Row) -> None:
        """A hospital with no trading name goes by its legal one. Among other levels, a trauma 1 is more than a yes."""
        row.cells["name"] = row["name"] or row["other_name"]
        row.cells["address"] = row["address"] or row["other_address"]
        if row["trauma_center"] == "1" and self.has_numbered_levels:
            row.cells["trauma_center"] = "Level 1"
        row.cells["trauma_center"] = facilities.joined_trauma(row["trauma_center"], row["other_trauma"])
        if self.has_county_codes:
            county_codes.spell_out(row)

    def _add_to_earlier(self, earlier: Listed, capabilities: dict[str, str]) -> None:
        """Nothing is stored until every row is read, so the earlier row's hospital can still change."""
        earlier.hospital.capabilities = capabilities
        self.warn(f"“{earlier.hospital}” is listed again as a trauma center, and was read as one")
        if not earlier.changed:
            earlier.changed = True
            self.result.counts["unchanged"] -= 1
            self.result.counts["updated"] += 1

    def _leave_out_elsewhere(self, row: Row) -> None:
        if self.state and self.has_states and states.code(row["state"]) != self.state:
            raise NotChosen(f"not in {self.state}")
        if self.chosen_counties:
            county = fold(county_name(row["county"]))
            if county not in self.chosen_counties:
                names = list(self.chosen_counties.values())
                raise NotChosen(f"not in {names[0]} County" if len(names) == 1 else "not in the chosen counties")
            self.states_of[county].add(states.code(row["state"]))

    def _fields(self, row: Row) -> Fields:
        """The hospital's own fields that the row fills in."""
        latitude, longitude = self.position_of(row)
        fields: Fields = {
            "name": readable(row.need("name")),
            "medical_command": row.yes("medical_command"),
            "latitude": latitude,
            "longitude": longitude,
            "phone": self._phone(row),
            "address": _address(row),
            "zip_code": self._zip_code(row),
            # Spreadsheets drop the leading zero.
            "cms_id": row["cms_id"].zfill(6) if row["cms_id"] else "",
            "list_id": row["list_id"].lstrip("0")[:40],
            "list_key": self.list_key if row["list_id"] else "",
        }
        if (latitude is None) != (longitude is None):
            self.warn("only one of latitude and longitude is given, so neither was read")
            del fields["latitude"], fields["longitude"]
        elif has_whole_degrees((latitude, longitude)):
            self.warn("a coordinate is a whole number of degrees, so the position may be many miles out")
        return {name: value for name, value in fields.items() if value not in (None, "")}

    def _phone(self, row: Row) -> str:
        phone = phones.read(row["phone"], row["area_code"])
        if row["phone"] and not phone:
            self.warn(f"phone is “{row['phone'][:60]}”, in which no number to ring was found, so it wasn't read")
        return phone

    def _zip_code(self, row: Row) -> str:
        """Gives the first five digits. Spreadsheets drop leading zeros."""
        found = ZIP_CODE.fullmatch(row["zip_code"])
        if found:
            digits = found["digits"]
            return digits.zfill(5 if len(digits) <= 5 else 9)[:5]
        if row["zip_code"]:
            self.warn("a ZIP code isn't five digits, so it wasn't read")
        in_address = ZIP_AFTER_STATE.search(f"{row.street_address()} {row['city']}")
        return in_address["digits"] if in_address and in_address["state"] in states.NAMES else ""

    def _county(self, row: Row) -> County | None:
        name = county_name(row["county"])
        if not name:
            return None
        new = County(name=name, state=states.code(row["state"]) or self.state)
        services.check(new)
        namesakes = self.counties[fold(name)]
        for county in namesakes:
            if county.state == new.state:
                return county
        for county in namesakes:
            if not county.state or not new.state:
                return county
        if name[0].isdigit():
            self.warn(f"a county will be named “{name}”. Rename it afterwards, or name a column of counties' names")
        namesakes.append(new)
        return new

    def _division(self, row: Row) -> Division | None:
        if not row["division"]:
            return None
        new = Division(name=row["division"])
        services.check(new)
        return self.divisions.setdefault(fold(new.name), new)

    def _warn_of_doubts(self, hospital: Hospital, county: County | None, changes: list[str]) -> None:
        if {"latitude", "longitude"} & set(changes) and (doubt := positions.doubt(hospital, county)):
            self.warn(f"{hospital}: {doubt.removesuffix('.')}")
        # One hospital listed twice would read OPEN under one name while on divert under the other.
        if hospital.pk is None and county and county.pk:
            for old in self.known.twins(hospital):
                self.warn(
                    f"{hospital} is new, but may be {old}. If so, leave its row out, or give it the slug {old.slug}"
                )

    def as_stored(self, item: Listed) -> dict[str, object]:
        hospital = item.hospital
        position = f"{hospital.latitude:.4f}, {hospital.longitude:.4f}" if hospital.latitude is not None else ""
        return {
            "name": hospital.name,
            "county": hospital.county and f"{hospital.county} {hospital.county.state}",
            "division": hospital.division,
            "capabilities": self.designations.in_words(hospital),
            "position": position or (hospital.zip_code and f"Near ZIP {hospital.zip_code}"),
            "phone": hospital.phone,
            "address": hospital.address,
        }

    def conclude(self) -> None:
        if self.screening.has_left_out_by_kind and self.result.has_nothing_to_import:
            self.result.warnings.add(f"To keep rows whatever their kind, use {self.option('every_kind')}.")
        for key, name in self.chosen_counties.items():
            found_in = sorted(self.states_of[key])
            if not found_in:
                self.result.warnings.add(f"No row is in {name} County. Check its spelling.")
            elif len(found_in) > 1:
                where = ", ".join(found_in)
                self.result.warnings.add(f"{name} County is in each of {where}. Choose with {self.option('state')}.")

    def take(self, items: list[Listed]) -> None:
        if not self.write:
            return
        for item in items:
            if item.changed:
                for area in (item.county, item.division):
                    if area and area.pk is None:
                        self.store(area)
                self.store(item.hospital)
        services.tell_apps()


def _address(row: Row) -> str:
    street = row.street_address()
    has_city = any(fold(STATE_AND_ZIP.sub("", part)) == fold(row["city"]) for part in street.split(",")[1:])
    return ", ".join(readable(part) for part in (street, "" if has_city else row["city"]) if part)


def _only_adds_trauma(row: Row, hospital: Hospital) -> bool:
    """Some lists have a row for each of a hospital's roles, and "Trauma Center" needn't be the first."""
    is_trauma_row = any(facilities.trauma_in_kind(row[column]) for column in ("type", "subtype"))
    has_own_columns = bool(row["trauma_center"] or row["capabilities"])
    return is_trauma_row and not has_own_columns and not hospital.trauma_center


def _keep_what_is_better(hospital: Hospital, fields: Fields, row: Row) -> None:
    """Leaves out of `fields` what shouldn't replace the stored value."""
    # Someone may have tidied what a list gives in capitals.
    for name in ("name", "address"):
        stored = getattr(hospital, name)
        if is_in_capitals(row[name]) and not is_in_capitals(stored) and fold(fields.get(name, "")) == fold(stored):
            fields.pop(name, None)
    # The first list to give an ID keeps its place.
    if hospital.cms_id:
        fields.pop("cms_id", None)
    if hospital.list_id and hospital.list_id != fields.get("list_id"):
        fields.pop("list_id", None)
        fields.pop("list_key", None)
    if hospital.list_key:
        fields.pop("list_key", None)


def _example(hospital: Hospital, county: County | None, changes: list[str]) -> str:
    if hospital.pk:
        return f"Update {hospital}: {', '.join(changes).replace('_', ' ')}"
    if county:
        return f"Add {hospital}, {county}"
    return f"Add {hospital}"
