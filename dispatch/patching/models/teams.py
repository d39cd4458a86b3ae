from django.db import models
from django.db.models import Q

from dispatch.patching.models.trips import Trip
from divert.models import Need
from portal.alerts.models import Channel
from portal.region.models import Hospital


class Team(models.Model):
    """Whom a hospital calls in for a time-critical need."""

    name = models.CharField(max_length=60, help_text="Its messages start with this, such as Cath lab team.")
    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="teams")
    need = models.ForeignKey(Need, models.PROTECT, related_name="+")
    channel = models.ForeignKey(Channel, models.PROTECT, verbose_name="send to")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Activation(models.Model):
    """A time when an ED was told that a time-critical patient was coming. Its report counts these."""

    trip = models.ForeignKey(Trip, models.PROTECT, related_name="activations")
    need = models.ForeignKey(Need, models.PROTECT, related_name="+")
    at = models.DateTimeField(db_index=True)
    answered_at = models.DateTimeField(null=True)
    # The patient went elsewhere, or turned out to have another need.
    stood_down_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["trip"], condition=Q(stood_down_at=None), name="one_activation")]

    def __str__(self) -> str:
        return f"Activation {self.pk}"
