from datetime import datetime
from typing import TypedDict

from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse

from dispatch.patching.models import Trip
from dispatch.profiles.schema import CasualtyLevel
from dispatch.sop.models.procedures import Occasion
from portal.core.formats import counted
from portal.core.logs import LogEntry
from portal.region.models import Hospital

# In the order of the patient classes 1, 2 and 3.
TRIAGE = ["immediate", "delayed", "minor"]


class MassCasualty(Occasion):
    location = models.CharField(max_length=200)
    patient_count = models.PositiveSmallIntegerField()
    # The resources that have been sent, which stay so at any level.
    sent = models.JSONField(default=list)

    class Meta(Occasion.Meta):
        verbose_name_plural = "mass casualty incidents"

    def __str__(self) -> str:
        return f"{self.drill}Mass casualty at {self.location}"

    def get_absolute_url(self) -> str:
        return reverse("mci", args=[self.pk])

    @property
    def level(self) -> CasualtyLevel | None:
        return self.profile.mass_casualty.level_for(self.patient_count)

    @property
    def size(self) -> str:
        patients = counted(self.patient_count, "patient")
        if self.level:
            return f"{patients}, {self.level.name}"
        return patients

    @property
    def resources(self) -> list[tuple[str, bool]]:
        """Each resource of this level or already sent, and whether it has been sent."""
        listed = self.level.resources if self.level else []
        return [(name, name in self.sent) for name in dict.fromkeys([*listed, *self.sent])]


class Places(TypedDict):
    """A hospital's places for one triage class."""

    triage: str
    offered: int
    assigned: int
    left: int


class Poll(models.Model):
    """How many patients one hospital can take."""

    mci = models.ForeignKey(MassCasualty, models.PROTECT, related_name="polls")
    hospital = models.ForeignKey(Hospital, models.PROTECT)
    asked_at = models.DateTimeField()
    answered_at = models.DateTimeField(null=True)
    immediate = models.PositiveSmallIntegerField(default=0)
    delayed = models.PositiveSmallIntegerField(default=0)
    minor = models.PositiveSmallIntegerField(default=0)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["mci", "hospital"], name="one_poll")]

    def __str__(self) -> str:
        return str(self.hospital)

    @property
    def places(self) -> list[Places]:
        here = [patient.triage for patient in self.mci.patients.all() if patient.holds_a_place(self.hospital_id)]
        places = []
        for triage in TRIAGE:
            offered = getattr(self, triage)
            assigned = here.count(triage)
            places.append(Places(triage=triage, offered=offered, assigned=assigned, left=offered - assigned))
        return places

    @property
    def shown_from(self) -> datetime:
        return self.mci.delayed_until or self.asked_at


class Patient(models.Model):
    mci = models.ForeignKey(MassCasualty, models.PROTECT, related_name="patients")
    tag = models.CharField("triage tag", max_length=30)
    triage = models.CharField(max_length=10, choices=[(name, name.title()) for name in TRIAGE])
    trip = models.OneToOneField(Trip, models.PROTECT, related_name="casualty")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(Lower("tag"), "mci", name="one_tag")]

    def __str__(self) -> str:
        return f"Tag {self.tag}"

    def holds_a_place(self, hospital_id: int) -> bool:
        if self.trip.hospital_id != hospital_id or self.trip.outcome == Trip.Outcome.CANCELLED:
            return False
        return not self.mci.closed_at

    @property
    def progress(self) -> str:
        if self.trip.outcome:
            return self.trip.get_outcome_display()
        if self.trip.arrived_at:
            return "Arrived"
        if self.trip.acknowledged_at:
            return "ED acknowledged"
        return "On the way"


class CasualtyEvent(LogEntry):
    mci = models.ForeignKey(MassCasualty, models.PROTECT, related_name="events")
    text = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text
