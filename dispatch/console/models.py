from django.db import models


class ScriptedEvent(models.Model):
    """A CAD event that the demo's shift has yet to send."""

    due_at = models.DateTimeField()
    event = models.JSONField()

    def __str__(self) -> str:
        return self.event["id"]
