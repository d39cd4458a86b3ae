"""Requests to join another county's roster."""

from django.db import models
from django.utils import timezone

from dispatch.units.models.roster import Station, Unit
from portal.accounts.models import User
from portal.region.models import Agency, Center


class RosterRequest(models.Model):
    """A unit or a station that an agency asks another county's center to take."""

    class Kind(models.TextChoices):
        UNIT = "unit"
        STATION = "station"

    class State(models.TextChoices):
        WAITING = "waiting"
        AGREED = "agreed"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    center = models.ForeignKey(Center, models.CASCADE, related_name="+")
    agency = models.ForeignKey(Agency, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=100)
    # The one to move or change. Both are empty for a new one.
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, related_name="+")
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="+")
    # The fields to set, beside the center and the agency. A unit's station is given by name.
    values = models.JSONField(default=dict)
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    settled_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    settled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.kind} “{self.name}”"

    @property
    def record(self) -> Unit | Station | None:
        return self.unit or self.station

    @property
    def details(self) -> str:
        """What agreeing would do, in words."""
        record = self.record
        if record is None:
            parts = [f"A new {self.kind}"]
        elif record.center_id != self.center_id:
            parts = [f"Moves from {record.center}"]
        else:
            parts = [f"Already here as {record}"]
        if self.unit and self.values.get("is_active"):
            parts.append("back on the roster")
        present_level = self.unit.level if self.unit else ""
        parts.append(self.values.get("level", present_level))
        parts.append(self.values.get("apparatus", ""))
        if station := self.values.get("station"):
            parts.append(f"based at {station}")
        return ", ".join(part for part in parts if part)

    def asks_the_same_as(self, other: "RosterRequest") -> bool:
        return all(getattr(self, name) == getattr(other, name) for name in ("agency", "name", "record", "values"))
