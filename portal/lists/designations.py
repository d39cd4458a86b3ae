"""Reads what a row of a list says that a hospital can do."""

import re
from collections.abc import Callable

from portal.core.errors import Refused
from portal.lists import facilities
from portal.lists.facilities import DESIGNATIONS, Trauma
from portal.region import capabilities
from portal.region.capitals import readable
from portal.region.models import Capability, Hospital
from portal.tables.reader import Column, Row

OF_A_DESIGNATION = "center level designation designated service status type certification care"
# Each is named for a capability's code.
CAPABILITY_COLUMNS = [
    Column("pediatric_trauma", holds=DESIGNATIONS, often_with=f"{OF_A_DESIGNATION} major"),
    Column("stroke", holds=DESIGNATIONS, often_with=OF_A_DESIGNATION),
    Column("pci", "stemi, cath lab", holds=DESIGNATIONS, often_with=f"{OF_A_DESIGNATION} receive"),
    Column("burn", holds=DESIGNATIONS, often_with=f"{OF_A_DESIGNATION} unit critical"),
]


class Designations:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self.warn = warn
        self.capabilities = {capability.code: capability for capability in Capability.objects.all()}

    def in_words(self, hospital: Hospital) -> str:
        return ", ".join(capabilities.in_words(hospital, list(self.capabilities.values())))

    def read(self, row: Row, hospital: Hospital) -> dict[str, str]:
        """A `capabilities` cell lists them all, except that a column for one of them has its own say."""
        held = hospital.capabilities
        trauma = facilities.trauma(row["trauma_center"]) or facilities.trauma_in_kind(row["type"])
        trauma = trauma or facilities.trauma_in_kind(row["subtype"])
        if row["capabilities"]:
            held = capabilities.read(row["capabilities"], list(self.capabilities.values()))
            self._compare_trauma(hospital, Capability.TRAUMA in held, trauma)
        if trauma:
            self._hold(held, hospital, Capability.TRAUMA, trauma.is_center, trauma.level)
        if trauma and trauma.takes_children:
            self._hold(held, hospital, "pediatric_trauma", True, "")
            if not trauma.takes_adults:
                self.warn(f"“{readable(row['name'])}” takes only children's trauma, but counts as a trauma center")
        for column in CAPABILITY_COLUMNS:
            if cell := row[column.name]:
                self._hold(held, hospital, column.name, facilities.has(cell, column.name), facilities.in_force(cell))
        self._warn_of_unknown_words(row)
        return held

    def _warn_of_unknown_words(self, row: Row) -> None:
        for name in ["trauma_center", *(column.name for column in CAPABILITY_COLUMNS)]:
            if facilities.has_unknown_words(row[name]) and facilities.has(row[name], name):
                self.warn(f"{name} is “{row[name]}”, which was read as yes")

    def _compare_trauma(self, hospital: Hospital, is_listed: bool, trauma: Trauma | None) -> None:
        if trauma and not trauma.is_center and is_listed:
            raise Refused("its capabilities include trauma, but trauma_center says no")
        if not trauma and hospital.trauma_center and not is_listed:
            self.warn(f"{hospital} will no longer be a trauma center, since its capabilities leave out trauma")

    def _hold(self, held: dict[str, str], hospital: Hospital, code: str, has_it: bool | None, words: str) -> None:
        """A cell that names none of the region's levels leaves the level that is known."""
        if not has_it:
            held.pop(code, None)
        elif code in self.capabilities or code == Capability.TRAUMA:
            levels = self.capabilities[code].levels if code in self.capabilities else []
            named = [level for level in levels if re.search(rf"(?i)\b{re.escape(level)}\b", words)]
            held[code] = named[-1] if named else held.get(code) or hospital.capabilities.get(code, "")
