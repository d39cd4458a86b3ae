"""What an import has to tell the person who ran it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from portal.core.formats import counted

MOST_SHOWN = 50


class Lines(list[str]):
    """Counts every line and keeps the first few, so that memory doesn't grow with the file."""

    def __init__(self) -> None:
        self.total = self.more = 0
        self.rows: dict[str, list[int]] = {}
        self.repeats: Counter[str] = Counter()

    def add(self, line: str) -> None:
        self.total += 1
        if len(self) < MOST_SHOWN:
            self.append(line)
        else:
            self.more += 1

    def add_for_row(self, number: int, text: str) -> None:
        """Rows with the same fault share a line."""
        if text not in self.rows:
            if len(self) < MOST_SHOWN:
                self.rows[text] = [len(self), number]
            self.add(f"Row {number}: {text}.")
            return
        self.total += 1
        self.repeats[text] += 1
        place, first = self.rows[text]
        self[place] = f"Row {first}: {text}. The same in {counted(self.repeats[text], 'more row')}, up to row {number}."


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
    shown_by: dict[str, Any] = field(default_factory=dict)

    @property
    def left_out_reasons(self) -> list[tuple[str, int]]:
        return self.left_out.most_common()

    @property
    def summary(self) -> str:
        parts = [f"{number:,} {what}" for what, number in self.counts.items() if number]
        parts += [f"{self.left_out.total():,} left out"] if self.left_out else []
        parts += [f"{self.errors.total:,} invalid"] if self.errors else []
        return f"{counted(self.rows, 'row')}: {', '.join(parts)}."
