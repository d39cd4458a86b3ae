"""The region's lists of needs and of divert types."""

from collections.abc import Callable
from datetime import timedelta
from functools import cache, cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from divert.rules.limits import Limits
from portal.core.formats import length
from portal.core.prepared import has_rows
from portal.region.models import Capability, Coded, validate_short_texts

A_WEEK = 7 * 24 * 60
# What a report can ask about a time-critical patient.
QUESTIONS = {"onset": "onset or last known well", "stroke_scale": "stroke scale", "mechanism": "mechanism"}


@cache
def _record_check(capability_code: str) -> Callable[[], bool]:
    """Each capability has a query of its own."""
    return has_rows(lambda: Capability(code=capability_code).hospitals.filter(is_active=True))


class Need(Coded):
    """What a patient needs of a hospital."""

    GENERAL = "general"
    TRAUMA = "trauma"

    requires = models.ForeignKey(
        Capability,
        models.PROTECT,
        to_field="code",
        null=True,
        blank=True,
        help_text="Crews are told that a hospital without this isn't suited.",
    )

    is_time_critical = models.BooleanField(
        "time-critical", default=False, help_text="The ED gets its own sound and look, and its team is told."
    )
    # Keys of QUESTIONS.
    asks = models.JSONField(default=list, blank=True)

    def clean(self) -> None:
        super().clean()
        if unknown := [name for name in self.asks if name not in QUESTIONS]:
            raise ValidationError({"asks": f"There is no question “{unknown[0]}”. They are: {', '.join(QUESTIONS)}."})

    @cached_property
    def filters(self) -> bool:
        """Where no hospital has the capability on record, lacking it says nothing."""
        return self.requires is not None and _record_check(self.requires.code)()

    @property
    def covering_types(self) -> list["DivertType"]:
        return [kind for kind in DivertType.objects.all() if self.code in kind.covers]

    @property
    def covered_by(self) -> str:
        return ", ".join(kind.name for kind in self.covering_types if kind.is_active)

    def why_kept(self) -> str:
        if self.code == self.GENERAL:
            return "it stands for any patient whose need isn't given"
        names = ", ".join(kind.name for kind in self.covering_types)
        return f"these diverts cover it: {names}" if names else ""


def _minutes(label: str, **options: Any) -> Any:
    return models.PositiveIntegerField(label, validators=[MinValueValidator(1), MaxValueValidator(A_WEEK)], **options)


class DivertType(Coded):
    # The one that overloads count, and override.
    ED = "ed"

    meaning = models.CharField(max_length=200, help_text="One sentence, for the board's legend.")
    limit_minutes = _minutes(
        "ends by itself after (minutes)", default=480, help_text="A change applies from the next divert or renewal."
    )
    matters_to_crews = models.BooleanField(default=False, help_text="Otherwise it is for reference only.")
    # The codes of needs. A type that matters to crews and covers none has them ask first.
    covers = models.JSONField(default=list, blank=True)
    closes = models.BooleanField(
        "closes the hospital",
        default=False,
        help_text="For a fire or a flood. It covers every need, even in an overload.",
    )
    most_minutes = _minutes(
        "longest unbroken time (minutes)",
        null=True,
        blank=True,
        help_text="With renewals. Diverts less than 15 minutes apart count as one.",
    )
    cool_off_minutes = _minutes("wait before the next (minutes)", null=True, blank=True)
    reasons = models.JSONField(default=list, blank=True, validators=[validate_short_texts])
    needs_authorizer = models.BooleanField("staff must name who authorized it", default=False)
    needs_approval = models.BooleanField(
        default=False, help_text="It starts when an administrator, or a center that is an authority, approves."
    )
    color = models.CharField(max_length=10, choices=[("red", "Red"), ("blue", "Dark blue")], default="blue")
    trauma_centers_only = models.BooleanField(default=False)
    is_active = models.BooleanField("in use", default=True, help_text="Clear this to retire it. Its history stays.")

    @property
    def limit(self) -> timedelta:
        return timedelta(minutes=self.limit_minutes)

    @property
    def limits(self) -> Limits:
        return Limits.of_minutes(self.most_minutes, self.cool_off_minutes)

    @property
    def terms(self) -> dict[str, Any]:
        """What a divert of this type tells crews."""
        matters = self.matters_to_crews or self.closes
        return {"matters_to_crews": matters, "covers": list(self.covers) if matters else []}

    @property
    def rules_in_words(self) -> str:
        """The rules beyond its time limit, if the region has set any."""
        rules = []
        if self.closes:
            rules.append("closes the hospital")
        if self.needs_approval:
            rules.append("needs approval")
        if most := self.limits.most:
            rules.append(f"{length(most)} at most")
        if cool_off := self.limits.cool_off:
            rules.append(f"then {length(cool_off)} off")
        return ", ".join(rules)

    def clean(self) -> None:
        super().clean()
        known = list(Need.objects.values_list("code", flat=True))
        if unknown := [code for code in self.covers if code not in known]:
            raise ValidationError({"covers": f"There is no need “{unknown[0]}”. The needs are: {', '.join(known)}."})
        if self.covers or self.closes:
            self.matters_to_crews = True
