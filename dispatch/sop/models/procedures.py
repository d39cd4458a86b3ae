from collections.abc import Iterator, Mapping
from datetime import datetime

from django.db import models
from django.db.models import Q
from django.urls import reverse

from dispatch.incidents.models import Incident, Rules, pinned
from dispatch.profiles.schema import Procedure, Profile, Step
from dispatch.sop.rules import deadlines, may_be_one_subject
from portal.core.logs import LogEntry
from portal.region.models import Center


class Occasion(models.Model):
    """Something rare that a center works through, under the rules that it began with."""

    center = models.ForeignKey(Center, models.PROTECT)
    incident = models.ForeignKey(Incident, models.PROTECT, null=True)
    rules = models.ForeignKey(Rules, models.PROTECT)
    is_drill = models.BooleanField(default=False)
    # A supervisor may put a drill off.
    delayed_until = models.DateTimeField(null=True)
    opened_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True
        ordering = ["-pk"]
        indexes = [models.Index(fields=["center"], condition=Q(closed_at=None), name="open_%(class)s")]

    @property
    def profile(self) -> Profile:
        return pinned(self.rules_id)

    @property
    def drill(self) -> str:
        return "DRILL: " if self.is_drill else ""


class ProcedureRun(Occasion):
    code = models.CharField(max_length=40)
    # Which unit, or what it is about.
    subject = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        title = self.drill + self.procedure.title
        return f"{title}, {self.subject}" if self.subject else title

    def get_absolute_url(self) -> str:
        return reverse("procedure", args=[self.pk])

    @property
    def procedure(self) -> Procedure:
        return next(each for each in self.profile.procedures if each.code == self.code)

    @property
    def done(self) -> dict[str, "StepDone"]:
        """The first time that each step was done."""
        return {entry.step: entry for entry in reversed(self.entries.all()) if entry.step}

    @property
    def is_sounding(self) -> bool:
        return self.procedure.alarm and self.done.keys().isdisjoint(self.procedure.silencing_steps)

    @property
    def silencing_step(self) -> Step:
        return next(step for step in self.procedure.steps if step.id in self.procedure.silencing_steps)

    @property
    def shown_from(self) -> datetime:
        return self.delayed_until or self.opened_at

    def may_repeat(self, other: "ProcedureRun") -> bool:
        """Whether both could be about one emergency."""
        is_same_kind = (self.center_id, self.code, self.is_drill) == (other.center_id, other.code, other.is_drill)
        return is_same_kind and may_be_one_subject(self.subject, other.subject)

    def deadlines(self, done: Mapping[str, "StepDone"]) -> Iterator[tuple[Step, datetime]]:
        """Gives each timed step that can be done, and when it is due. Nothing is due while a drill is put off."""
        done_at = {step: entry.at for step, entry in done.items()}
        for step, due_at in deadlines(self.procedure, self.opened_at, done_at):
            yield step, max(due_at, self.shown_from)


class StepDone(LogEntry):
    """A step, or with no `step` the run's start, delay or close."""

    run = models.ForeignKey(ProcedureRun, models.PROTECT, related_name="entries")
    step = models.CharField(max_length=40, blank=True)
    text = models.TextField()
    values = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text
