from django.conf import settings
from django.db import models
from django.db.models import Q

from dispatch.prompts import kinds
from portal.region.models import Center


class Prompt(models.Model):
    """A deadline of a center's. Until it falls due it can be withdrawn; after that it stays as the record."""

    center = models.ForeignKey(Center, models.PROTECT)
    key = models.CharField(max_length=200)
    incident = models.ForeignKey("incidents.Incident", models.PROTECT, null=True, related_name="prompts")
    run = models.ForeignKey("sop.ProcedureRun", models.PROTECT, null=True, related_name="prompts")
    name = models.CharField(max_length=40)
    text = models.TextField()
    unit = models.CharField(max_length=40, blank=True)
    # The procedure that it offers to start.
    offers = models.CharField(max_length=40, blank=True)
    is_drill = models.BooleanField(default=False)
    due_at = models.DateTimeField()
    is_raised = models.BooleanField(default=False)
    escalate_at = models.DateTimeField()
    is_escalated = models.BooleanField(default=False)
    answered_at = models.DateTimeField(null=True)
    answered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    answer = models.CharField(max_length=100, blank=True)
    # Raised, until a late event showed that it was never due.
    is_moot = models.BooleanField(default=False)

    class Meta:
        # Its table and migrations are that app's.
        app_label = "sop"
        ordering = ["due_at", "pk"]
        constraints = [models.UniqueConstraint(fields=["center", "key"], name="one_prompt")]
        indexes = [
            models.Index(fields=["due_at"], condition=Q(is_raised=False), name="coming_prompts"),
            models.Index(fields=["center", "due_at"], condition=Q(answered_at=None), name="open_prompts"),
        ]

    def __str__(self) -> str:
        return f"{self.unit}: {self.text}" if self.unit else self.text

    @property
    def kind(self) -> kinds.Kind:
        return kinds.named(self.name)
