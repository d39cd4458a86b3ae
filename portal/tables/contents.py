"""What a column's cells should hold, and how well a sample of them does."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from portal.core import dates
from portal.region import states
from portal.tables import cells as values

Cells = Sequence[str]
OF_A_STREET = re.compile(r"(?i)\d|[&/]|\b(st|street|ave?|avenue|rd|road|dr|drive|ln|lane|blvd|hwy|way|pike)\b")
SENTENCE = re.compile(r"[A-Z][a-z]+ [a-z /-]+")
# These repeat as a call's types do, and are a patient's sex, or a kind of road.
OTHER_CATEGORIES = r"(?i)((fe)?male|st|street|av|ave|avenue|rd|road|dr|drive|ln|lane|blvd|hwy|way|pl|ter|cir|pkwy)\.?"
# This many times may all fall just after midnight, where a spreadsheet leaves 0030 as 30.
FEW = 3
EMAIL = re.compile(r"\S@\S+\.\S")


@dataclass(frozen=True)
class Contents:
    # From 0 to 1, given cells that aren't empty.
    fit: Callable[[Cells], float]
    # Whether such cells say which column they are, whatever its header.
    is_telling: bool = False
    # Whether cells that fit could as well be something else, so that a person is asked.
    are_ambiguous: Callable[[Cells], bool] = lambda cells: False
    # Whether cells say enough to be asked about, however few of them fit and whatever their header.
    are_suggestive: Callable[[Cells], bool] = lambda cells: False
    # How well cells must fit under a header with a word that isn't accounted for, as "Address qualifier" has.
    least_if_loosely_named: float = 0


def share(test: Callable[[str], object]) -> Callable[[Cells], float]:
    return lambda cells: sum(1 for cell in cells if test(cell)) / len(cells)


def matching(pattern: str) -> Callable[[Cells], float]:
    return share(re.compile(pattern).fullmatch)


def _is_words(cell: str) -> bool:
    """Whether it is text for a person to read, and not a number, a time, a position, a tick or a link."""
    if not re.search(r"[^\W\d_]", cell) or cell.lower() in values.YES | values.NO:
        return False
    is_link = EMAIL.search(cell) or "://" in cell
    return not is_link and not values.point(cell) and not dates.is_moment(cell) and not dates.clock(cell)


def _words(cells: Cells) -> float:
    """A description fits better than its code."""
    codes = matching(r"[A-Z\d_-]{1,6}")(cells)
    numbered_codes = matching(r"[A-Z]{0,3}[\d_-]+[A-Z]?\d*")(cells)
    return max(0, share(_is_words)(cells) - 0.2 * codes - 0.1 * numbered_codes)


def _categories(cells: Cells) -> float:
    """A few short values that repeat. A number can be a category's code."""
    if matching(OTHER_CATEGORIES)(cells) > 0.5:
        return 0
    are_few = len(set(cells)) <= max(12, len(cells) * 0.7)
    described = _words(cells)
    coded = 0.5 * matching(r"\d{1,4}")(cells)
    return max(described, coded) * (1 if are_few else 0.8)


def _streets(cells: Cells) -> float:
    """A street's name fits, and a whole address fits better. A town's name has neither a number nor a kind of road."""
    streets = [values.without_point(cell) for cell in cells]
    return share(_is_words)(streets) * (0.6 + 0.4 * share(_is_like_a_street)(streets))


def _is_like_a_street(cell: str) -> bool:
    """A phrase such as "In street outside building" has a road's word, and is no street."""
    return bool(OF_A_STREET.search(cell)) and not SENTENCE.fullmatch(cell)


def _degrees(limit: int, west_or_south: int, east_or_north: int) -> Callable[[Cells], float]:
    """Any number within the limit fits. Precise ones within North America fit best."""

    def fit(cell: str) -> float:
        number = values.number(cell)
        if number is None or abs(number) > limit:
            return 0
        is_precise = re.search(r"[.,]\d{3}", cell)
        return 1 if is_precise and west_or_south < number < east_or_north else 0.7

    return lambda cells: sum(map(fit, cells)) / len(cells)


def _in_degrees(limit: int, west_or_south: int, east_or_north: int) -> Contents:
    fit = _degrees(limit, west_or_south, east_or_north)
    return Contents(fit, are_suggestive=lambda cells: bool(cells) and fit(cells) > 0.9)


def _are_like_zip_codes(cells: Cells) -> bool:
    return bool(cells) and matching(r"\d{5}([- ]?\d{4})?(\.0)?")(cells) > 0.75


def _points(cells: Cells) -> float:
    """A shape that isn't a point in degrees fits a little, so that a well-named column of them gets a warning."""
    return max(share(values.point)(cells), 0.5 * share(values.SHAPE.search)(cells))


def _phones(cells: Cells) -> float:
    """A run of digits may be a phone, but only one that is written like a phone needs no header."""
    long_enough = share(lambda cell: len(re.findall(r"\d", cell)) >= 7 and not dates.is_day(cell))(cells)
    return 0.7 * long_enough + 0.3 * share(re.compile(r"\d{3}(\)|\)?[ .-])\d{3}[.-]\d{4}\b").search)(cells)


def have_bare_seconds(cells: Cells) -> bool:
    """Whether most are like 235608. Among such times, a 1530 has lost its zeros and is 00:15:30."""
    with_seconds = [cell for cell in cells if cell.isdecimal() and len(cell) > len("HHMM") and dates.clock(cell)]
    return len(with_seconds) > len(cells) / 2


def with_six_digits(cell: str) -> str:
    return cell.zfill(len("HHMMSS")) if cell.isdecimal() else cell


def clocks(cells: Cells) -> float:
    """Numbers like 301 are lengths, and not times of day, if others among them are like 288."""
    if have_bare_seconds(cells):
        cells = list(map(with_six_digits, cells))
    if share(lambda cell: cell.isdecimal() and not dates.clock(cell))(cells) > 0.15:
        return 0
    are_counts = len(cells) > FEW and all(cell.isdecimal() and len(cell) <= 2 for cell in cells)
    return 0 if are_counts else share(dates.clock)(cells)


def _moments(cells: Cells) -> float:
    """A date with its time fits best, then a time of day, then a date alone."""
    if share(dates.is_day)(cells) == 1:
        return 0.55
    return max(share(dates.is_moment)(cells), 0.8 * clocks(cells))


ANYTHING = Contents(lambda cells: 1)
WORDS = Contents(_words)
CATEGORIES = Contents(_categories)
IDS = Contents(share(lambda cell: re.search(r"\d", cell) and not re.search(r"\d:\d\d|\d/\d+/\d", cell)))
NUMBERS = Contents(share(lambda cell: values.number(cell) is not None))
YES_OR_NO = Contents(share(lambda cell: cell.lower() in values.YES | values.NO))

MOMENTS = Contents(_moments)
DAYS = Contents(share(dates.is_day))
ZONES = Contents(matching(r"[A-Za-z]{1,5}|\w+/[\w/]+|(UTC|GMT)? ?[+-][\d:]+"))
LENGTHS = Contents(share(lambda cell: values.number(cell) is not None or values.length(cell) is not None))

LATITUDES = _in_degrees(90, 17, 72)
LONGITUDES = _in_degrees(180, -180, -52)
POINTS = Contents(_points, is_telling=True, are_suggestive=lambda cells: bool(cells) and _points(cells) > 0.75)
STREETS = Contents(_streets, least_if_loosely_named=0.8)
HOUSE_NUMBERS = Contents(matching(r"\d{1,5}(\.0|[A-Za-z]|-\d{1,4}| 1/2)?"))
NUMBERED = Contents(matching(r"\d+ .+"))
DIRECTIONS = Contents(matching(r"(?i)([NS][EW]?|[EW]|north|south|east|west)\.?"))
STATES = Contents(share(lambda cell: states.code(cell) in states.NAMES))
ZIP_CODES = Contents(matching(r"\d{3,9}([- ]\d{4})?(\.0)?"), are_suggestive=_are_like_zip_codes)
PHONES = Contents(_phones, is_telling=True)
EMAILS = Contents(share(EMAIL.search), is_telling=True)
