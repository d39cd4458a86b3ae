from datetime import datetime, timedelta

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from divert import rules
from divert.models.policy import DivertType, Need
from portal.core.formats import when
from portal.core.logs import LogEntry
from portal.region.models import Hospital


class Divert(models.Model):
    """One unbroken divert, through all its renewals. DivertEvent is the log of how it got this way."""

    class Outcome(models.TextChoices):
        OPEN = "", "Still active"
        EXPIRED = "expired", "Expired"
        ENDED = "ended", "Ended early"
        REPLACED = "replaced", "Replaced"
        OVERRULED = "overruled", "Forced open"
        SUSPENDED = "suspended", "Ended by an overload"
        UNKNOWN = "unknown", "Not recorded"

    class Source(models.TextChoices):
        BOARD = "", "The board"
        LATE = "late", "Entered late"
        IMPORTED = "imported", "Imported"

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="diverts", db_index=False)
    type = models.ForeignKey(DivertType, models.PROTECT, related_name="diverts")
    started_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    # The expiry, or the earlier moment when someone ended it.
    ends_at = models.DateTimeField()
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.OPEN, blank=True)
    # An open divert holds one of its hospital's three slots, which lets the database enforce the limit.
    # A closure holds one beyond them.
    slot = models.PositiveSmallIntegerField(null=True, blank=True)
    # The type's rules as they stood, so that editing the type doesn't alter a running divert. An entry that was
    # never on the board has no terms of its own.
    closes = models.BooleanField(default=False)
    terms = models.JSONField(null=True, blank=True)
    # Until its staff have been reminded that it will lapse.
    remind_at = models.DateTimeField(null=True, blank=True)
    renewals = models.PositiveIntegerField(default=0)
    declared_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    reason = models.CharField(max_length=500, blank=True)
    authorized_by = models.CharField(max_length=150, blank=True)
    source = models.CharField(max_length=10, choices=Source, default=Source.BOARD, blank=True)
    # A mistaken entry stays, and is left out of every figure.
    is_void = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["hospital", "ends_at"]),
            # Holds all that a region's report reads, so that it never visits the table.
            models.Index(fields=["ends_at", "started_at", "hospital", "type", "renewals", "outcome", "is_void"]),
            models.Index(fields=["expires_at"], condition=Q(slot__isnull=False), name="open_diverts"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["hospital", "slot"], condition=Q(slot__isnull=False), name="one_per_slot"),
            models.UniqueConstraint(fields=["hospital", "type"], condition=Q(slot__isnull=False), name="one_per_type"),
            models.CheckConstraint(
                condition=Q(outcome="", slot__isnull=False, slot__range=(1, rules.MOST_AT_ONCE))
                | Q(outcome="", slot__isnull=False, slot__gt=rules.MOST_AT_ONCE, closes=True)
                | Q(~Q(outcome=""), slot__isnull=True),
                name="open_diverts_hold_a_slot",
            ),
            models.CheckConstraint(
                condition=Q(started_at__lte=F("ends_at"), ends_at__lte=F("expires_at")),
                name="divert_times_in_order",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.type} divert at {self.hospital}"

    @property
    def matters_to_crews(self) -> bool:
        return self.closes or (self.terms or self.type.terms)["matters_to_crews"]

    @property
    def covers(self) -> list[str]:
        return (self.terms or self.type.terms)["covers"]

    @property
    def may_cover_anyone(self) -> bool:
        """It matters to crews, but the region hasn't said for which patients."""
        return self.matters_to_crews and not self.covers and not self.closes

    @property
    def stops_trauma(self) -> bool:
        return self.closes or Need.TRAUMA in self.covers or self.type.trauma_centers_only

    @property
    def new_until(self) -> datetime:
        return self.started_at + rules.NEW_FOR

    @property
    def warn_from(self) -> datetime:
        return self.expires_at - rules.WARN_BEFORE

    @property
    def is_active(self) -> bool:
        return not self.outcome and timezone.now() < self.expires_at

    @property
    def how_it_ended(self) -> str:
        """The outcome in words, which is right even if the sweep hasn't yet recorded the expiry."""
        if self.outcome or self.is_active:
            return self.Outcome(self.outcome).label
        return self.Outcome.EXPIRED.label

    @property
    def lasted(self) -> timedelta:
        return min(self.ends_at, timezone.now()) - self.started_at


class DivertEvent(LogEntry):
    class Kind(models.TextChoices):
        DECLARED = "declared"
        RENEWED = "renewed"
        ENDED = "ended"
        REPLACED = "replaced"
        EXPIRED = "expired"
        OVERRULED = "overruled"
        SUSPENDED = "suspended", "ended by an overload"
        ENTERED = "entered", "entered late"
        VOIDED = "voided"

    divert = models.ForeignKey(Divert, models.PROTECT, related_name="events")
    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="divert_events")
    kind = models.CharField(max_length=10, choices=Kind)
    # The divert's expiry as this change left it.
    expires_at = models.DateTimeField()
    reason = models.CharField(max_length=500, blank=True)
    authorized_by = models.CharField(max_length=150, blank=True)
    # When a backup center acted for the hospital.
    phoned_in_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.divert} {self.kind}"

    @property
    def headline(self) -> str:
        happened = self.get_kind_display().lower()
        if self.kind in (self.Kind.ENTERED, self.Kind.VOIDED):
            return f"{self.divert.type} of {when(self.divert.started_at)} {happened}"
        return f"{self.divert.type} {happened}"

    @property
    def duration(self) -> timedelta:
        """The time asked for, or, when the divert ends, the time that it lasted."""
        if self.kind in (self.Kind.DECLARED, self.Kind.RENEWED):
            return self.expires_at - self.at
        return self.divert.lasted
