"""A file's first rows, column by column."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import islice
from statistics import median

from portal.core import dates
from portal.core.errors import Refused
from portal.tables.cells import BLANKS, named_times, tidy
from portal.tables.columns import Column
from portal.tables.contents import Cells, Contents, clocks, share
from portal.tables.words import ELSEWHERE_WORDS, FILLER_WORDS, SUBJECT_WORDS, words

MOST_ROWS = 1000
MOST_JUDGED = 60
FEW = 6
LONGEST_CELL = 200
# A column with less than this share of its cells filled is nearly empty.
LEAST_FILLED = 0.25
ANY_DAY = "2001-01-01"
DAY = timedelta(days=1)
# A date alone is a midnight, perhaps in another zone.
SAME_DAY_WITHIN = timedelta(days=2)


def _cell(row: list[str], place: int) -> str:
    text = tidy(row[place][:LONGEST_CELL]) if place < len(row) else ""
    return "" if text.lower() in BLANKS else text


def _first_time(row: list[str], place: int) -> str:
    pairs = named_times(tidy(row[place])) if place < len(row) else []
    return pairs[0][1] if pairs else _cell(row, place)


class Sample:
    """One of the file's columns."""

    def __init__(
        self, place: int, header: str, rows: Sequence[list[str]], prefixes: frozenset[str], wording: str = ""
    ) -> None:
        """`prefixes` are words that the publisher puts in many headers. `wording` is the header with one set apart."""
        self.place = place
        self.header = header
        self.wording = wording or header
        self._prefixes = prefixes
        self.cells = [_cell(row, place) for row in rows]
        # A column that lists a time for each of several names is judged by each cell's first.
        first = list(islice((row[place] for row, cell in zip(rows, self.cells, strict=True) if cell), FEW))
        self.holds_named_times = bool(first) and share(lambda cell: named_times(tidy(cell)))(first) >= 0.5
        if self.holds_named_times:
            self.cells = [_first_time(row, place) for row in rows]
        self.filled = [cell for cell in self.cells if cell and cell != header]
        self.judged = self.filled[:: len(self.filled) // MOST_JUDGED + 1]
        self.values = list(dict.fromkeys(self.filled))
        self._fits: dict[Contents, float] = {}

    def naming(self, column: Column) -> float:
        return column.named_by(self.wording, self._prefixes)

    def fit(self, contents: Contents) -> float | None:
        """None if the column is empty."""
        if not self.judged:
            return None
        if contents not in self._fits:
            self._fits[contents] = contents.fit(self.judged)
        return self._fits[contents]

    @property
    def is_about_something_else(self) -> bool:
        return bool(words(self.wording) & (ELSEWHERE_WORDS | SUBJECT_WORDS - {"type", "unit"}))

    @property
    def is_nearly_empty(self) -> bool:
        return len(self.filled) < LEAST_FILLED * len(self.cells)

    @property
    def tells_rows_apart(self) -> bool:
        return len(set(self.cells)) > 1 or len(self.cells) < 3

    @cached_property
    def is_mostly_one_value(self) -> bool:
        """Whether it is like the time of an upload, or a placeholder for no time."""
        most = max(Counter(self.filled).values(), default=0)
        return most > max(2, len(self.filled) / 2)

    @property
    def holds_row_numbers(self) -> bool:
        return self.holds_serial_numbers and self.cells[0] == "1" and self.cells[-1] == str(len(self.cells))

    @property
    def holds_serial_numbers(self) -> bool:
        """Whether it numbers the rows, though some may have been deleted."""
        are_different = len(self.values) == len(self.cells) >= FEW
        return are_different and all(map(str.isdecimal, self.cells)) and self.is_in_order

    @property
    def is_in_order(self) -> bool:
        """Whether its cells only rise or only fall, as the numbers of a list's rows or of calls do."""
        keys = [(len(cell), cell) for cell in self.filled]
        return keys in (sorted(keys), sorted(keys, reverse=True))

    @cached_property
    def holds_days(self) -> bool:
        return bool(self.judged) and all(map(dates.is_day, self.judged))

    @property
    def has_one_time_of_day(self) -> bool:
        """A date alone is often exported as its midnight in UTC, which is one hour in summer and another in winter."""
        times = [found[1] for found in map(dates.CLOCK_PART.search, self.values) if found]
        return len(times) > FEW and len(set(times)) <= 2

    @cached_property
    def holds_clocks(self) -> bool:
        """An empty column counts if its header says "time", so that its date isn't taken for a midnight."""
        says_time = "time" in words(self.wording)
        if not self.judged:
            return says_time
        fit = clocks if says_time else share(dates.TIME_OF_DAY.fullmatch)
        return fit(self.judged) > 0.5

    def is_about_the_same_as(self, other: "Sample") -> bool:
        return words(self.wording) - FILLER_WORDS == words(other.wording) - FILLER_WORDS

    def corrects(self, other: "Sample") -> bool:
        return "actual" in words(self.wording) - words(other.wording) and self.is_about_the_same_as(other)

    def groups_rows_like(self, other: "Sample") -> bool:
        """Whether the two tell the same rows apart, as a code and its description do."""
        pairs = {pair for pair in zip(self.cells, other.cells, strict=True) if all(pair)}
        return len(pairs) == len({mine for mine, _ in pairs}) == len({theirs for _, theirs in pairs})

    def is_days_from(self, other: "Sample") -> bool:
        cells = [dates.joined(cell, "00:00") if dates.is_day(cell) else cell for cell in self.cells]
        return abs(_usual_gap(other.cells, cells) or timedelta()) > SAME_DAY_WITHIN

    def usually_after(self, other: "Sample") -> timedelta | None:
        """The median time from the other's cell to this one's. Where either has no date, it is under a day."""
        return _usual_gap(other.cells, self.cells)


def _usual_gap(first: Cells, second: Cells) -> timedelta | None:
    pairs = [pair for pair in zip(first, second, strict=True) if all(pair)][:MOST_JUDGED]
    day_first = bool(dates.day_comes_first(cell for pair in pairs for cell in pair))
    reader = dates.Dates(UTC, day_first, lambda warning: None)
    gaps = []
    for earlier, later in pairs:
        try:
            gap = _moment(reader, later) - _moment(reader, earlier)
        except Refused:
            continue
        gaps.append(gap % DAY if dates.clock(earlier) or dates.clock(later) else gap)
    return timedelta(seconds=median(gap.total_seconds() for gap in gaps)) if gaps else None


def _moment(reader: dates.Dates, cell: str) -> datetime:
    return reader.read(dates.joined(ANY_DAY, cell) if dates.clock(cell) else cell, "")
