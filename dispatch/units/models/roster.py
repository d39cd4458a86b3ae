"""Stations, their units, and whether each unit is in service."""

from django.db import models
from django.db.models.functions import Lower

from portal.core.logs import LogEntry
from portal.region.models import Agency, Center, Located


class Station(Located):
    name = models.CharField(max_length=100)
    agency = models.ForeignKey(Agency, models.PROTECT)
    center = models.ForeignKey(Center, models.PROTECT, verbose_name="dispatched by")
    # When it last failed to crew a call, until it next answers one.
    failed_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = [Lower("name")]
        constraints = [
            models.UniqueConstraint(
                Lower("name"), "center", name="station_name", violation_error_message="That station already exists."
            )
        ]

    def __str__(self) -> str:
        return self.name


class Level(models.TextChoices):
    ALS = "ALS", "ALS"
    BLS = "BLS", "BLS"
    MICU = "MICU", "MICU (ALS or BLS)"
    QRS = "QRS", "QRS"
    FIRE = "FIRE", "Fire"


def goes_as(level: str) -> str:
    """A MICU counts as ALS unless it is sent as BLS."""
    return "ALS" if level == Level.MICU else level


class Unit(models.Model):
    name = models.CharField("radio name", max_length=40)
    center = models.ForeignKey(Center, models.PROTECT, verbose_name="dispatched by")
    # Empty for a unit that a CAD named and nobody has yet placed.
    agency = models.ForeignKey(Agency, models.PROTECT, null=True)
    station = models.ForeignKey(Station, models.PROTECT, null=True, blank=True)
    level = models.CharField("type", max_length=5, choices=Level, default=Level.BLS)
    apparatus = models.CharField(
        max_length=30, blank=True, help_text="For fire units: engine, truck, hazmat and so on."
    )
    is_active = models.BooleanField("on the roster", default=True)
    in_service = models.BooleanField(default=True, editable=False)
    service = models.ForeignKey("ServiceChange", models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        ordering = [Lower("name"), "pk"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "center",
                name="unit_name",
                violation_error_message="That center has a unit of that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class ServiceChange(LogEntry):
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="service_changes")
    in_service = models.BooleanField()
    code = models.CharField(max_length=10, blank=True)
    reason = models.CharField(max_length=200, blank=True)
    asked_by = models.CharField(max_length=150)
    location = models.CharField(max_length=200, blank=True)
    # Only a forecast: a unit comes back when someone says so. Empty is until further notice.
    until = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        parts = [self.code, self.reason]
        if self.location:
            parts.append(f"at {self.location}")
        return " ".join(part for part in parts if part)
