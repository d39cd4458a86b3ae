"""What goes through the region's authorities. The public sees only that a hospital is forced open."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from divert.models.diverts import Divert
from divert.models.policy import DivertType
from portal.core.formats import when
from portal.core.logs import LogEntry
from portal.region.models import Hospital

# A hospital's pages tell it for this long of an order, or that its request came to nothing.
NEWS_SHOWN_FOR = timedelta(minutes=15)


class DivertRequest(models.Model):
    """A declaration that awaits approval. Like a divert, it lapses by the clock."""

    class Outcome(models.TextChoices):
        WAITING = "", "Waiting"
        APPROVED = "approved"
        REFUSED = "refused"
        LAPSED = "lapsed"
        WITHDRAWN = "withdrawn"

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="divert_requests")
    type = models.ForeignKey(DivertType, models.PROTECT, related_name="+")
    mode = models.CharField(max_length=10)
    minutes = models.PositiveIntegerField(null=True, blank=True)
    reason = models.CharField(max_length=500, blank=True)
    authorized_by = models.CharField(max_length=150, blank=True)
    phoned_in_by = models.CharField(max_length=150, blank=True)
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    requested_at = models.DateTimeField()
    # When it lapses, or the earlier moment when it was answered.
    ends_at = models.DateTimeField(db_index=True)
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.WAITING, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["hospital", "type"], condition=Q(outcome=""), name="one_request_per_type")
        ]

    def __str__(self) -> str:
        return f"request for {self.type} divert at {self.hospital}"

    @property
    def length(self) -> timedelta:
        """The time asked for, within the type's limit as it is now."""
        return min(timedelta(minutes=self.minutes), self.type.limit) if self.minutes else self.type.limit

    @property
    def shown_until(self) -> datetime:
        return self.ends_at + NEWS_SHOWN_FOR


class OpenOrder(models.Model):
    """A time when a hospital is forced open. It holds until `ends_at`."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="open_orders")
    started_at = models.DateTimeField()
    ends_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(started_at__lte=F("ends_at")), name="order_times_in_order")]

    def __str__(self) -> str:
        return f"{self.hospital} forced open"


class AuthorityEvent(LogEntry):
    class Kind(models.TextChoices):
        REQUESTED = "requested", "requested"
        APPROVED = "approved", "approved"
        REFUSED = "refused", "refused"
        LAPSED = "lapsed", "request lapsed"
        WITHDRAWN = "withdrawn", "request withdrawn"
        IMPOSED = "imposed", "imposed"
        FORCED_OPEN = "forced_open", "Forced open"
        RELEASED = "released", "No longer forced open"

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="authority_events")
    kind = models.CharField(max_length=12, choices=Kind)
    type = models.ForeignKey(DivertType, models.PROTECT, null=True, blank=True, related_name="+")
    # The one that was approved or imposed.
    divert = models.ForeignKey(Divert, models.PROTECT, null=True, blank=True, related_name="authority_events")
    until = models.DateTimeField(null=True, blank=True)
    reason = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.type} divert {self.get_kind_display()}" if self.type else self.get_kind_display()

    @property
    def shown_until(self) -> datetime:
        return min(self.at + NEWS_SHOWN_FOR, self.until or self.at)

    @property
    def headline(self) -> str:
        if self.kind == self.Kind.FORCED_OPEN and self.until:
            return f"{self} until {when(self.until)}"
        return str(self)
