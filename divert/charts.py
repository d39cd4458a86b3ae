"""The geometry of the report's pictures. Templates draw them as SVG and tables, so that they print."""

import calendar
import math
from datetime import datetime, timedelta
from typing import TypedDict

import numpy as np
from django.utils import timezone
from numpy.typing import NDArray

from divert.queries.figures import Spans
from divert.queries.report import Report
from portal.core.periods import midnight
from portal.tables.bars import Bars, bars

WIDTH = 1000
# The timeline: a lane for each hospital, to the right of its name.
LANES_LEFT = 280
LANE_WIDTH = WIDTH - LANES_LEFT
LANE_HEIGHT = 24
MOST_LANES = 25
# A date that starts nearer the edge would be cut to another, as "Jan 31" is to "Jan 3".
LABEL_WIDTH = 60
HOURS_IN_WEEK = 7 * 24
# The shade of an hour of the week that the dates never reach.
NOT_IN_PERIOD = -1


class Timeline(TypedDict):
    # A hospital's name, its y, and the paths of its diverts that matter to crews and of its others.
    lanes: list[tuple[str, int, str, str]]
    # The x of each date, and its label.
    ticks: list[tuple[int, str]]
    height: int
    # How many hospitals have no lane.
    more: int


def trend(spans: Spans) -> Bars:
    months = spans.period.months
    edges = [spans.opens, *(midnight(month).timestamp() for month in months[1:]), spans.period.ends_at.timestamp()]
    hours = spans.seconds_between(edges) / 3600
    chart = bars([f"{month:%b %Y}" for month in months], list(hours))
    for bar in chart["bars"]:
        bar["hours"] = bar["value"]
    return chart


def heat_map(spans: Spans) -> list[tuple[str, list[tuple[float, int]]]]:
    """For each weekday and local hour: the percentage of hospitals' time on divert, and its shade."""
    edges = [*np.arange(spans.opens, spans.closes, 3600), spans.closes]
    zone = timezone.get_default_timezone()
    moments = (datetime.fromtimestamp(edge, zone) for edge in edges[:-1])
    slots = np.array([moment.weekday() * 24 + moment.hour for moment in moments], int)
    on_divert = np.bincount(slots, spans.seconds_between(edges), HOURS_IN_WEEK)
    on_board = np.bincount(slots, spans.on_board_between(edges), HOURS_IN_WEEK)
    percents = (100 * on_divert / np.maximum(on_board, 1)).reshape(7, 24)
    shades = np.ceil(5 * percents / (percents.max() or 1)).astype(int)
    shades[on_board.reshape(7, 24) == 0] = NOT_IN_PERIOD
    return [(calendar.day_abbr[day], list(zip(percents[day], shades[day], strict=True))) for day in range(7)]


def _lane_name(name: str) -> str:
    """Shortens a name in the middle, since the end is what tells two hospitals of one name apart."""
    return name if len(name) <= 40 else f"{name[:24]}…{name[-15:]}"


def _path(spans: Spans, rows: NDArray[np.bool_], y: int) -> str:
    length = spans.period.ends_at.timestamp() - spans.opens
    first = ((spans.starts[rows] - spans.opens) / length * LANE_WIDTH).astype(int)
    last = ((spans.ends[rows] - spans.opens) / length * LANE_WIDTH).round().astype(int)
    # Marked pixel by pixel, so that the picture's size doesn't grow with the number of diverts.
    marks = np.zeros(LANE_WIDTH + 2)
    np.add.at(marks, first, 1)
    np.add.at(marks, np.maximum(first + 1, last), -1)
    covered = marks.cumsum() > 0
    runs = np.flatnonzero(np.diff(np.r_[False, covered])).reshape(-1, 2)
    return "".join(f"M{LANES_LEFT + start} {y}H{LANES_LEFT + end}" for start, end in runs)


def ticks(spans: Spans, left: int = LANES_LEFT) -> list[tuple[int, str]]:
    length = spans.period.ends_at.timestamp() - spans.opens
    days = (spans.period.end - spans.period.start).days + 1
    found = []
    for offset in range(0, days, math.ceil(days / 7)):
        day = spans.period.start + timedelta(days=offset)
        x = round(left + (midnight(day).timestamp() - spans.opens) / length * (WIDTH - left))
        label = f"{day:%b %Y}" if days > 400 else f"{day:%b} {day.day}"
        if x <= WIDTH - LABEL_WIDTH:
            found.append((x, label))
    return found


def timeline(report: Report) -> Timeline:
    spans = report.spans
    matters = np.isin(spans.type, [type.pk for type in report.types if type.matters_to_crews])
    lines = [line for line in report.by_hospital if line.now.count]
    lanes = []
    for place, line in enumerate(lines[:MOST_LANES]):
        assert line.hospital
        at_hospital = spans.hospital == line.hospital.pk
        y = 34 + place * LANE_HEIGHT
        for_crews = _path(spans, at_hospital & matters, y - 4)
        others = _path(spans, at_hospital & ~matters, y + 4)
        lanes.append((_lane_name(line.hospital_name), y, for_crews, others))
    height = (len(lanes) + 1) * LANE_HEIGHT
    return Timeline(lanes=lanes, ticks=ticks(spans), height=height, more=len(lines) - len(lanes))
