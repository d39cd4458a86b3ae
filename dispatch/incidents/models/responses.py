from datetime import datetime
from typing import Any

from django.db import models
from django.db.models import Q

from dispatch.incidents.models.incidents import Incident
from dispatch.profiles.course import RELEASING
from dispatch.units.models import Unit
from portal.region.models import Agency

# The statuses whose first time a response keeps, in their usual order.
TIMES = [
    "dispatched",
    "crew_confirmed",
    "responding",
    "staged",
    "on_scene",
    "patient_contact",
    "transporting",
    "at_hospital",
    "care_transferred",
    "available",
    "at_station",
    "cancelled",
]
# A unit that is off its call in one of these was stood down, and didn't finish it.
CALLED_OFF = ["dispatched", "crew_confirmed", "responding", "staged", "cancelled", "turnover"]


def moment() -> Any:
    return models.DateTimeField(null=True)


class Response(models.Model):
    """One unit's part in an incident. It keeps its key however the incident's events change."""

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="responses")
    # Empty for a unit that isn't on the roster.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="responses")
    unit_name = models.CharField(max_length=40)
    agency = models.ForeignKey(Agency, models.PROTECT, null=True)
    # Its place among the incident's, by when each began.
    position = models.PositiveIntegerField(default=0)
    level = models.CharField(max_length=5)
    status = models.CharField(max_length=20)
    status_at = moment()
    is_active = models.BooleanField(default=False)
    hospital = models.CharField(max_length=170, blank=True)
    dispatched = moment()
    crew_confirmed = moment()
    responding = moment()
    staged = moment()
    on_scene = moment()
    patient_contact = moment()
    transporting = moment()
    at_hospital = moment()
    care_transferred = moment()
    available = moment()
    at_station = moment()
    cancelled = moment()
    # When it came off the call, by a status of its own or the incident's closing.
    released_at = moment()

    class Meta:
        ordering = ["position", "pk"]
        indexes = [
            models.Index(fields=["unit"], condition=Q(is_active=True), name="active_responses"),
            models.Index(
                fields=["unit", "released_at"], condition=Q(released_at__isnull=False), name="released_responses"
            ),
        ]

    def __str__(self) -> str:
        return self.unit_name

    @property
    def radio_name(self) -> str:
        return self.unit.name if self.unit else self.unit_name

    @property
    def may_answer(self) -> bool:
        """Whether it takes a status. One that was turned over can still crew up and respond."""
        return self.is_active or (self.status == "turnover" and self.incident.is_open)

    @property
    def is_called_off(self) -> bool:
        return not self.may_answer and self.status in CALLED_OFF

    @property
    def ended_with_incident(self) -> bool:
        """Whether the incident's closing released the unit, and no status of its own."""
        return not self.is_active and self.status not in RELEASING

    @property
    def began_at(self) -> datetime:
        return min((at for _, at in self.times), default=self.status_at)

    @property
    def times(self) -> list[tuple[str, datetime]]:
        return [(name, at) for name in TIMES if (at := getattr(self, name))]

    @property
    def is_out_of_order(self) -> bool:
        # A crew may be confirmed, staged or cancelled at any point.
        moments = [at for name, at in self.times if name not in ("crew_confirmed", "staged", "cancelled")]
        return moments != sorted(moments)
