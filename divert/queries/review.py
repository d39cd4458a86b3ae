"""What other apps add to the monthly review, and load drawn against diverts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.db.models import Avg, Max, QuerySet
from django.db.models.functions import Floor

from divert.charts import WIDTH, ticks
from divert.models import Reading
from divert.queries.figures import Epoch, Spans
from divert.queries.load import Gauge
from divert.rules.load import OCCUPANCY
from divert.rules.trails import broken_line
from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.core.periods import Period
from portal.region.models import Hospital
from portal.tables.bars import BAR_HEIGHT, BARS_LEFT, BASELINE, round_up
from portal.tables.report import Table

HOUR = 3600
MOST_STEPS = 750
# Old readings are six hours apart, so the line crosses such a gap.
LONGEST_GAP = 7 * HOUR


@dataclass(frozen=True)
class Section:
    title: str
    # Sentences for the first page.
    findings: list[str]
    tables: list[Table]


# Each is given the reader, the hospitals, the month, and the months up to it. It gives None if it has nothing to say.
SECTIONS = ExtensionPoint[Callable[[User, QuerySet[Hospital], Period, Period], Section | None]]()


@dataclass(frozen=True)
class LoadChart:
    name: str
    # SVG paths: the load, and behind it the share of the hospitals that were on divert.
    line: str
    diverts: str
    lines: list[tuple[int, float]]
    ticks: list[tuple[int, str]]
    # The y of 100% occupancy.
    full: float | None
    mean: float
    peak: float
    # The mean in the hours that were mostly on divert, and in the others.
    on_divert: float | None
    off_divert: float | None


def _means(hospitals: QuerySet[Hospital], spans: Spans, column: str, step: int) -> tuple[dict[int, float], float]:
    """The mean in each step that has a reading, and the highest reading."""
    readings = Reading.objects.filter(spans.period.holds("at"), hospital__in=hospitals.values("pk"))
    readings = readings.filter(**{f"{column}__isnull": False}).annotate(
        step=Floor((Epoch("at") + 0.5 - spans.opens) / step)
    )
    # Each hospital counts once in a step, however often it posts.
    found = readings.values_list("step", "hospital").annotate(mean=Avg(column), peak=Max(column)).order_by()
    rows = np.array(list(found), float).reshape(-1, 4)
    steps = rows[:, 0].astype(int)
    counts = np.bincount(steps)
    sums = np.bincount(steps, rows[:, 2])
    return {int(each): sums[each] / counts[each] for each in np.flatnonzero(counts)}, rows[:, 3].max(initial=0)


def load_chart(hospitals: QuerySet[Hospital], spans: Spans, now: datetime) -> LoadChart | None:
    gauge = Gauge(now)
    seconds = spans.period.ends_at.timestamp() - spans.opens
    # Hospitals' hourly ups and downs only blur their mean.
    least_hours = 1 if spans.hospitals == 1 or seconds < 8 * 24 * HOUR else 6
    step = HOUR * max(least_hours, math.ceil(seconds / HOUR / MOST_STEPS))
    means, peak = _means(hospitals, spans, gauge.headline, step)
    if not means:
        return None
    edges = [*np.arange(spans.opens, spans.opens + seconds, step), spans.opens + seconds]
    shares = spans.seconds_between(edges) / np.maximum(spans.on_board_between(edges), 1)
    highest = max(means.values())
    top = 50 * math.ceil(max(highest, 101) / 50) if gauge.headline == OCCUPANCY else round_up(highest)
    width = (WIDTH - BARS_LEFT) * step / seconds

    def y(value: float) -> float:
        return round(BASELINE - BAR_HEIGHT * value / top, 1)

    points = {index: f"{BARS_LEFT + (index + 0.5) * width:.1f} {y(value)}" for index, value in means.items()}
    diverts = [
        f"M{BARS_LEFT + index * width:.1f} {BASELINE}v{-BAR_HEIGHT * min(shares[index], 1):.1f}h{width:.2f}V{BASELINE}z"
        for index in np.flatnonzero(shares)
    ]
    on = [value for index, value in means.items() if index < len(shares) and shares[index] >= 0.5]
    off = [value for index, value in means.items() if index < len(shares) and shares[index] < 0.5]
    return LoadChart(
        name=gauge.headline_name,
        line=broken_line(points, longest_gap=max(1, LONGEST_GAP / step)),
        diverts="".join(diverts),
        lines=[(BASELINE - BAR_HEIGHT * halves // 2, top * halves / 2) for halves in range(3)],
        ticks=ticks(spans, BARS_LEFT),
        full=y(100) if gauge.headline == OCCUPANCY else None,
        mean=float(np.mean(list(means.values()))),
        peak=peak,
        on_divert=float(np.mean(on)) if on and spans.hospitals == 1 else None,
        off_divert=float(np.mean(off)) if off and spans.hospitals == 1 else None,
    )
