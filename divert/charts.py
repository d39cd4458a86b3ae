"""The geometry of the report's pictures. Templates draw them as SVG and tables, so that they print."""

import calendar
import math
from datetime import datetime
from typing import Any

import numpy as np
from django.utils import timezone

from divert.queries.figures import Spans
from divert.queries.report import Report
from portal.core.periods import midnight

WIDTH = 1000
MOST_LANES = 25


def _round_up(value: float) -> float:
    unit = 10 ** math.floor(math.log10(max(value, 1)))
    return next(unit * step for step in (1, 2, 4, 6, 8, 10) if unit * step >= value)


def trend(spans: Spans) -> dict[str, Any]:
    months = spans.period.months
    edges = [spans.opens, *(midnight(month).timestamp() for month in months[1:]), spans.period.ends_at.timestamp()]
    hours = spans.seconds_between(edges) / 3600
    top, step, every = _round_up(hours.max()), (WIDTH - 60) / len(months), math.ceil(len(months) / 13)
    width = min(step * 0.7, 70)
    bars = [
        {
            "x": round(60 + step * (place + 0.5) - width / 2, 1),
            "middle": round(60 + step * (place + 0.5), 1),
            "y": round(170 - 150 * value / top, 1),
            "height": round(150 * value / top, 1),
            "hours": value,
            "month": f"{month:%b %Y}",
            "labelled": place % every == 0,
        }
        for place, (month, value) in enumerate(zip(months, hours, strict=True))
    ]
    lines = [(170 - 75 * half, top * half / 2) for half in range(3)]
    return {"bars": bars, "width": round(width, 1), "lines": lines, "roomy": every == 1}


def heat_map(spans: Spans) -> list[tuple[str, list[tuple[float, int]]]]:
    """For each weekday and local hour: the percentage of hospitals' time on divert, and its shade."""
    edges = [*np.arange(spans.opens, spans.closes, 3600), spans.closes]
    zone = timezone.get_default_timezone()
    moments = (datetime.fromtimestamp(edge, zone) for edge in edges[:-1])
    slots = np.array([moment.weekday() * 24 + moment.hour for moment in moments], int)
    on_divert, passed = (np.bincount(slots, each, 168) for each in (spans.seconds_between(edges), np.diff(edges)))
    percents = (100 * on_divert / np.maximum(passed * spans.hospitals, 1)).reshape(7, 24)
    shades = np.ceil(5 * percents / (percents.max() or 1)).astype(int)
    return [(calendar.day_abbr[day], list(zip(percents[day], shades[day], strict=True))) for day in range(7)]


def _lane_name(name: str) -> str:
    """Shortened in the middle, since the end is what tells two hospitals of one name apart."""
    return name if len(name) <= 40 else f"{name[:24]}…{name[-15:]}"


def timeline(report: Report) -> dict[str, Any]:
    spans, left = report.spans, 280
    width, length = WIDTH - left, spans.period.ends_at.timestamp() - spans.opens
    matters = np.isin(spans.type, [type.pk for type in report.types if type.matters_to_crews])

    def path(rows: Any, y: int) -> str:
        # Marked pixel by pixel, so that the picture's size doesn't grow with the number of diverts.
        marks = np.zeros(width + 2)
        first = ((spans.starts[rows] - spans.opens) / length * width).astype(int)
        last = np.maximum(first + 1, ((spans.ends[rows] - spans.opens) / length * width).round().astype(int))
        np.add.at(marks, first, 1)
        np.add.at(marks, last, -1)
        runs = np.flatnonzero(np.diff(np.r_[False, marks.cumsum() > 0])).reshape(-1, 2)
        return "".join(f"M{left + start} {y}H{left + end}" for start, end in runs)

    lines, lanes = [line for line in report.by_hospital if line.now.count], []
    for place, line in enumerate(lines[:MOST_LANES]):
        assert line.hospital
        own, y = spans.hospital == line.hospital.pk, 34 + place * 24
        lanes.append((_lane_name(line.hospital_name), y, path(own & matters, y - 4), path(own & ~matters, y + 4)))
    days = (spans.period.end - spans.period.start).days + 1
    ticks = []
    for offset in range(0, days, math.ceil(days / 7)):
        day = spans.period.start.fromordinal(spans.period.start.toordinal() + offset)
        x = round(left + (midnight(day).timestamp() - spans.opens) / length * width)
        ticks.append((x, f"{day:%b %Y}" if days > 400 else f"{day:%b} {day.day}"))
    return {"lanes": lanes, "ticks": ticks, "height": 24 + len(lanes) * 24, "more": len(lines) - len(lanes)}
