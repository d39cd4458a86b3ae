"""Repairs dates and times that can only be understood from their whole column, and from those beside it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

from portal.core import dates
from portal.tables import contents
from portal.tables.sample import Sample
from portal.tables.words import FILLER_WORDS, words

DAY_ZERO = re.compile(r"(?<!\d)(0001|1899|1900|1904|1970)(?!\d)")
# Midnight, a few seconds after it, or midnight in the Americas as UTC writes it.
SOME_MIDNIGHT = re.compile(r"(?i)(0?\d|1[0-2]):00(:0\d(\.0+)?)? ?(am|z|\+00(:00)?)?")
# A date with only these words in its header is the date of the whole row.
OF_A_ROW = frozenset(["alarm", "call", "event", "incident"])
NUMBERED = frozenset(["call", "case", "event", "incident", "record", "report", "run"])
MONTH = "0[1-9]|1[0-2]"
DAY = r"0[1-9]|[12]\d|3[01]"
YEAR = r"(?:19|20)\d\d"
CLOCK = r"((?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d)?)?"
# Dates in digits alone, and how to write each.
RUN_TOGETHER = {
    re.compile(f"({YEAR})({MONTH})({DAY}){CLOCK}"): "{}-{}-{}",
    re.compile(f"({DAY})({DAY})({YEAR}){CLOCK}"): "{}/{}/{}",
}


@dataclass(frozen=True)
class Repair:
    """It leaves alone a cell that isn't like the rest of its column."""

    of_cell: Callable[[str], str]
    warning: str = ""


def find(samples: Sequence[Sample]) -> dict[int, Repair]:
    """For the place of each column that needs one, its repair."""
    samples = [sample for sample in samples if sample.judged]
    repairs = {sample.place: repair for sample in samples if (repair := _for_digits(sample))}
    one_day = {sample: day for sample in samples if (day := _only_day(sample))}
    clocks = [sample for sample in samples if sample in one_day or sample.holds_clocks]
    midnights = [sample for sample in samples if _is_only_a_day(sample, clocks)]
    repairs |= {sample.place: Repair(_without_midnight) for sample in midnights}

    days = [*midnights, *(sample for sample in samples if sample.holds_days)]
    false_days = {day for sample, day in one_day.items() if DAY_ZERO.search(day) or _is_belied(sample, days)}
    for sample, day in one_day.items():
        if day in false_days:
            warning = f"“{sample.header}” has the date {day} throughout, so only its times were read."
            repairs[sample.place] = Repair(partial(_without_day, day), warning)
    return repairs


def _for_digits(sample: Sample) -> Repair | None:
    """A call's number is often made from its date, so a date alone needs a header that says so."""
    header = words(sample.header)
    has_clocks = len(sample.judged[0]) > len("YYYYMMDDHH")
    may_be_a_number = header <= NUMBERED | FILLER_WORDS or not has_clocks
    if "id" in header or (may_be_a_number and not header & {"date", "day", "time"}):
        return None
    for pattern in RUN_TOGETHER:
        if all(_with_separators(pattern, cell) != cell for cell in sample.judged):
            return Repair(partial(_with_separators, pattern))
    return None


def _with_separators(pattern: re.Pattern[str], cell: str) -> str:
    # A spreadsheet drops a zero in front.
    found = pattern.fullmatch("0" * (len(cell) % 2) + cell)
    if not found:
        return cell
    return f"{RUN_TOGETHER[pattern].format(*found.groups())} {dates.clock(found[4] or '')}".strip()


def of_times(times: Sequence[Sample]) -> dict[int, Repair]:
    """Only columns that are known to be times get their zeros back, since a ZIP code can look like one."""
    with_seconds = [sample for sample in times if contents.have_bare_seconds(sample.filled)]
    return {sample.place: Repair(contents.with_six_digits) for sample in with_seconds}


def _parts(cell: str) -> tuple[str, str]:
    """The date and the time of day, or neither."""
    if dates.UNIX_TIME.fullmatch(cell):
        moment = datetime.fromtimestamp(int(cell[:10]), UTC)
        return f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}Z"
    found = dates.CLOCK_PART.search(cell)
    return (cell[: found.start()], found[1]) if found and dates.is_moment(cell) else ("", "")


def _dates(day: Sample, clock: Sample) -> bool:
    """Whether the first header can be the date of the second."""
    return day is not clock and words(day.header) <= words(clock.header) | FILLER_WORDS | OF_A_ROW


def _is_only_a_day(sample: Sample, clocks: Sequence[Sample]) -> bool:
    """Whether its time of day is always a midnight, in summer or in winter, and another column has the true one."""
    if "date" not in words(sample.header) or sample.holds_days:
        return False
    times = {_parts(cell)[1] for cell in sample.judged}
    if len(times) > 2 or not all(map(SOME_MIDNIGHT.fullmatch, times)):
        return False
    return any(_dates(sample, clock) and "time" in words(clock.header) and _varies(clock) for clock in clocks)


def _without_midnight(cell: str) -> str:
    day, clock = _parts(cell)
    return day if SOME_MIDNIGHT.fullmatch(clock) else cell


def _only_day(sample: Sample) -> str:
    day = _parts(sample.judged[0])[0]
    return day if day and all(_without_day(day, cell) != cell for cell in sample.judged) else ""


def _varies(sample: Sample) -> bool:
    """Times that are all in one hour may be those of an upload, and not of the calls."""
    return sample.holds_clocks or len({_parts(cell)[1].partition(":")[0] for cell in sample.judged}) > 1


def _is_belied(sample: Sample, days: Sequence[Sample]) -> bool:
    """Whether a column of dates puts its rows on other days."""
    dated = [day for day in days if _dates(day, sample) and len(day.values) > 1]
    return _varies(sample) and any(day.is_days_from(sample) for day in dated)


def _without_day(day: str, cell: str) -> str:
    its_day, clock = _parts(cell)
    return clock if its_day == day and dates.TIME_OF_DAY.fullmatch(clock) else cell
