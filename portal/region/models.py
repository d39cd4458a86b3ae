from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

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
    admins_need_codes = models.BooleanField("administrators must use an authenticator app", default=False)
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


class Named(models.Model):
    name = models.CharField(max_length=150)
    # Never changes, since links and outside scripts hold it.
    slug = models.SlugField(max_length=170, unique=True, editable=False)

    class Meta:
        abstract = True
        ordering = [Lower("name"), "slug"]

    def __str__(self) -> str:
        return self.name


def degrees(limit: int) -> dict[str, Any]:
    return {"null": True, "blank": True, "validators": [MinValueValidator(-limit), MaxValueValidator(limit)]}


class Located(models.Model):
    latitude = models.FloatField(**degrees(90))
    longitude = models.FloatField(**degrees(180))

    class Meta:
        abstract = True

    @property
    def position(self) -> tuple[float, float] | None:
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude

    def clean(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise ValidationError("Give both latitude and longitude, or neither.")


class Division(Named):
    class Meta(Named.Meta):
        constraints = [
            models.UniqueConstraint(
                Lower("name"), name="division_name", violation_error_message="That division already exists."
            )
        ]


class County(Named, Located):
    state = models.CharField(
        max_length=2,
        blank=True,
        validators=[RegexValidator(r"^[A-Z]{2}$", "Use two capital letters, like PA.")],
    )

    class Meta(Named.Meta):
        verbose_name_plural = "counties"
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "state",
                name="county_name",
                violation_error_message="That county already exists.",
            )
        ]


class Place(Named):
    """Somewhere that people belong: a hospital, a center or an agency."""

    KIND: ClassVar[str]
    # What its users and its managers are called.
    TITLES: ClassVar[tuple[str, str]]

    county = models.ForeignKey(County, models.PROTECT, null=True, blank=True)
    phone = models.CharField(max_length=40, blank=True)

    class Meta(Named.Meta):
        abstract = True

    @property
    def key(self) -> str:
        return f"{self.KIND}/{self.pk}"


class Hospital(Place, Located):
    KIND = "hospital"
    TITLES = ("User", "Manager")

    division = models.ForeignKey(Division, models.PROTECT, null=True, blank=True)
    trauma_center = models.BooleanField(default=False)
    medical_command = models.BooleanField("gives medical command", default=False)
    address = models.CharField(max_length=200, blank=True)

    is_active = models.BooleanField(
        "on the board",
        default=True,
        help_text="Clear this for a hospital that has closed. Its history stays.",
    )
    # From imported lists, to know the hospital again after it is renamed.
    cms_id = models.CharField(max_length=40, blank=True, editable=False)
    list_id = models.CharField(max_length=40, blank=True, editable=False)


class Center(Place):
    KIND = "center"
    TITLES = ("Dispatcher", "Shift supervisor")

    is_backup = models.BooleanField(
        "backup center", default=False, help_text="Its dispatchers can change any hospital's status when it phones in."
    )

    class Meta(Place.Meta):
        verbose_name = "comm center"


class Agency(Place):
    KIND = "agency"
    TITLES = ("Crew", "Officer")

    class Meta(Place.Meta):
        verbose_name_plural = "agencies"


PLACES: tuple[type[Place], ...] = (Hospital, Center, Agency)


class AtPlace(models.Model):
    """A row that belongs to a place of any kind."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, blank=True)
    center = models.ForeignKey(Center, models.PROTECT, null=True, blank=True)
    agency = models.ForeignKey(Agency, models.PROTECT, null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def place(self) -> Place:
        place = self.hospital or self.center or self.agency
        assert place
        return place


def exactly_one(*fields: str) -> Q:
    """The condition that one of these fields is set, and the rest are null."""
    choices = [Q(**{f"{field}__isnull": field != chosen for field in fields}) for chosen in fields]
    return Q(*choices, _connector=Q.OR)
