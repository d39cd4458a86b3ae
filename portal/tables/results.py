"""What an import has to tell the person who ran it."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

from portal.core.formats import counted

MOST_SHOWN = 50
MOST_NAMED = 200
# For each reason. It is more than any list of hospitals has, and bounds the memory that a long history takes.
MOST_LEFT_OUT_NAMED = 50_000
MOST_OTHER_VALUES = 50
MOST_STORED_SHOWN = 8
QUOTED = re.compile("“[^”]*”")


@dataclass
class _SharedLine:
    """A line that stands for every row with one fault."""

    index: int
    first_row: int
    text: str
    last_row: int = 0
    repeats: int = 0
    # What later rows quoted in place of the first row's value.
    other_values: dict[str, None] = field(default_factory=dict)

    def repeat(self, number: int, text: str) -> None:
        self.repeats += 1
        self.last_row = number
        quoted = QUOTED.search(text)
        if quoted and quoted[0] not in self.text and len(self.other_values) <= MOST_OTHER_VALUES:
            self.other_values[quoted[0]] = None

    def __str__(self) -> str:
        others = f"The same in {counted(self.repeats, 'more row')}, up to row {self.last_row}"
        if self.other_values:
            others += f", with {', '.join(list(self.other_values)[:MOST_OTHER_VALUES])}"
        if len(self.other_values) > MOST_OTHER_VALUES:
            others += " and others"
        return f"Row {self.first_row}: {self.text}. {others}."


class Lines(list[str]):
    """Counts every line and keeps the first few, so that memory doesn't grow with the file."""

    def __init__(self, most: int = MOST_SHOWN) -> None:
        self.most = most
        self.total = 0
        # How many lines weren't kept.
        self.more = 0
        self._shared: dict[str, _SharedLine] = {}

    def add(self, line: str) -> None:
        self.total += 1
        if len(self) < self.most:
            self.append(line)
        else:
            self.more += 1

    def add_for_row(self, number: int, text: str) -> None:
        """Rows with the same fault share a line, whatever values it quotes or other row it names."""
        cause = re.sub(r"\brow \d+", "", QUOTED.sub("", text))
        line = self._shared.get(cause)
        if line is None:
            if len(self) < self.most:
                self._shared[cause] = _SharedLine(index=len(self), first_row=number, text=text)
            self.add(f"Row {number}: {text}.")
            return
        self.total += 1
        line.repeat(number, text)
        self[line.index] = str(line)


@dataclass(frozen=True)
class LeftOutRows:
    why: str
    count: int
    names: list[str]

    @property
    def unnamed(self) -> int:
        return self.count - len(self.names)


@dataclass
class Result:
    rows: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)
    errors: Lines = field(default_factory=Lines)
    # An error that isn't shown still stops the import, but a warning that isn't shown is lost.
    warnings: Lines = field(default_factory=lambda: Lines(MOST_NAMED))
    examples: Lines = field(default_factory=Lines)
    written: bool = False
    # The query that shows what was imported, on the page that follows.
    shown_by: dict[str, date] = field(default_factory=dict)
    # For each reason, the first rows that it left out. Rows that a person chose to leave out aren't named.
    left_out_names: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    # The first rows as they will be stored: for each, its headings and values.
    stored: list[dict[str, str]] = field(default_factory=list)
    # What a person should do next.
    advice: str = ""
    # The ID by which it can be undone, if it changed anything.
    import_id: int | None = None
    # What a preview should say, though nothing is wrong.
    notes: list[str] = field(default_factory=list)
    # What one row is called, and several.
    nouns: tuple[str, str] = ("row", "rows")

    def leave_out(self, why: str, name: str = "") -> None:
        self.left_out[why] += 1
        if name and len(self.left_out_names[why]) < MOST_LEFT_OUT_NAMED:
            self.left_out_names[why].append(name)

    @property
    def has_nothing_to_import(self) -> bool:
        return self.left_out.total() + self.errors.total == self.rows

    @property
    def left_out_rows(self) -> list[LeftOutRows]:
        return [LeftOutRows(why, count, self.left_out_names[why]) for why, count in self.left_out_reasons]

    @property
    def stored_table(self) -> list[list[str]]:
        """The first rows under a row of headings, without the columns that are empty in all of them."""
        headings = [heading for heading in self.stored[0] if any(row[heading] for row in self.stored)]
        return [headings, *([row[heading] for heading in headings] for row in self.stored)]

    @property
    def has_more_than_shown(self) -> bool:
        return self.counts.total() > len(self.stored)

    def is_refused(self, skip_invalid: bool) -> bool:
        """Whether the whole file is kept from being imported: by its invalid rows, or for want of a good one."""
        if self.has_nothing_to_import:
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
        return f"{counted(self.rows, *self.nouns)}: {', '.join(parts)}."
