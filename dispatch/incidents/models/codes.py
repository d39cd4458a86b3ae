from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from dispatch.profiles.course import STATUSES
from dispatch.units.models import Unit
from portal.core.formats import words
from portal.region.models import Center, Hospital

# A code can also mean nothing to us, and stay a note.
TEACHABLE_STATUSES = [name for name in STATUSES if name != "turnover"]
TEACHABLE_STATUSES += ["status_ok", "acknowledged", "working_fire", "under_control", "closed", "reopened", "note"]


class CadCode(models.Model):
    """A CAD's own word for a hospital, a unit or a status."""

    center = models.ForeignKey(Center, models.CASCADE, related_name="cad_codes")
    code = models.CharField(max_length=170, help_text="As your CAD sends it. Letter case doesn't matter.")
    hospital = models.ForeignKey(Hospital, models.CASCADE, null=True, blank=True, related_name="+")
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, blank=True, related_name="+")
    status = models.CharField(
        max_length=20, blank=True, choices=[(name, words(name).capitalize()) for name in TEACHABLE_STATUSES]
    )

    class Meta:
        verbose_name = "CAD code"
        ordering = ["center", Lower("code")]
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                "center",
                condition=condition,
                name=f"one_{kind}_code",
                violation_error_message="That center already has this code.",
            )
            for kind, condition in [
                ("hospital", Q(hospital__isnull=False)),
                ("unit", Q(unit__isnull=False)),
                ("status", ~Q(status="")),
            ]
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def kind(self) -> str:
        if self.status:
            return "status"
        return "unit" if self.unit_id else "hospital"

    @property
    def meaning(self) -> str:
        return str(self.hospital or self.unit or words(self.status))
