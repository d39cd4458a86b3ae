from django.db import models

from dispatch.profiles.course import Event
from dispatch.units.models import Unit
from portal.accounts.models import User
from portal.core.logs import LogEntry
from portal.region.models import Center, Hospital


class IncidentEvent(LogEntry):
    incident = models.ForeignKey("incidents.Incident", models.PROTECT, related_name="events")
    center = models.ForeignKey(Center, models.PROTECT, db_index=False)
    key = models.CharField(max_length=100)
    name = models.CharField(max_length=20)
    unit = models.CharField(max_length=40, blank=True)
    data = models.JSONField(default=dict)
    # What its unit's and its hospital's names meant when it arrived.
    roster_unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="+", db_index=False)
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+", db_index=False)
    # Of the event as a CAD sent it, to tell a repeat from a reused ID.
    digest = models.CharField(max_length=32, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["center", "key"], name="one_event")]

    def __str__(self) -> str:
        return f"{self.unit} {self.name}".strip()

    def as_event(self) -> Event:
        return Event(
            self.key, self.name, self.at, self.unit, self.data, self.actor_id, self.roster_unit_id, self.hospital_id
        )


class WaitingEvent(models.Model):
    """An event of a large batch that has been accepted whole, until it is added to its incident."""

    center = models.ForeignKey(Center, models.PROTECT, db_index=False)
    incident_number = models.CharField(max_length=40)
    key = models.CharField(max_length=100)
    name = models.CharField(max_length=20)
    at = models.DateTimeField()
    unit = models.CharField(max_length=40, blank=True)
    data = models.JSONField(default=dict)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    digest = models.CharField(max_length=32)
    accepted_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["center", "key"], name="one_waiting_event")]
        indexes = [models.Index(fields=["center", "incident_number"])]

    def __str__(self) -> str:
        return f"{self.unit} {self.name}".strip()

    def as_event(self) -> Event:
        return Event(self.key, self.name, self.at, self.unit, self.data, self.actor_id)
