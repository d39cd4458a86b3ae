from datetime import datetime, timedelta

from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from dispatch.profiles import loading
from dispatch.profiles.schema import Profile
from portal.accounts.models import User
from portal.core.logs import LogEntry
from portal.region.models import Agency, Center, County, Hospital, Located


class CenterSetup(models.Model):
    """How a center works. Its row is also the lock on the center's channels, logbook and casualties."""

    center = models.OneToOneField(Center, models.CASCADE, primary_key=True, related_name="setup")
    profile = models.CharField("SOP profile", max_length=50, default="ehsf")
    also_serves = models.ManyToManyField(
        County, blank=True, related_name="+", verbose_name="also patches for hospitals in"
    )
    hail_on = models.CharField("outside units hail on", max_length=50, blank=True)
    resource_hospital = models.ForeignKey(
        Hospital,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="If one hospital gives medical command for others. It and the receiving hospital back each other up.",
    )
    resource_counties = models.ManyToManyField(
        County, blank=True, related_name="+", verbose_name="it gives command for destinations in"
    )
    resource_exceptions = models.ManyToManyField(Hospital, blank=True, related_name="+", verbose_name="except for")
    cad_quiet_minutes = models.PositiveSmallIntegerField("say that the CAD is quiet after (minutes)", default=15)
    cad_seen_at = models.DateTimeField(null=True, editable=False)
    # Switched from the console.
    medevac_flying = models.BooleanField(default=False)
    severe_weather = models.BooleanField(default=False)
    air_priority = models.BooleanField(default=False)
    # The logbook's last entry, so that cutting entries off its end shows too.
    logbook_length = models.PositiveIntegerField(default=0, editable=False)
    logbook_digest = models.CharField(max_length=64, blank=True, editable=False)
    # Set while a mass casualty incident limits patches.
    command_only = models.BooleanField(default=False)

    class Meta:
        verbose_name = "center setup"

    def __str__(self) -> str:
        return self.center.name

    @property
    def sop(self) -> Profile:
        return loading.named(self.profile)

    @property
    def sop_title(self) -> str:
        return self.sop.title

    @property
    def cad_quiet_from(self) -> datetime | None:
        return self.cad_seen_at and self.cad_seen_at + timedelta(minutes=self.cad_quiet_minutes)

    @classmethod
    def of(cls, center: Center) -> "CenterSetup":
        return getattr(center, "setup", None) or cls.objects.get_or_create(center=center)[0]

    @classmethod
    def locked(cls, center: Center) -> "CenterSetup":
        return cls.objects.select_for_update(no_key=True).get_or_create(center=center)[0]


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
        return " ".join(filter(None, [self.code, self.reason, self.location and f"at {self.location}"]))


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
        level = self.values.get("level", self.unit.level if self.unit else "")
        parts += [level, self.values.get("apparatus", "")]
        if station := self.values.get("station"):
            parts.append(f"based at {station}")
        return ", ".join(part for part in parts if part)

    def asks_the_same_as(self, other: "RosterRequest") -> bool:
        return all(getattr(self, name) == getattr(other, name) for name in ("agency", "name", "record", "values"))
