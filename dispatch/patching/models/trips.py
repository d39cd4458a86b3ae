from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q

from dispatch.units.models import Unit
from divert.models import Need
from divert.models.policy import QUESTIONS
from portal.core.logs import LogEntry
from portal.region.models import Agency, Center, Hospital

ANSWER_WITHIN = timedelta(minutes=1)
LATE_AFTER = timedelta(minutes=1)
LONGEST_BAY = 20
LONGEST_MESSAGE = 200


def measured(label: str, most: int, least: int = 0) -> Any:
    """Zero is a value; only None is a blank."""
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return models.PositiveSmallIntegerField(label, null=True, blank=True, validators=limits)


class PatientReport(models.Model):
    """Everything about the patient, which is all erased after the retention period. There is no name.

    A field that is added here is asked for, shown, sent on and erased with the rest. Give it `blank=True`.
    """

    class Class(models.IntegerChoices):
        LIFE_THREATENING = 1, "Life-threatening"
        SERIOUS = 2, "Serious but stable"
        MINOR = 3, "Minor"
        PROBABLE_DEATH = 4, "Probable death"

    patient_class = models.PositiveSmallIntegerField(choices=Class, null=True)
    complaint = models.CharField("chief complaint", max_length=200)
    need = models.ForeignKey(Need, models.PROTECT, to_field="code", null=True, blank=True, related_name="+")
    age = measured("age", 130)
    age_unit = models.CharField("in", max_length=6, blank=True, choices=[("months", "months"), ("days", "days")])
    sex = models.CharField(
        max_length=7, blank=True, choices=[(sex, sex.title()) for sex in ("female", "male", "other")]
    )
    onset = models.CharField(QUESTIONS["onset"], max_length=40, blank=True)
    stroke_scale = models.CharField(QUESTIONS["stroke_scale"], max_length=60, blank=True)
    mechanism = models.CharField(QUESTIONS["mechanism"], max_length=200, blank=True)
    pulse = measured("pulse", 350)
    blood_pressure = models.CharField(max_length=15, blank=True)
    respirations = measured("respirations", 120)
    spo2 = measured("SpO₂", 100)
    gcs = measured("GCS", 15, 3)
    history = models.CharField(max_length=500, blank=True)
    medications = models.CharField(max_length=500, blank=True)
    allergies = models.CharField(max_length=500, blank=True)
    findings = models.CharField(max_length=500, blank=True)
    ecg = models.CharField("ECG", max_length=500, blank=True)
    treatment = models.CharField(max_length=500, blank=True)
    patient_count = measured("number of patients", 99, 1)
    entry_criteria = models.CharField("trauma entry criteria", max_length=500, blank=True)
    trauma_bands = models.CharField("trauma band numbers", max_length=100, blank=True)
    transport_mode = models.CharField(max_length=6, blank=True, choices=[("ground", "Ground"), ("air", "Air")])

    class Meta:
        abstract = True

    @property
    def headline(self) -> str:
        age = ""
        if self.age is not None:
            age = f"{self.age} {self.age_unit or 'years'}"
        return ", ".join(part for part in [age, self.sex, self.complaint] if part)

    @property
    def details(self) -> list[tuple[str, object]]:
        """The label and value of each detail that the crew gave."""
        fields = [field for field in PatientReport._meta.fields if field.name in REPORT_DETAILS]
        values = [(str(field.verbose_name), getattr(self, field.name)) for field in fields]
        return [(label, value) for label, value in values if value not in (None, "")]


REPORT = [field.name for field in PatientReport._meta.fields]
# The request form and the ED's card lay these out by hand, at the top.
REPORT_HEADLINE = ["patient_class", "complaint", "need", "age", "age_unit", "sex"]
# They list the rest below, in the model's order.
REPORT_DETAILS = [name for name in REPORT if name not in REPORT_HEADLINE]


class Trip(PatientReport):
    """One unit taking a patient to one hospital. A redirect ends it and begins another."""

    class Outcome(models.TextChoices):
        OPEN = "", "Open"
        TRANSFERRED = "transferred", "Care transferred"
        REDIRECTED = "redirected", "Going elsewhere"
        CANCELLED = "cancelled", "Not coming"
        UNFINISHED = "unfinished", "Not marked"

    # The unit is empty when it is from outside the roster.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="trips")
    unit_name = models.CharField(max_length=40)
    agency = models.ForeignKey(Agency, models.PROTECT, null=True)
    # The center that the unit works for, within which its name means something.
    unit_center = models.ForeignKey(Center, models.PROTECT, null=True, related_name="+")
    # The center that patches for the hospital.
    center = models.ForeignKey(Center, models.PROTECT)
    hospital = models.ForeignKey(Hospital, models.PROTECT)
    incident_number = models.CharField(max_length=40, blank=True, db_index=True)
    # In a mass casualty, where one unit carries several patients.
    casualty_tag = models.CharField(max_length=30, blank=True)
    is_drill = models.BooleanField(default=False)
    # The hospital's status, in words, when the crew set out for it.
    status_then = models.CharField(max_length=200)
    # Its verdict then, or when the patient's need was last changed. Empty if the trip is older than verdicts.
    verdict_then = models.CharField(max_length=10, blank=True)
    # The last other verdict of which the crew's devices were told.
    verdict_told = models.CharField(max_length=10, blank=True)
    started_at = models.DateTimeField(db_index=True)
    # When this unit took the patient, if that is later.
    boarded_at = models.DateTimeField(null=True)
    # When the report was written, if it then waited for a signal.
    written_at = models.DateTimeField(null=True)
    eta = models.DateTimeField(null=True)
    acknowledged_at = models.DateTimeField(null=True)
    # Where the ED wants the patient taken.
    bay = models.CharField(max_length=LONGEST_BAY, blank=True)
    arrived_at = models.DateTimeField(null=True, db_index=True)
    ended_at = models.DateTimeField(null=True)
    outcome = models.CharField(max_length=12, choices=Outcome, default=Outcome.OPEN, blank=True)
    # A hospital goes on seeing that a patient isn't coming until someone there has noted it.
    unnoted = models.BooleanField(default=False)
    # Its unit has gone on to another call or patient, and nobody marked this arrival.
    is_left_behind = models.BooleanField(default=False)
    is_erased = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["hospital"], condition=Q(outcome=""), name="open_trips"),
            models.Index(fields=["unit_center"], condition=Q(outcome=""), name="centers_open_trips"),
            models.Index(fields=["hospital"], condition=Q(unnoted=True), name="unnoted_trips"),
            models.Index(fields=["started_at"], condition=Q(is_erased=False), name="unerased_trips"),
        ]

    def __str__(self) -> str:
        return f"{self.unit_name} to {self.hospital}"

    @property
    def stage(self) -> str:
        """A trip is `coming`, then `waiting`, and then has its outcome."""
        if self.outcome:
            return self.outcome
        return "waiting" if self.arrived_at else "coming"

    @property
    def judged_as(self) -> str:
        """The need that its verdict is for."""
        return self.need_id or Need.GENERAL

    @property
    def is_time_critical(self) -> bool:
        return self.need is not None and self.need.is_time_critical

    @property
    def bay_in_words(self) -> str:
        return f"bay {self.bay}" if self.bay[:1].isdigit() else self.bay

    @property
    def late_from(self) -> datetime | None:
        return self.eta + LATE_AFTER if self.eta else None

    @property
    def is_reported(self) -> bool:
        return self.patient_class is not None

    @property
    def unstated_tag(self) -> str:
        """A casualty's tag, once the crew's own complaint has replaced the one that gave it."""
        return "" if self.complaint.endswith(f"tag {self.casualty_tag}") else self.casualty_tag

    @property
    def aboard_since(self) -> datetime:
        return self.boarded_at or self.started_at

    @property
    def same_unit(self) -> Q:
        """Selects trips by this one's unit."""
        if self.unit_id:
            return Q(unit=self.unit_id)
        return Q(unit=None, unit_center=self.unit_center_id, unit_name__iexact=self.unit_name)

    @property
    def unanswered_from(self) -> datetime | None:
        if self.acknowledged_at or self.arrived_at:
            return None
        return self.started_at + ANSWER_WITHIN


class TripEvent(LogEntry):
    """What was done about a trip or its patches. It holds nothing about the patient."""

    trip = models.ForeignKey(Trip, models.PROTECT, related_name="events")
    text = models.CharField(max_length=300)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class TripMessage(models.Model):
    """Words between a crew and the ED. They are the patient's details, so they are no log: they get erased."""

    trip = models.ForeignKey(Trip, models.PROTECT, related_name="messages")
    at = models.DateTimeField()
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False)
    sender = models.CharField(max_length=8, choices=[("crew", "Crew"), ("center", "Dispatch"), ("hospital", "ED")])
    text = models.CharField(max_length=LONGEST_MESSAGE)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Message {self.pk}"


class Decision(LogEntry):
    """What was decided when a patient asked for a hospital that was diverting."""

    unit = models.ForeignKey(Unit, models.PROTECT)
    agency = models.ForeignKey(Agency, models.PROTECT, null=True)
    center = models.ForeignKey(Center, models.PROTECT)
    incident_number = models.CharField("incident number (optional)", max_length=40, blank=True)
    # The hospital that was asked for.
    hospital = models.ForeignKey(Hospital, models.PROTECT, verbose_name="hospital that the patient asked for")
    status_then = models.CharField(max_length=200)
    physician = models.CharField("physician consulted", max_length=150)
    destination = models.ForeignKey(Hospital, models.PROTECT, related_name="+", verbose_name="final destination")
    against_advice = models.BooleanField("against medical advice", default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Divert decision {self.pk}"
