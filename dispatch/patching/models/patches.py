from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q

from dispatch.patching.models.trips import ANSWER_WITHIN, Trip
from portal.region.models import Center, Hospital

LEFT_OPEN_AFTER = timedelta(minutes=10)
HELD_TOO_LONG = timedelta(minutes=30)
KINDS = [("notification", "Notification"), ("command", "Medical command")]


class RadioChannel(models.Model):
    """A line of a center's channel plan."""

    class Use(models.TextChoices):
        DIRECT = "direct", "Direct: the center's own units get it without a dispatcher"
        PRIMARY = "primary", "Primary"
        SECONDARY = "secondary", "Secondary"
        OVERFLOW = "overflow", "Overflow"
        LIFE = "life", "Only where waiting threatens life (class 1)"
        CHOSEN = "chosen", "Only when a dispatcher chooses it"
        NEVER = "never", "Never for a patch"

    center = models.ForeignKey(Center, models.CASCADE, related_name="radio_channels")
    name = models.CharField(max_length=50)
    use = models.CharField(max_length=10, choices=Use, default=Use.PRIMARY)
    position = models.PositiveSmallIntegerField("order within that use", default=1)
    note = models.CharField(max_length=100, blank=True, help_text="Its frequency and tone, or what it is kept for.")
    kind = models.CharField("only for this kind of patch", max_length=12, blank=True, choices=KINDS)
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, blank=True, verbose_name="only for this hospital")
    priority = models.CharField(
        "only for these classes", max_length=4, blank=True, choices=[("high", "1 and 2"), ("low", "3 and 4")]
    )
    skip_for_medevac = models.BooleanField("skip while the medevac helicopter is flying", default=False)

    class Meta:
        ordering = ["center", "pk"]
        constraints = [models.UniqueConstraint(fields=["center", "name"], name="channel_name")]

    def __str__(self) -> str:
        return self.name


class Patch(models.Model):
    trip = models.ForeignKey(Trip, models.PROTECT, related_name="patches")
    center = models.ForeignKey(Center, models.PROTECT)
    # Who is on the other end. For command, it may not be the destination.
    hospital = models.ForeignKey(Hospital, models.PROTECT)
    fallback = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=12, choices=KINDS)
    request_id = models.CharField(max_length=64, blank=True, db_index=True)
    requested_at = models.DateTimeField(db_index=True)
    # Held only while the patch is open; the name stays.
    channel = models.OneToOneField(RadioChannel, models.PROTECT, null=True, related_name="patch")
    channel_name = models.CharField(max_length=50, blank=True)
    assigned_at = models.DateTimeField(null=True)
    alerted_at = models.DateTimeField(null=True)
    alerts = models.PositiveSmallIntegerField(default=0)
    # Cleared by each alert.
    answered_at = models.DateTimeField(null=True)
    is_held = models.BooleanField(default=False)
    cleared_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["trip__patient_class", "kind", "requested_at", "pk"]  # "command" sorts first.
        verbose_name_plural = "patches"
        indexes = [models.Index(fields=["center"], condition=Q(cleared_at=None), name="open_patches")]

    def __str__(self) -> str:
        return f"Patch for {self.trip}"

    @property
    def state(self) -> str:
        if self.cleared_at:
            return "cleared"
        if not self.assigned_at:
            return "waiting"
        if not self.alerted_at:
            return "assigned"
        return "answered" if self.answered_at else "alerted"

    @property
    def unanswered_from(self) -> datetime | None:
        if self.answered_at:
            return None
        return (self.alerted_at or self.requested_at) + ANSWER_WITHIN

    @property
    def left_open_from(self) -> datetime | None:
        if not self.assigned_at:
            return None
        allowed = HELD_TOO_LONG if self.is_held else LEFT_OPEN_AFTER
        return self.assigned_at + allowed


class Submission(models.Model):
    """One sending of a request or an update, kept so that a resend can be told from a change."""

    patch = models.ForeignKey(Patch, models.CASCADE, related_name="submissions")
    request_id = models.CharField(max_length=64, blank=True, db_index=True)
    # A keyed hash of all that it said.
    digest = models.CharField(max_length=64)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Submission {self.pk}"
