"""The stored link between a unit's part in a call and its trips."""

from django.db import models

from dispatch.incidents.models.responses import Response
from dispatch.patching.models import Trip
from portal.region.models import Hospital


class Passenger(models.Model):
    """A patient whom a person put aboard a unit, by a report or a triage tag."""

    # The latest of their trips with this unit, which holds their report.
    trip = models.ForeignKey(Trip, models.PROTECT, related_name="+")
    boarded_at = models.DateTimeField()
    bound_for = models.ForeignKey(Hospital, models.PROTECT, related_name="+", db_index=False)
    # When a person or the clock settled their trip apart from the unit's status.
    parted_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Passenger {self.pk}"


class Transport(models.Model):
    """Links a trip to the unit's part in a call."""

    trip = models.OneToOneField(Trip, models.PROTECT, related_name="transport")
    response = models.ForeignKey(Response, models.PROTECT, related_name="transports")
    # Empty while only the unit's status says that there is a patient.
    passenger = models.ForeignKey(Passenger, models.PROTECT, null=True, related_name="transports")
    # The trip's stage as the unit's statuses left it. If the trip now differs, something else has moved it.
    stage = models.CharField(max_length=12)
    # Whether the unit's next status would apply to this trip.
    is_aboard = models.BooleanField(default=True)

    def __str__(self) -> str:
        return str(self.trip)
