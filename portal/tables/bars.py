"""The geometry of a bar chart. A template draws it as SVG, so that it prints."""

import math
from collections.abc import Sequence
from typing import NotRequired, TypedDict

WIDTH = 1000
# Where the bars begin, the line that they stand on, and the tallest that they get.
BARS_LEFT = 60
BASELINE = 170
BAR_HEIGHT = 150
MOST_LABELS = 13


class Bar(TypedDict):
    x: float
    middle: float
    y: float
    height: float
    value: float | None
    label: str
    labelled: bool
    # The divert trend was released with its value under this name.
    hours: NotRequired[float | None]


class Bars(TypedDict):
    bars: list[Bar]
    width: float
    # The y of each grid line, and its value.
    lines: list[tuple[int, float]]
    # Whether there is room to label every bar.
    roomy: bool
    # The y of the line that the bars should reach, if there is one.
    target: float | None


def round_up(value: float) -> float:
    unit = 10 ** math.floor(math.log10(max(value, 1)))
    return next(unit * step for step in (1, 2, 4, 6, 8, 10) if unit * step >= value)


def bars(labels: Sequence[str], values: Sequence[float | None], target: float | None = None) -> Bars:
    top = round_up(max([target or 0, *(value or 0 for value in values)]))
    step = (WIDTH - BARS_LEFT) / len(labels)
    width = min(step * 0.7, 70)
    label_every = math.ceil(len(labels) / MOST_LABELS)
    drawn = []
    for place, (label, value) in enumerate(zip(labels, values, strict=True)):
        middle = BARS_LEFT + step * (place + 0.5)
        height = BAR_HEIGHT * (value or 0) / top
        bar = Bar(
            x=round(middle - width / 2, 1),
            middle=round(middle, 1),
            y=round(BASELINE - height, 1),
            height=round(height, 1),
            value=value,
            label=label,
            labelled=place % label_every == 0,
        )
        drawn.append(bar)
    return Bars(
        bars=drawn,
        width=round(width, 1),
        lines=[(BASELINE - BAR_HEIGHT * halves // 2, top * halves / 2) for halves in range(3)],
        roomy=label_every == 1,
        target=round(BASELINE - BAR_HEIGHT * target / top, 1) if target else None,
    )
