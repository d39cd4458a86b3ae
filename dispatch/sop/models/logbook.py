import hashlib
import json
from datetime import UTC

from django.db import models

from portal.core.logs import LogEntry
from portal.region.models import Center


class LogbookEntry(LogEntry):
    class Category(models.TextChoices):
        GENERAL = "general"
        EQUIPMENT = "equipment"
        DISCREPANCY = "discrepancy", "Discrepancy report"
        HANDOVER = "handover"
        REPLY = "reply"
        CONDITION = "condition", "Air priority and conditions"
        PROCEDURE = "procedure"
        ANNOUNCEMENT = "announcement"

    center = models.ForeignKey(Center, models.PROTECT)
    number = models.PositiveIntegerField()
    category = models.CharField(max_length=15, choices=Category)
    text = models.TextField(max_length=5000)
    # The name as it was, which the hash covers.
    author = models.CharField(max_length=150)
    reply_to = models.ForeignKey("self", models.PROTECT, null=True, related_name="replies")
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["center", "number"], name="logbook_number")]

    def __str__(self) -> str:
        return f"Entry {self.number}"

    def digest_after(self, previous: str) -> str:
        """Stored digests depend on this exact form, so it must never change."""
        times = [moment.astimezone(UTC).isoformat() for moment in (self.at, self.recorded_at)]
        content = [previous, self.center_id, self.number, *times, self.actor_id, self.author, self.category]
        return hashlib.sha256(json.dumps([*content, self.text, self.reply_to_id]).encode()).hexdigest()


class Announcement(models.Model):
    """An informational message, to be read out on these days."""

    center = models.ForeignKey(Center, models.PROTECT)
    text = models.CharField(max_length=500)
    first_day = models.DateField()
    last_day = models.DateField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text
