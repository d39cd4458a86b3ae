"""Judges which of a list's rows are open hospitals that take ambulances."""

import re

from portal.lists import facilities
from portal.lists.columns import INTAKE_COLUMNS
from portal.lists.designations import CAPABILITY_COLUMNS
from portal.lists.kinds import ListedKinds
from portal.region.capitals import readable
from portal.region.rules import fold
from portal.tables import cells, standing
from portal.tables.importer import Importer, LeftOut
from portal.tables.reader import Row

CODE = re.compile(r"[A-Z\d-]{1,5}")
# Fewer say nothing of what sort of list it is.
LEAST_NAMES = 8


class Screening:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.table = importer.table
        self.warnings = importer.result.warnings
        self.warn = importer.warn
        self.keeps_every_kind = importer.options.get("every_kind", False)
        self.kinds = ListedKinds(self.table)
        self.has_left_out_by_kind = False
        has_our_headers = all(fold(ours) == fold(theirs) for ours, theirs in self.table.mapping.items())
        # Whoever wrote such a file for us meant every row of it.
        self.is_in_our_columns = has_our_headers and not self.table.unused
        self.if_no_tick = "no" if self._only_ticks("emergency_services") else ""
        kinds = [*self._values_of("type"), *self._values_of("subtype")]
        self.has_general_kinds = any(
            facilities.is_general(kind) and self.kinds.takes_ambulances(kind) for kind in kinds
        )
        names = self._values_of("name")
        other_care = [name for name in names if facilities.is_named_as_something_else(name)]
        self.is_mostly_other_care = len(names) >= LEAST_NAMES and len(other_care) > len(names) / 2
        self._warn_if_judged_by_names()
        if self.kinds.heading:
            header = self.table.mapping[self.kinds.heading]
            self.warnings.add(f"“{header}” is the same in every row, so no row was left out because of it.")

    def check(self, row: Row) -> None:
        """Raises `LeftOut`, with the reason, for any other row."""
        if row.is_total("name"):
            raise LeftOut("a totals row")
        self._leave_out_closed(row)
        if self.keeps_every_kind:
            return
        has_one = facilities.has(row["emergency_services"] or self.if_no_tick, "emergency_services")
        if has_one is False and not self.importer.is_chosen_by("emergency_services"):
            self.has_left_out_by_kind = True
            raise LeftOut("no emergency services")
        if has_one and self.kinds.takes_ambulances(row["type"]) is False:
            self.warn(f"“{readable(row['name'])}” isn't a general hospital, but was kept for its emergency services")
        if has_one or not (why := self._why_no_ambulances(row)):
            return
        # Lists get a hospital's type wrong more often than its trauma level.
        trauma = facilities.trauma(row["trauma_center"])
        if trauma and trauma.is_center:
            self.warn(f"“{readable(row['name'])}” was kept as a trauma center, though it seems to take no ambulances")
        elif _is_credited_with_care(row) and self._is_only_vague(row):
            self.warn(f"“{readable(row['name'])}” isn't typed as a general hospital, but was kept for its services")
        else:
            self.has_left_out_by_kind = True
            raise LeftOut(why)

    def _leave_out_closed(self, row: Row) -> None:
        if standing.is_over(row):
            if not self.importer.is_chosen_by("status") and not self._is_chosen_as_closed(row):
                raise LeftOut("closed")
        elif standing.is_over_by_other_status(row) and not self.importer.is_chosen_by("other_status"):
            raise LeftOut(f"closed, according to {self.table.mapping['other_status']}")

    def _is_chosen_as_closed(self, row: Row) -> bool:
        return standing.is_over_by_other_status(row) and self.importer.is_chosen_by("other_status")

    def _kinds_of(self, row: Row) -> list[str]:
        kinds = [row[column] for column in ("type", "subtype") if row[column] and column != self.kinds.heading]
        if row["acute_care"] and not self.importer.is_chosen_by("acute_care"):
            kinds.append("acute care" if facilities.says_yes(row["acute_care"]) else "non-acute")
        return kinds

    def _is_only_vague(self, row: Row) -> bool:
        """A rehabilitation hospital may be certified for stroke, and takes no ambulances for all that."""
        are_vague = all(facilities.is_vague(kind) or self.kinds.takes_ambulances(kind) for kind in self._kinds_of(row))
        return are_vague and not facilities.is_named_for_other_care(row["name"])

    def _why_no_ambulances(self, row: Row) -> str:
        if self.importer.is_chosen_by("type") or self.importer.is_chosen_by("subtype"):
            return ""
        kinds = {kind: self.kinds.takes_ambulances(kind) for kind in self._kinds_of(row)}
        if any(map(facilities.names_an_emergency_room, kinds)):
            return ""
        if False in kinds.values() and facilities.names_an_emergency_room(row["name"]):
            self.warn(f"“{readable(row['name'])}” was kept as an emergency room for its name, in spite of its type")
            return ""
        for kind, takes_them in kinds.items():
            if takes_them is False:
                return f"of the type “{kind.lower()}”, which takes no ambulances"
        if kinds and not any(kinds.values()) and not facilities.takes_ambulances(row["name"]):
            return f"of the type “{next(iter(kinds)).lower()}”, which isn't known to take ambulances"
        why = "" if self.is_in_our_columns else self._judge_by_name(row["name"], list(kinds))
        if not why:
            self._warn_of_inferred_kinds(row["name"], list(kinds))
        return why

    def _warn_of_inferred_kinds(self, name: str, kinds: list[str]) -> None:
        by_words = [facilities.takes_ambulances(kind) for kind in kinds]
        if False in by_words:
            self.warn(f"“{readable(name)}” was kept as a general hospital, though its type lists other care too")
        elif kinds and not any(by_words) and not facilities.takes_ambulances(name):
            self.warn(f"“{readable(name)}” was kept, since most others of its type are named as hospitals")
        elif kinds and not any(by_words) and CODE.fullmatch(kinds[0]):
            self.warn(f"“{readable(name)}” was kept for its name, since its type is a code that isn't known")
        elif self.has_general_kinds and not any(map(facilities.is_general, kinds)):
            self.warn(f"“{readable(name)}” was kept, though its type isn't that of the list's general hospitals")

    def _judge_by_name(self, name: str, kinds: list[str]) -> str:
        is_for_other_care = facilities.is_named_for_other_care(name)
        if is_for_other_care and not any(facilities.outweighs_name(kind, name) for kind in kinds):
            return "named for care other than emergencies"
        if not kinds and facilities.is_named_as_something_else(name):
            return "not named as a hospital"
        if not kinds and self.is_mostly_other_care:
            return self._judge_among_other_care(name)
        may_be_a_specialty = facilities.may_be_named_for_a_specialty(name)
        is_plainly_a_hospital = facilities.is_named_as_hospital(name) and not may_be_a_specialty
        is_only_a_hospital = all(fold(kind) in ("hospital", "hospitals") for kind in kinds)
        if is_for_other_care or (is_only_a_hospital and not is_plainly_a_hospital):
            self.warn(f"“{readable(name)}” was kept, though its name doesn't say that it takes ambulances")
        return ""

    def _judge_among_other_care(self, name: str) -> str:
        if not facilities.is_named_as_hospital(name):
            return "not named as a hospital"
        self.warn(f"“{readable(name)}” was kept for its name, though the list seems to be of clinics")
        return ""

    def _warn_if_judged_by_names(self) -> None:
        if self.is_in_our_columns or self.keeps_every_kind:
            return
        filled = {name for name, samples in self.table.sources.items() if samples[0].filled}
        if filled & {"emergency_services", "acute_care"}:
            return
        rows = "every row but a trauma center's" if "trauma_center" in filled else "every row"
        advice = (
            f"Check that each one kept takes ambulances, and drop any other with {self.importer.option('without')}."
        )
        if not filled & {"type", "subtype"}:
            lack = "The file gives no kind of facility and no emergency services"
            self.warnings.add(f"{lack}, so {rows} was judged by its name alone. {advice}")
        elif not self.has_general_kinds:
            self.warnings.add(f"The file doesn't say which of its hospitals are general hospitals. {advice}")

    def _values_of(self, column: str) -> list[str]:
        return self.table.sources[column][0].values if column in self.table.places else []

    def _only_ticks(self, column: str) -> bool:
        """Where a column never says no, an empty cell does."""
        values = self._values_of(column)
        return bool(values) and not any(map(cells.is_denial, values))


def _is_credited_with_care(row: Row) -> bool:
    if row["capabilities"] and not cells.is_denial(row["capabilities"]):
        return True
    return any(facilities.says_yes(row[column.name]) for column in [*CAPABILITY_COLUMNS, *INTAKE_COLUMNS])
