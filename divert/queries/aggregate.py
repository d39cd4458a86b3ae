"""Figures that may be released, because they identify no hospital.

The only figures are those of one type in one whole, finished month, and sums of the ones shown. So no
subtraction, within a release or between two, can yield anything but figures that were shown anyway.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from django.utils import timezone

from divert.models import DivertType
from divert.queries.figures import Spans
from portal.core.periods import DAY, Period
from portal.region.models import Hospital

FEWEST_HOSPITALS = 3


@dataclass(frozen=True)
class Cell:
    month: date
    type: DivertType
    count: int
    hours: float


def whole_months(period: Period, today: date) -> list[Period]:
    months = [Period(first, (first + timedelta(days=31)).replace(day=1) - DAY) for first in period.months]
    return [month for month in months if month.end < today]


def releasable(period: Period, now: datetime) -> list[Cell]:
    cells = []
    types = list(DivertType.objects.all())
    for month in whole_months(period, timezone.localdate(now)):
        spans = Spans(month, Hospital.objects.all(), now)
        figures = spans.by_type()
        for type in types:
            began = spans.began_within & (spans.type == type.pk)
            hospitals = np.unique(spans.hospital[began & (spans.ends > spans.starts)])
            if len(hospitals) >= FEWEST_HOSPITALS:
                cells.append(Cell(month.start, type, int(began.sum()), round(figures[type.pk].hours, 1)))
    return cells
