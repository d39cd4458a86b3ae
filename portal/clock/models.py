from django.db import models
from django.utils.text import capfirst


class Pulse(models.Model):
    """The one row that says when a sweep last succeeded."""

    at = models.DateTimeField()
    # The start of the current unbroken run of sweeps.
    since = models.DateTimeField()
    # The latest time that the clock was found to have gone back, and by how many seconds.
    stepped_at = models.DateTimeField(null=True)
    stepped_by = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Swept at {self.at}"


class Failure(models.Model):
    """A record that one of the sweep's jobs can't finish. It holds nothing that the record or the error says."""

    job = models.CharField(max_length=100)
    # What people call its model, such as "incident".
    record_kind = models.CharField(max_length=100)
    record_id = models.BigIntegerField()
    # The class of the latest exception.
    error = models.CharField(max_length=100)
    since = models.DateTimeField()
    tries = models.PositiveIntegerField()
    next_at = models.DateTimeField()

    class Meta:
        ordering = ["since", "pk"]
        constraints = [models.UniqueConstraint(fields=["job", "record_id"], name="one_failure")]

    def __str__(self) -> str:
        return f"{self.job}: {self.record}"

    @property
    def record(self) -> str:
        return f"{capfirst(self.record_kind)} with ID {self.record_id}"
