from django.conf import settings
from django.db import models

from dispatch.patching.models import Trip


class ScriptedEvent(models.Model):
    """A CAD event that the demo's shift has yet to send."""

    due_at = models.DateTimeField()
    event = models.JSONField()

    def __str__(self) -> str:
        return self.event["id"]


class TakenPress(models.Model):
    """A crew's press that has been acted on. Its phone may not have heard so, and may send it again."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=40)
    taken_at = models.DateTimeField()
    # The trip that it began. Later presses name it by this key, since the phone doesn't know the trip's own.
    trip = models.ForeignKey(Trip, models.CASCADE, null=True, related_name="+")
    # What the phone was told to say, and where to go.
    words = models.TextField(blank=True)
    then = models.CharField(max_length=100, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="press_is_taken_once")]

    def __str__(self) -> str:
        return self.key
