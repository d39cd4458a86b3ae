"""A figure's last 12 hours, as a value for each half hour, and the small line that is drawn from it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

STEP_SECONDS = 1800
STEPS = 24
# A number that was typed holds for a while, so the line crosses a gap this long.
LONGEST_GAP = 5
WIDTH = 120
HEIGHT = 30

# "code" is the figure's. "points" has a value for each step's number, as text.
Trail = dict[str, Any]


def _step(moment: datetime) -> int:
    return int(moment.timestamp() // STEP_SECONDS)


def _points(trail: Trail, code: str, now: datetime) -> dict[int, float]:
    first = _step(now) - STEPS
    stored = trail["points"] if trail.get("code") == code else {}
    return {int(step): value for step, value in stored.items() if int(step) >= first}


def with_point(trail: Trail, code: str, value: float | None, at: datetime, now: datetime) -> Trail:
    points = _points(trail, code, now)
    is_late = trail.get("at", 0) > at.timestamp()
    if value is None or (is_late and _step(at) in points):
        return trail
    points[_step(at)] = value
    newest = max(trail.get("at", 0), at.timestamp())
    return {"code": code, "at": newest, "points": {str(step): each for step, each in points.items()}}


def height_of(value: float, scale: tuple[int, int]) -> int:
    """Gives its y. A value beyond the scale is drawn at the edge."""
    bottom, top = scale
    if value >= top:
        return 0
    return HEIGHT if value <= bottom else round(HEIGHT * (top - value) / (top - bottom))


def path(trail: Trail, code: str, scale: tuple[int, int], now: datetime) -> str:
    """An SVG path, which breaks where nothing was reported."""
    first = _step(now) - STEPS
    points = {
        step: f"{(step - first) * WIDTH // STEPS} {height_of(value, scale)}"
        for step, value in _points(trail, code, now).items()
    }
    return broken_line(points, LONGEST_GAP)


def broken_line(points: Mapping[int, str], longest_gap: float) -> str:
    """An SVG path through each step's "x y", which breaks between steps that are further apart than the gap."""
    commands = []
    last = None
    for step, point in sorted(points.items()):
        is_joined = last is not None and step - last <= longest_gap
        # "h0" makes a dot of a point that stands alone.
        commands.append(f"L{point}" if is_joined else f"M{point}h0")
        last = step
    return "".join(commands)
