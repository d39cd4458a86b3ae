from django.db import models
from django.db.models import Q

from portal.region.models import Hospital


class OffloadDelay(models.Model):
    """A time when enough ambulances had each waited long enough. Screens read it from the trips; this is its record."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="+")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["hospital"], condition=Q(ended_at=None), name="one_open_delay")]

    def __str__(self) -> str:
        return f"Offload delay at {self.hospital}"
