"""How full an ED is, from its own numbers. A missing or stale input gives no score, never a low one."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

OCCUPANCY = "occupancy"
NEDOCS = "nedocs"
STALE_AFTER = timedelta(hours=2)
# A number that is due is stale once it is this late.
GRACE = timedelta(minutes=30)
LEVELS = {
    OCCUPANCY: ["Normal", "Busy", "Over capacity", "Far over capacity"],
    NEDOCS: ["Not busy", "Busy", "Extremely busy", "Overcrowded", "Severely overcrowded", "Dangerously overcrowded"],
}
TONES = {OCCUPANCY: ["", "", "warn", "bad"], NEDOCS: ["", "", "", "warn", "bad", "bad"]}


class Stored(NamedTuple):
    """One measure in `Load.latest`, where it is a JSON list."""

    # None once it has been cleared.
    value: float | None
    # When it was reported, since 1970.
    seconds: float
    # The quiet time of the feed that sent it. It is copied here so that reading a number needs no query.
    feed_minutes: int | None = None
    # None if staff typed it, or its feed has been deleted.
    feed_id: int | None = None
    # When a clearing took its last number away, since 1970.
    emptied_seconds: float | None = None

    @property
    def at(self) -> datetime:
        return datetime.fromtimestamp(self.seconds, UTC)

    @property
    def is_fed(self) -> bool:
        return self.value is not None and self.feed_id is not None

    @property
    def due_from(self) -> datetime | None:
        """None if it has never had a number. Clearing it again doesn't put off its reminder."""
        if self.value is not None:
            return self.at
        return datetime.fromtimestamp(self.emptied_seconds, UTC) if self.emptied_seconds else None

    def after(self, earlier: "Stored") -> "Stored":
        """What is stored when this takes the place of an earlier one."""
        if self.value is not None:
            return self
        return self._replace(emptied_seconds=earlier.emptied_seconds if earlier.value is None else self.seconds)


NEVER_REPORTED = Stored(None, 0)


@dataclass(frozen=True, slots=True)
class Figure:
    """A number that was reported, or a score."""

    code: str
    name: str
    value: float
    at: datetime
    # None for a bed total.
    stale_from: datetime | None
    is_fed: bool = False
    level: str = ""
    # The colour of its level's tag.
    tone: str = ""

    def is_stale(self, now: datetime) -> bool:
        return self.stale_from is not None and self.stale_from <= now

    @property
    def shown(self) -> str:
        if self.code == OCCUPANCY:
            return f"{self.value:g}%"
        return f"{self.value:g}"


def confirmable(figures: Mapping[str, Figure]) -> dict[str, Figure]:
    """What staff can say is unchanged. A bed total needs no confirming, and nobody vouches for a feed's number."""
    return {code: each for code, each in figures.items() if each.stale_from and not each.is_fed}


def lasts(due_minutes: int | None, feed_minutes: int | None) -> timedelta:
    if feed_minutes:
        return timedelta(minutes=feed_minutes)
    return timedelta(minutes=due_minutes) + GRACE if due_minutes else STALE_AFTER


def occupancy(census: float, beds: float) -> float:
    return 100 * census / beds


def nedocs(
    census: float,
    beds: float,
    admitted: float,
    hospital_beds: float,
    ventilated: float,
    longest_admit_hours: float,
    door_to_bed_hours: float,
) -> float:
    crowding = 85.8 * census / beds + 600 * admitted / hospital_beds
    waits = 0.93 * longest_admit_hours + 5.64 * door_to_bed_hours
    return min(max(-20 + crowding + 13.4 * ventilated + waits, 0), 200)


@dataclass(frozen=True)
class Score:
    code: str
    name: str
    formula: Callable[..., float]
    # The measures' codes, in the order of the formula's arguments.
    inputs: Sequence[str]


DIVISORS = ("ed_beds", "hospital_beds")
SCORES = [
    Score(OCCUPANCY, "Occupancy", occupancy, ["ed_census", "ed_beds"]),
    Score(
        NEDOCS,
        "NEDOCS",
        nedocs,
        [
            "ed_census",
            "ed_beds",
            "ed_admitted",
            "hospital_beds",
            "ed_ventilated",
            "longest_admit_hours",
            "last_door_to_bed_hours",
        ],
    ),
]


def scores(figures: Mapping[str, Figure], levels: Mapping[str, Sequence[int]], now: datetime) -> dict[str, Figure]:
    """`levels` has the value up to which each of a score's levels goes."""
    found = {}
    for score in SCORES:
        inputs = [figures[code] for code in score.inputs if code in figures and not figures[code].is_stale(now)]
        if len(inputs) < len(score.inputs) or any(each.value == 0 for each in inputs if each.code in DIVISORS):
            continue
        value = round(score.formula(*(each.value for each in inputs)), 1)
        # A score is as old as its oldest input, bed totals aside.
        changing = [each for each in inputs if each.stale_from] or inputs
        rank = bisect_left(levels[score.code], value)
        found[score.code] = Figure(
            score.code,
            score.name,
            value,
            at=min(each.at for each in changing),
            stale_from=min((each.stale_from for each in changing if each.stale_from), default=None),
            level=LEVELS[score.code][rank],
            tone=TONES[score.code][rank],
        )
    return found
