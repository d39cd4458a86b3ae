"""What each hospital has reported, as it stands now."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import QuerySet
from prometheus_client.core import GaugeMetricFamily

from divert.models import Feed, Load, Measure, RollCall
from divert.rules import load as rules
from divert.rules.load import NEDOCS, OCCUPANCY, Figure
from portal.core.prepared import first, prepared
from portal.region.models import Region
from portal.region.models.region import read_breaks

# Every hospital's banner follows the first. Whoever watches the answers follows the second.
ROLL_CALL = "roll-call"
ANSWERS = "roll-call-answers"


def due_topic(hospital_id: int) -> str:
    """What a hospital's own staff are reminded of."""
    return f"due/{hospital_id}"


@prepared
def measures_in_use() -> QuerySet[Measure]:
    return Measure.objects.filter(is_active=True)


@prepared
def stored_loads(hospital_ids: list[int]) -> QuerySet[Load]:
    return Load.objects.filter(hospital__in=hospital_ids)


@prepared
def _open_roll_calls(now: datetime) -> QuerySet[RollCall]:
    return RollCall.objects.filter(ends_at__gt=now)


def open_roll_call(now: datetime) -> RollCall | None:
    return first(_open_roll_calls(now))


@dataclass(frozen=True)
class NoteLine:
    """What was reported at one time, for the note under a hospital's status."""

    text: str
    at: datetime
    old_from: datetime | None


class Gauge:
    """Reads any hospital's stored numbers by the region's measures and levels."""

    def __init__(self, now: datetime) -> None:
        self.now = now
        self.measures = {measure.code: measure for measure in measures_in_use()}

    @cached_property
    def levels(self) -> dict[str, list[int]]:
        region = Region.current()
        return {OCCUPANCY: read_breaks(region.occupancy_levels), NEDOCS: read_breaks(region.nedocs_levels)}

    @cached_property
    def scores_in_use(self) -> list[rules.Score]:
        return [score for score in rules.SCORES if self.measures.keys() >= set(score.inputs)]

    @property
    def headline(self) -> str:
        """The code of the figure that is drawn as a hospital's load."""
        return OCCUPANCY if self.scores_in_use else "waiting"

    @property
    def headline_name(self) -> str:
        return "Occupancy (%)" if self.scores_in_use else "Patients waiting"

    def figures(self, load: Load | None, only: Iterable[str] | None = None) -> dict[str, Figure]:
        """In the order of the region's list. Stale ones are among them."""
        if load is None:
            return {}
        found = {}
        for code in self.measures if only is None else only:
            stored = load.stored(code)
            if stored.value is not None:
                measure = self.measures[code]
                at = stored.at
                stale_from = None if measure.is_total else at + rules.lasts(measure.due_minutes, stored.feed_minutes)
                found[code] = Figure(code, measure.name, stored.value, at, stale_from, is_fed=stored.is_fed)
        return found

    def scores(self, figures: dict[str, Figure], at: datetime | None = None) -> dict[str, Figure]:
        return rules.scores(figures, self.levels, at or self.now) if self.scores_in_use else {}

    def codes_to_show(self, scores: Iterable[rules.Score]) -> list[str]:
        """The measures that crews see, and those that these scores are worked out from."""
        inputs = {code for score in scores for code in score.inputs}
        return [code for code, measure in self.measures.items() if measure.for_crews or code in inputs]

    def headline_score(self, load: Load) -> tuple[dict[str, Figure], list[Figure]]:
        """The figures that a note under a status needs, and its one score. The regional view has both."""
        figures = self.figures(load, only=self.codes_to_show(self.scores_in_use[:1]))
        return figures, list(self.scores(figures).values())[:1]

    def everything(self, load: Load | None) -> list[Figure]:
        figures = self.figures(load)
        return [*figures.values(), *self.scores(figures).values()]

    def due_times(self, load: Load) -> dict[Measure, datetime]:
        """When each measure that the region wants regularly is next due. A feed's are watched as the feed is."""
        times = {}
        for code, measure in self.measures.items():
            stored = load.stored(code)
            if measure.due_minutes and not stored.is_fed:
                times[measure] = (stored.due_from or load.watched_since) + timedelta(minutes=measure.due_minutes)
        return times

    def note_lines(self, load: Load, figures: dict[str, Figure]) -> list[NoteLine]:
        """Numbers of different ages are never shown under one age."""
        parts: dict[tuple[datetime, datetime | None], list[str]] = {}
        for code, figure in figures.items():
            if self.measures[code].for_crews:
                parts.setdefault((figure.at, figure.stale_from), []).append(f"{figure.name}: {figure.shown}")
        if load.notice and load.notice_at:
            with_numbers = [key for key in parts if key[0] == load.notice_at]
            key = with_numbers[0] if with_numbers else (load.notice_at, load.notice_at + rules.STALE_AFTER)
            parts.setdefault(key, []).append(load.notice)
        return [NoteLine(" · ".join(texts), at, old_from) for (at, old_from), texts in parts.items()]


def silence_of_feeds(now: datetime) -> GaugeMetricFamily:
    name = "divertboard_feed_silence_seconds"
    gauge = GaugeMetricFamily(name, "The age of each feed's newest report.", labels=["hospital", "feed"])
    for slug, pk, heard_at in Feed.objects.values_list("hospital__slug", "pk", "heard_at"):
        if heard_at:
            gauge.add_metric([slug, str(pk)], (now - heard_at).total_seconds())
    return gauge
