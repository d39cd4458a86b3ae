from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

# The capability that the tick "Trauma center" stands for.
TRAUMA = "trauma"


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
    # When it wasn't on the board, as pairs of seconds since 1970. An open start or end is null.
    off_board = models.JSONField(default=list, blank=True, editable=False)
    # From imported lists, to know the hospital again after it is renamed.
    cms_id = models.CharField(max_length=40, blank=True, editable=False)
    list_id = models.CharField(max_length=40, blank=True, editable=False)
    # Which list that ID is from.
    list_key = models.CharField(max_length=8, blank=True, editable=False)

    @property
    def capabilities(self) -> dict[str, str]:
        """Each one's code and level. The level is empty where there is none, or it isn't known."""
        held = dict(self.capability_levels)
        trauma_level = held.pop(TRAUMA, "")
        if self.trauma_center:
            held[TRAUMA] = trauma_level
        return held

    @capabilities.setter
    def capabilities(self, held: dict[str, str]) -> None:
        self.capability_levels = held
        self.trauma_center = TRAUMA in held

    def note_whether_on_board(self, now: float) -> None:
        """Call this before saving one that is new, or may have left the board or come back."""
        if self._state.adding:
            self.off_board = [[None, None]]
        is_off = bool(self.off_board) and self.off_board[-1][1] is None
        if is_off and self.is_active:
            self.off_board = [*self.off_board[:-1], [self.off_board[-1][0], round(now)]]
        elif not is_off and not self.is_active:
            self.off_board = [*self.off_board, [round(now), None]]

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
