"""Chooses a file's rows by the values in any of its columns."""

from dataclasses import dataclass, field

from portal.core.errors import Refused
from portal.region.rules import fold
from portal.tables.cells import tidy
from portal.tables.reader import Row, Table


@dataclass
class Choice:
    header: str
    place: int
    # As it was typed. It is one value, or several with commas between them.
    text: str
    # Whether the rows that have one of the values are the ones to import.
    keeps: bool
    matched: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._values = {fold(value) for value in [self.text, *self.text.split(",")]}

    @classmethod
    def read(cls, table: Table, line: str, *, keeps: bool) -> "Choice":
        """Reads a line like "Status=Open, Pending". The column goes by the file's name for it, or by ours."""
        header, equals, text = (part.strip() for part in line.partition("="))
        if not equals:
            raise Refused(f"“{line}” doesn't choose any rows. Write a column and its values, like Status=Open.")
        is_ours = header in table.places and fold(header) not in map(fold, table.header)
        place = table.places[header] if is_ours else table.place_of(header)
        return cls(table.header[place], place, text, keeps)

    def admits(self, row: Row) -> bool:
        value = fold(tidy(row.line[self.place])) if self.place < len(row.line) else ""
        if value in self._values:
            self.matched.add(value)
            return self.keeps
        return not self.keeps

    @property
    def reason(self) -> str:
        return f"{self.header} {'is not' if self.keeps else 'is'} {self.text or 'empty'}"

    @property
    def unmatched(self) -> list[str]:
        """The values that no row has had so far."""
        if fold(self.text) in self.matched:
            return []
        return [value.strip() for value in self.text.split(",") if fold(value) not in self.matched]
