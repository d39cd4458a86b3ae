from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from portal.core.prepared import first, prepared

LONGEST_SHORT_TEXT = 80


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


def validate_short_texts(texts: list[str]) -> None:
    seen = set()
    for text in texts:
        if not text.strip() or len(text) > LONGEST_SHORT_TEXT or not text.isprintable():
            raise ValidationError(f"Each must be one line of 1 to {LONGEST_SHORT_TEXT} characters.")
        if text.casefold() in seen:
            raise ValidationError(f"“{text}” is there twice.")
        seen.add(text.casefold())


class Coded(models.Model):
    """An entry in one of the lists that make up a region's policy. Other records, and files, hold its code."""

    name = models.CharField(max_length=40)
    code = models.SlugField(max_length=40, unique=True, help_text="Its name in the API. It can't be changed later.")
    position = models.PositiveSmallIntegerField("place in lists", default=100, validators=[MaxValueValidator(32767)])

    class Meta:
        abstract = True
        ordering = ["position", "name"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        others = type(self)._default_manager.exclude(pk=self.pk)
        if self.pk is None and (alike := others.filter(code__iexact=self.code).exclude(code=self.code).first()):
            raise ValidationError({"code": f"It differs from “{alike.code}” only in its capitals."})
        if others.filter(name__iexact=self.name).exists():
            raise ValidationError({"name": f"Another {self._meta.verbose_name} has that name."})

    def why_kept(self) -> str:
        """Why it can't be deleted, if something holds its code in a way that the database doesn't guard."""
        return ""


class Capability(Coded):
    """A kind of care that only some hospitals give."""

    TRAUMA = "trauma"

    levels = models.JSONField(default=list, blank=True, validators=[validate_short_texts])

    class Meta(Coded.Meta):
        verbose_name_plural = "capabilities"

    @property
    def hospitals(self) -> models.QuerySet["Hospital"]:
        if self.code == self.TRAUMA:
            return Hospital.objects.filter(trauma_center=True)
        return Hospital.objects.filter(capability_levels__has_key=self.code)

    @property
    def levels_in_words(self) -> str:
        return ", ".join(self.levels)

    def at_level(self, level: str) -> str:
        """Gives short words such as "Burn", "Stroke (primary)" or "Trauma center (level 1)"."""
        if not level:
            return self.name
        return f"{self.name} (level {level})" if level.isdecimal() else f"{self.name} ({level})"

    def clean(self) -> None:
        super().clean()
        for hospital in self.hospitals:
            level = hospital.capabilities[self.code]
            if level and level not in self.levels:
                raise ValidationError({"levels": f"{hospital} has the level “{level}”. Change that first."})

    def why_kept(self) -> str:
        if self.code == self.TRAUMA:
            return "it is what makes a hospital a trauma center"
        hospital = self.hospitals.first()
        return f"{hospital} has it" if hospital else ""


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
    # Read and set it through `capabilities`.
    capability_levels = models.JSONField(default=dict, blank=True, editable=False)
    address = models.CharField(max_length=200, blank=True)
    zip_code = models.CharField(
        "ZIP code",
        max_length=10,
        blank=True,
        validators=[RegexValidator(r"^[0-9]{5}(-[0-9]{4})?$", "Use five digits, like 17602.")],
    )
    # The middle of that ZIP code, which stands in for missing coordinates.
    zip_latitude = models.FloatField(null=True, blank=True, editable=False)
    zip_longitude = models.FloatField(null=True, blank=True, editable=False)

    is_active = models.BooleanField(
        "on the board",
        default=True,
        help_text="Clear this for a hospital that has closed. Its history stays.",
    )
    # From imported lists, to know the hospital again after it is renamed.
    cms_id = models.CharField(max_length=40, blank=True, editable=False)
    list_id = models.CharField(max_length=40, blank=True, editable=False)

    @property
    def capabilities(self) -> dict[str, str]:
        """Each one's code and level. The level is empty where there is none, or it isn't known."""
        held = dict(self.capability_levels)
        trauma_level = held.pop(Capability.TRAUMA, "")
        if self.trauma_center:
            held[Capability.TRAUMA] = trauma_level
        return held

    @capabilities.setter
    def capabilities(self, held: dict[str, str]) -> None:
        self.capability_levels = held
        self.trauma_center = Capability.TRAUMA in held

    @property
    def is_approximate(self) -> bool:
        return self.latitude is None and self.zip_latitude is not None

    @property
    def position(self) -> tuple[float, float] | None:
        if self.latitude is not None or self.zip_latitude is None or self.zip_longitude is None:
            return super().position
        return self.zip_latitude, self.zip_longitude

    @property
    def position_in_words(self) -> str:
        if self.position is None:
            return "Missing"
        return "Approximate" if self.is_approximate else "Exact"


class Center(Place):
    KIND = "center"
    TITLES = ("Dispatcher", "Shift supervisor")

    is_backup = models.BooleanField(
        "backup center", default=False, help_text="Its dispatchers can change any hospital's status when it phones in."
    )
    is_authority = models.BooleanField(
        "authority",
        default=False,
        help_text="Its dispatchers answer requests for approval, and can impose a divert or force a hospital open.",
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
