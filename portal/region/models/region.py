from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q

from portal.core.prepared import first, prepared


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
    request_minutes = models.PositiveSmallIntegerField(
        "a request for approval lapses after (minutes)",
        default=15,
        validators=[MinValueValidator(1), MaxValueValidator(1440)],
        help_text="Only for diverts that need approval.",
    )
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
