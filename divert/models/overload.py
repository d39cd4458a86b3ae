from datetime import datetime, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone

from divert.models.diverts import Divert
from divert.rules.overload import Policy
from portal.core.logs import LogEntry
from portal.region.models import Hospital, Named


class Routing(models.TextChoices):
    ROTATION = "rotation", "by rotation"
    NEAREST = "nearest", "to the nearest hospital"
    REQUEST = "request", "by the patient's request"


class Area(Named):
    """Hospitals that share their ambulance patients."""

    hospitals = models.ManyToManyField(Hospital, related_name="areas")
    policy = models.CharField(
        "overload begins",
        max_length=10,
        default="all",
        choices=[
            ("all", "When all are on ED divert, until one comes off"),
            ("threshold", "When a number are on ED divert, for a fixed time"),
        ],
    )
    threshold = models.PositiveSmallIntegerField("that number", default=4, validators=[MinValueValidator(1)])
    minutes = models.PositiveSmallIntegerField(
        "that time (minutes)", default=240, validators=[MinValueValidator(5), MaxValueValidator(1440)]
    )
    exempt = models.ManyToManyField(
        Hospital,
        blank=True,
        related_name="+",
        help_text="With a fixed time, these count towards the number but may stay on divert.",
    )
    ends_diverts = models.BooleanField(
        "an overload ends ED diverts and bars new ones",
        default=False,
        help_text="Only with a fixed time. Otherwise the diverts stay on the board, overridden.",
    )
    warns_staff = models.BooleanField("tell staff when one more ED divert would start an overload", default=False)
    routing = models.CharField("patients then go", max_length=10, choices=Routing, default=Routing.ROTATION)
    last_turn = models.ForeignKey(Hospital, models.SET_NULL, null=True, editable=False, related_name="+")

    @property
    def members(self) -> list[Hospital]:
        return list(self.hospitals.filter(is_active=True))

    def rule(self, members: int) -> Policy:
        if self.policy == "all":
            return Policy(max(members, 1))
        return Policy(self.threshold, timedelta(minutes=self.minutes), self.ends_diverts)

    @property
    def in_words(self) -> str:
        return "All on ED divert" if self.policy == "all" else f"{self.threshold} on ED divert, for {self.minutes} min"


class Overload(models.Model):
    """A time when an area's hospitals must accept patients. Like a divert, it holds until `ends_at`."""

    class Cause(models.TextChoices):
        ALL = "all", "Every hospital on ED divert"
        THRESHOLD = "threshold", "Too many on ED divert"
        DECLARED = "declared", "Declared by an administrator"

    area = models.ForeignKey(Area, models.PROTECT, related_name="overloads")
    cause = models.CharField(max_length=10, choices=Cause)
    routing = models.CharField(max_length=10, choices=Routing)
    hospitals = models.ManyToManyField(Hospital, related_name="overloads")
    started_at = models.DateTimeField()
    ends_at = models.DateTimeField(db_index=True)
    bars_diverts = models.BooleanField(default=False)
    # Until its end has been logged.
    is_open = models.BooleanField(default=True)

    class Meta:
        ordering = ["started_at"]
        constraints = [models.UniqueConstraint(fields=["area"], condition=Q(is_open=True), name="one_overload")]

    def __str__(self) -> str:
        return f"Overload in {self.area}"

    @property
    def ended_at(self) -> datetime | None:
        return self.ends_at if self.ends_at <= timezone.now() else None

    @property
    def accepting(self) -> list[Hospital]:
        """Its hospitals, without any that is closed now."""
        hospitals = list(self.hospitals.all())
        # The board's query has already looked, which saves one for each overload.
        if not getattr(self, "has_closures", True):
            return hospitals
        closures = Divert.objects.filter(closes=True, hospital__in=hospitals, ends_at__gt=timezone.now())
        closed = set(closures.values_list("hospital", flat=True))
        return [hospital for hospital in hospitals if hospital.pk not in closed]

    @property
    def next_turn(self) -> Hospital | None:
        if self.routing != Routing.ROTATION:
            return None
        hospitals = list(self.hospitals.all())
        keys = [hospital.pk for hospital in hospitals]
        start = keys.index(self.area.last_turn_id) + 1 if self.area.last_turn_id in keys else 0
        accepting = self.accepting
        return next((hospital for hospital in hospitals[start:] + hospitals[:start] if hospital in accepting), None)


class OverloadEvent(LogEntry):
    overload = models.ForeignKey(Overload, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=10, choices=[(kind, kind) for kind in ("started", "ended", "lifted", "turn")])
    # Whose turn was taken.
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, blank=True, related_name="+")
    reason = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.overload} {self.kind}"
