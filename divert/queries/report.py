"""A period's figures, arranged for the summary page, its downloads and the API."""

from copy import copy
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, TypeVar

from django.db.models import QuerySet

from divert.models import DivertType
from divert.queries.figures import Figures, Spans
from portal.core.periods import Period
from portal.region import names
from portal.region.models import Hospital

MINUTE = timedelta(minutes=1)

Key = TypeVar("Key")


@dataclass
class Line:
    now: Figures
    before: Figures
    hospital: Hospital | None = None
    type: DivertType | None = None
    # Tells the hospital from any other of its name.
    hospital_name: str = ""

    def as_json(self) -> dict[str, Any]:
        now = self.now
        before = self.before
        return {
            "hospital": self.hospital.slug if self.hospital else None,
            "type": self.type.code if self.type else None,
            "count": now.count,
            "minutes": minutes(now.time),
            "renewals": now.renewals,
            "share": round(now.share, 5),
            "median_minutes": minutes(now.median),
            "longest_minutes": minutes(now.longest),
            "expired": now.expired,
            "ended": now.ended,
            "previous_count": before.count,
            "previous_minutes": minutes(before.time),
        }

    def as_row(self) -> dict[str, Any]:
        hospital = self.hospital_name or str(self.hospital or "All")
        as_on_the_page = {
            "hours": round(self.now.hours, 1),
            "percent": round(self.now.percent, 1),
            "previous_hours": round(self.before.hours, 1),
        }
        return self.as_json() | {"hospital": hospital, "type": str(self.type or "Any")} | as_on_the_page


def minutes(time: timedelta) -> float:
    return round(time / MINUTE, 2)


def _paired(now: dict[Key, Figures], before: dict[Key, Figures]) -> dict[Key, tuple[Figures, Figures]]:
    return {key: (now.get(key, Figures()), before.get(key, Figures())) for key in now.keys() | before.keys()}


class Report:
    def __init__(self, period: Period, hospitals: QuerySet[Hospital], now: datetime, type: str = "") -> None:
        self.spans = Spans(period, hospitals, now, type)
        self.earlier = Spans(period.previous, hospitals, now, type)
        self.hospitals = list(hospitals)
        self.names = names.by_id(Hospital)
        self.types = list(DivertType.objects.all())

    @cached_property
    def for_crews(self) -> "Report":
        """The same report, of only the types that matter to crews."""
        some = copy(self)
        some.types = [type for type in self.types if type.matters_to_crews or type.closes]
        some.spans = self.spans.of_types([type.pk for type in some.types])
        some.earlier = self.earlier.of_types([type.pk for type in some.types])
        for name in ("total", "by_type", "by_hospital", "by_both"):
            vars(some).pop(name, None)
        return some

    @property
    def by_reference_type(self) -> list[Line]:
        return [line for line in self.by_type if line.type not in self.for_crews.types]

    @cached_property
    def total(self) -> Line:
        return Line(self.spans.total(), self.earlier.total())

    @cached_property
    def by_type(self) -> list[Line]:
        found = _paired(self.spans.by_type(), self.earlier.by_type())
        return [Line(*found[type.pk], type=type) for type in self.types if type.pk in found]

    @cached_property
    def by_hospital(self) -> list[Line]:
        found = _paired(self.spans.by_hospital(), self.earlier.by_hospital())
        lines = [
            Line(*found[hospital.pk], hospital, hospital_name=self.names[hospital.pk])
            for hospital in self.hospitals
            if hospital.pk in found
        ]
        return sorted(lines, key=lambda line: -line.now.seconds)

    @cached_property
    def by_both(self) -> list[Line]:
        found = _paired(self.spans.by_hospital_and_type(), self.earlier.by_hospital_and_type())
        lines = []
        for hospital in self.hospitals:
            for type in self.types:
                if figures := found.get((hospital.pk, type.pk)):
                    lines.append(Line(*figures, hospital, type, self.names[hospital.pk]))
        return [line for line in lines if line.now.count]
