"""What an import has to tell the person who ran it."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

from portal.core.formats import counted

MOST_SHOWN = 50


@dataclass
class _SharedLine:
    """A line that stands for every row with one fault."""

    index: int
    first_row: int
    repeats: int = 0


class Lines(list[str]):
    """Counts every line and keeps the first few, so that memory doesn't grow with the file."""

    def __init__(self) -> None:
        self.total = 0
        # How many lines weren't kept.
        self.more = 0
        self._shared: dict[str, _SharedLine] = {}

    def add(self, line: str) -> None:
        self.total += 1
        if len(self) < MOST_SHOWN:
            self.append(line)
        else:
            self.more += 1

    def add_for_row(self, number: int, text: str) -> None:
        """Rows with the same fault share a line."""
        line = self._shared.get(text)
        if line is None:
            if len(self) < MOST_SHOWN:
                self._shared[text] = _SharedLine(index=len(self), first_row=number)
            self.add(f"Row {number}: {text}.")
            return
        self.total += 1
        line.repeats += 1
        others = counted(line.repeats, "more row")
        self[line.index] = f"Row {line.first_row}: {text}. The same in {others}, up to row {number}."


@dataclass
class Result:
    rows: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)
    errors: Lines = field(default_factory=Lines)
    warnings: Lines = field(default_factory=Lines)
    examples: Lines = field(default_factory=Lines)
    written: bool = False
    # The query that shows what was imported, on the page that follows.
    shown_by: dict[str, date] = field(default_factory=dict)

    def is_refused(self, skip_invalid: bool) -> bool:
        """Whether invalid rows keep the whole file from being imported."""
        if self.errors.total == self.rows:
            return True
        return bool(self.errors) and not skip_invalid

    @property
    def left_out_reasons(self) -> list[tuple[str, int]]:
        return self.left_out.most_common()

    @property
    def summary(self) -> str:
        parts = [f"{number:,} {what}" for what, number in self.counts.items() if number]
        if self.left_out:
            parts.append(f"{self.left_out.total():,} left out")
        if self.errors:
            parts.append(f"{self.errors.total:,} invalid")
        return f"{counted(self.rows, 'row')}: {', '.join(parts)}."
