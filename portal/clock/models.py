from django.db import models


class Pulse(models.Model):
    """The one row that says when a sweep last succeeded."""

    at = models.DateTimeField()
    # The start of the current unbroken run of sweeps.
    since = models.DateTimeField()

    def __str__(self) -> str:
        return f"Swept at {self.at}"
