import re
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.deconstruct import deconstructible

from portal.core.prepared import first, prepared


def read_breaks(text: str) -> list[int]:
    return [int(number) for number in text.replace(",", " ").split()]


@deconstructible
@dataclass
class RisingNumbers:
    count: int = 0

    def __call__(self, text: str) -> None:
        is_numbers = re.fullmatch(r"[0-9]{1,4}([, ]+[0-9]{1,4}){0,9}", text)
        if not is_numbers or read_breaks(text) != sorted(set(read_breaks(text))):
            raise ValidationError("Give whole numbers in rising order, with commas between them.")
        if self.count and len(read_breaks(text)) != self.count:
            raise ValidationError(f"Give {self.count} numbers.")


def breaks(name: str, default: str, count: int = 0) -> Any:
    return models.CharField(name, max_length=60, default=default, validators=[RisingNumbers(count)])


class Region(models.Model):
    """The one row of region-wide settings."""

    name = models.CharField("region's name", max_length=100, default="Our region")
    idle_minutes = models.PositiveSmallIntegerField(
        "sign out after (minutes idle)",
        default=15,
        validators=[MinValueValidator(2), MaxValueValidator(720)],
        help_text="Terminals are shared, so an unused one goes back to the public board.",
    )
    shift_hours = models.PositiveSmallIntegerField(
        "a crew's phone stays signed in for (hours)",
        default=12,
        validators=[MaxValueValidator(72)],
        help_text="From choosing a unit, with or without signal. With 0, it signs out when idle, like any other.",
    )
    offload_minutes = models.PositiveSmallIntegerField(
        "offload standard (minutes)",
        default=30,
        validators=[MinValueValidator(1)],
        help_text="From an ambulance's arrival to the transfer of care.",
    )
    retention_days = models.PositiveSmallIntegerField(
        "erase patient details after (days)",
        default=30,
        validators=[MinValueValidator(1)],
        help_text="The times stay. Shortening this erases older details at once, for good.",
    )
    caller_days = models.PositiveSmallIntegerField(
        "erase callers' names and numbers after (days)",
        default=365,
        help_text="From closed incidents, for good. With 0, they are kept.",
    )
    request_minutes = models.PositiveSmallIntegerField(
        "a request for approval lapses after (minutes)",
        default=15,
        validators=[MinValueValidator(1), MaxValueValidator(1440)],
        help_text="Only for diverts that need approval.",
    )
    offload_percent = models.PositiveSmallIntegerField(
        "the offload standard must be met this often (percent)",
        default=90,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
        help_text="It is judged by month.",
    )
    offload_bands = breaks("bands of offload times (minutes)", "20, 30, 60, 120")
    delay_ambulances = models.PositiveSmallIntegerField(
        "flag an offload delay when this many ambulances are waiting",
        default=0,
        validators=[MaxValueValidator(99)],
        help_text="With 0, none is flagged.",
    )
    delay_minutes = models.PositiveSmallIntegerField(
        "and each has waited (minutes)", default=30, validators=[MinValueValidator(1), MaxValueValidator(300)]
    )
    shows_load = models.BooleanField("show ED load, the view of the whole region", default=False)
    # Which parts of that view need no sign-in.
    public_load = models.JSONField(default=list, blank=True)
    occupancy_levels = breaks("occupancy's levels go up to (percent)", "75, 100, 130", count=3)
    nedocs_levels = breaks("NEDOCS's levels go up to", "20, 60, 100, 140, 180", count=5)
    has_bulletins = models.BooleanField("administrators, centers and hospitals can post bulletins", default=False)
    # The first day of the latest month whose review was announced.
    review_announced_for = models.DateField(null=True, editable=False)
    admins_need_codes = models.BooleanField("administrators must use an authenticator app", default=False)
    backed_up_at = models.DateTimeField(null=True, editable=False)
    is_demo = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_region")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Region":
        return first(_regions()) or cls(pk=1)

    @classmethod
    def locked(cls) -> "Region":
        return cls.objects.select_for_update().get_or_create(pk=1)[0]


@prepared
def _regions() -> models.QuerySet[Region]:
    return Region.objects.all()
