"""The part of an import's page that says which column is which."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from django import forms
from django.utils.html import escape

from portal.tables.reader import Table

UNANSWERED = "?"
NOT_IN_FILE = ("", "Not in this file")
MOST_VALUES = 4


@dataclass(frozen=True)
class FileColumn:
    header: str
    values: list[str]
    # Our name for it, if it is read.
    read_as: str


class MappingForm(forms.Form):
    prefix = "column"

    def __init__(self, table: Table) -> None:
        self.table = table
        self.asked = {question.column: question for question in table.guess.questions}
        super().__init__(initial=table.mapping | dict.fromkeys(self.asked, UNANSWERED))
        headers = [(header, header) for header in table.header if header]
        for column in table.columns:
            field = forms.ChoiceField(choices=[NOT_IN_FILE, *headers], required=False)
            if question := self.asked.get(column.name):
                field.label = str(question)
                field.choices = [(UNANSWERED, "Choose"), NOT_IN_FILE, *headers]
                held = " ".join(f"“{header}” holds: {self._values(header)}." for header in question.headers)
                field.help_text = escape(held)
            self.fields[column.name] = field

    def _values(self, header: str) -> str:
        return ", ".join(self.table.samples[self.table.place_of(header)].values[:MOST_VALUES])

    @property
    def questions(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in self.asked]

    @property
    def settled(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.asked]

    @property
    def file_columns(self) -> Iterator[FileColumn]:
        ours = {sample: name for name, samples in self.table.sources.items() for sample in samples}
        for sample in self.table.samples:
            if sample.header:
                yield FileColumn(sample.header, sample.values[:MOST_VALUES], ours.get(sample, ""))

    @staticmethod
    def corrections(table: Table, sent: Mapping[str, object]) -> dict[str, str]:
        """What the person chose: their answers, and whatever differs from our own guess."""
        asked = {question.column for question in table.guess.questions}
        asked |= set(str(sent.get("answered", "")).split())
        chosen = {}
        for column in table.columns:
            header = sent.get(f"column-{column.name}", UNANSWERED)
            if header != UNANSWERED and (column.name in asked or header != table.mapping.get(column.name, "")):
                chosen[column.name] = str(header)
        return chosen

    @property
    def answered(self) -> str:
        """The page sends these back, since one answer can raise another question that our own guess didn't."""
        return " ".join([*self.table.chosen, *self.asked])
