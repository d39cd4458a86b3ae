from datetime import datetime, timedelta

from django.db import models

from portal.core.logs import LogEntry
from portal.region.models import Hospital

OLD_AFTER = timedelta(hours=2)


class Capacity(LogEntry):
    """What staff posted of the first two measures and the notice. `Load` has what stands now."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="capacities")
    free_beds = models.PositiveSmallIntegerField("free ED beds", null=True, blank=True)
    waiting = models.PositiveSmallIntegerField("patients waiting", null=True, blank=True)
    notice = models.CharField("notice for crews", max_length=140, blank=True)

    class Meta:
        verbose_name_plural = "capacities"

    def __str__(self) -> str:
        figures = [("Free ED beds", self.free_beds), ("Waiting", self.waiting)]
        parts = [f"{label}: {number}" for label, number in figures if number is not None]
        return " · ".join(filter(None, [*parts, self.notice]))

    @property
    def old_from(self) -> datetime:
        return self.at + OLD_AFTER
