from django.db import models
from django.urls import reverse

from dispatch.incidents.models import Incident
from portal.core.logs import LogEntry
from portal.region.models import Agency, Center, Place


class Complaint(models.Model):
    class State(models.TextChoices):
        FILED = "filed", "Awaiting review"
        DISMISSED = "dismissed", "No merit"
        REPRIMANDED = "reprimanded", "Reprimanded"
        LETTER = "letter", "Letter sent to the municipality"
        COMMISSIONERS = "commissioners", "Referred to the commissioners"
        CORRECTED = "corrected", "Corrected"

    # Each side is an agency, or if empty this center.
    center = models.ForeignKey(Center, models.PROTECT)
    filed_for = models.ForeignKey(Agency, models.PROTECT, null=True, related_name="+")
    against = models.ForeignKey(Agency, models.PROTECT, null=True, related_name="+")
    incident = models.ForeignKey(Incident, models.PROTECT, null=True)
    occurred_at = models.DateTimeField()
    problem = models.TextField(max_length=5000)
    officer = models.CharField(max_length=150)
    state = models.CharField(max_length=15, choices=State, default=State.FILED)
    reprimanded_at = models.DateTimeField(null=True)
    # Its place in a run of upheld complaints that are each less than a year apart.
    infraction = models.PositiveSmallIntegerField(null=True)
    # When the next step falls due, if it is still uncorrected.
    due_at = models.DateTimeField(null=True, db_index=True)
    is_prompted = models.BooleanField(default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Complaint {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("complaint", args=[self.pk])

    @property
    def complainant(self) -> Place:
        return self.filed_for or self.center

    @property
    def respondent(self) -> Place:
        return self.against or self.center

    @property
    def next_step(self) -> str:
        return "Write to the municipality" if self.state == self.State.REPRIMANDED else "Refer it to the commissioners"


class ComplaintStep(LogEntry):
    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="steps")
    text = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text
