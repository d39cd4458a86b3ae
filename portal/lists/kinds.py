"""Judges kinds of facility by how one list uses them, where their words alone would mislead."""

import re
from collections import defaultdict

from portal.lists import facilities
from portal.region.rules import fold
from portal.tables.reader import Table

BETWEEN_KINDS = re.compile(r"(?i)[&+;|]|\band\b")
# These can also qualify one kind, as in "Long Term, Acute Care".
PERHAPS_BETWEEN_KINDS = re.compile(r"[,/]")
LEAST_HOSPITALS = 2


class ListedKinds:
    def __init__(self, table: Table) -> None:
        # The kinds that are, alone in a cell, this list's words for a general hospital.
        self._general = {fold(kind) for kind, names in _names_by_kind(table).items() if _is_general(kind, names)}
        # The column, if any, that only heads the whole list.
        self.heading = self._heading(table)

    def _heading(self, table: Table) -> str:
        """One kind throughout, like "Health and Mental Health", can't rule out what the other column calls general."""
        sources = table.sources
        if "type" not in sources or "subtype" not in sources:
            return ""
        for name, other_name in (("type", "subtype"), ("subtype", "type")):
            sample = sources[name][0]
            other = sources[other_name][0]
            if sample.tells_rows_apart or not sample.values or not other.tells_rows_apart:
                continue
            has_general = any(facilities.is_general(kind) and self.takes_ambulances(kind) for kind in other.values)
            if has_general and self.takes_ambulances(sample.values[0]) is False:
                return name
        return ""

    def takes_ambulances(self, cell: str) -> bool | None:
        """A general hospital is one still, whatever other care its cell lists."""
        if facilities.says_no_emergency_room(cell):
            return False
        if any(map(self._includes_general, BETWEEN_KINDS.split(cell))):
            return True
        return facilities.takes_ambulances(cell)

    def _includes_general(self, kind: str) -> bool:
        if any(fold(part) in self._general for part in [kind, *PERHAPS_BETWEEN_KINDS.split(kind)]):
            return True
        # One word may only describe what follows, as in "Acute and Chronic Psychiatric".
        is_whole = len(kind.split()) > 1
        return is_whole and facilities.is_general(kind) and bool(facilities.takes_ambulances(kind))


def _names_by_kind(table: Table) -> dict[str, list[str]]:
    names = defaultdict(list)
    if "type" in table.places and "name" in table.places:
        for kind, name in zip(table.sources["type"][0].cells, table.sources["name"][0].cells, strict=True):
            if fold(kind):
                names[kind].append(name)
    return names


def _is_general(kind: str, names: list[str]) -> bool:
    """Words that we don't know, such as "Licensed Beds", are judged by the names of the facilities that have them."""
    takes_them = facilities.takes_ambulances(kind)
    if takes_them is not None:
        return takes_them and facilities.is_general(kind)
    hospitals = sum(1 for name in names if facilities.takes_ambulances(name))
    return hospitals >= LEAST_HOSPITALS and hospitals > len(names) / 2
