"""The numbers that hospitals report about how full they are."""

from datetime import datetime, timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from divert.rules.load import NEVER_REPORTED, Stored
from portal.core.formats import full_when
from portal.region.models import Coded, Hospital

# These are worked out, or are part of a post, so no measure may have them as its code.
RESERVED = ("occupancy", "nedocs", "at", "notice", "shown", "resourceType")
# These have their own routes, and are on every region's form to start with.
FIRST_TWO = ("free_beds", "waiting")
MOST_MINUTES = 7 * 24 * 60


class Measure(Coded):
    is_active = models.BooleanField("in use", default=True)
    due_minutes = models.PositiveSmallIntegerField(
        "due every (minutes)",
        null=True,
        blank=True,
        validators=[MinValueValidator(5), MaxValueValidator(MOST_MINUTES)],
        help_text="A hospital that is overdue is reminded. Empty for none; a number then goes stale after two hours.",
    )
    is_total = models.BooleanField("a bed total", default=False, help_text="It never goes stale, and can't be zero.")
    has_decimals = models.BooleanField("it can have decimals", default=False)
    most = models.PositiveIntegerField(
        "the most that it can be", default=999, validators=[MinValueValidator(1), MaxValueValidator(1_000_000)]
    )
    for_crews = models.BooleanField("show it under the hospital's status, to people who are signed in", default=False)
    loinc = models.CharField(
        "LOINC code",
        max_length=12,
        blank=True,
        validators=[RegexValidator(r"^[0-9]{1,7}-[0-9]\Z", "A LOINC code is like 112508-7.")],
        help_text="Its name in a FHIR MeasureReport.",
    )

    def clean(self) -> None:
        super().clean()
        if self.code in RESERVED:
            raise ValidationError({"code": f"“{self.code}” has a meaning of its own. Choose another code."})
        if self.is_total and self.due_minutes:
            raise ValidationError({"due_minutes": "A bed total is never due."})
        if self.loinc and Measure.objects.filter(loinc=self.loinc).exclude(pk=self.pk).exists():
            raise ValidationError({"loinc": "Another measure has that code."})

    def why_kept(self) -> str:
        if self.code in FIRST_TWO or Load.objects.filter(latest__has_key=self.code).exists():
            return "hospitals report it. Clear “In use” instead"
        return ""


class Load(models.Model):
    """A hospital's latest numbers. It is one row, so that a post is one write and the regional view one read."""

    hospital = models.OneToOneField(Hospital, models.CASCADE, primary_key=True, related_name="+")
    # For each measure's code: a `Stored`, as a list.
    latest = models.JSONField(default=dict)
    notice = models.CharField(max_length=140, blank=True)
    notice_at = models.DateTimeField(null=True)
    # The last 12 hours of the figure that the regional view draws: its code, and a value for each half hour.
    trail = models.JSONField(default=dict)
    # What it has never reported is due from here.
    watched_since = models.DateTimeField()
    remind_at = models.DateTimeField(null=True, db_index=True)
    reminded_at = models.DateTimeField(null=True)
    # The latest request to update now that it has answered.
    answered = models.ForeignKey("RollCall", models.SET_NULL, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"The load of {self.hospital}"

    def stored(self, code: str) -> Stored:
        return Stored(*self.latest[code]) if code in self.latest else NEVER_REPORTED

    def sent_by(self, feed: "Feed") -> dict[str, Stored]:
        return {code: self.stored(code) for code in self.latest if self.stored(code).feed_id == feed.pk}


class Feed(models.Model):
    """A hospital's own system. Its token can post that hospital's measures, and do nothing else."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="feeds")
    name = models.CharField(max_length=100, help_text="For example: bed management system.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    quiet_minutes = models.PositiveSmallIntegerField(
        "it counts as quiet after (minutes)",
        default=30,
        validators=[MinValueValidator(2), MaxValueValidator(MOST_MINUTES)],
        help_text="Its numbers are then stale, and your managers are told.",
    )
    # The time of its newest report.
    heard_at = models.DateTimeField(null=True, editable=False)
    # Until its hospital has been told that it is quiet.
    tell_at = models.DateTimeField(null=True, editable=False, db_index=True)

    class Meta:
        ordering = ["hospital__name", "name"]

    def __str__(self) -> str:
        return self.name

    @property
    def quiet_from(self) -> datetime | None:
        return self.heard_at + timedelta(minutes=self.quiet_minutes) if self.heard_at else None

    @property
    def state(self) -> str:
        if self.heard_at is None:
            return "Nothing yet"
        return f"{'Last report' if self.tell_at else 'Quiet since'} {full_when(self.heard_at)}"


class Reading(models.Model):
    """What one post said. Those of a program are thinned as they age."""

    hospital = models.ForeignKey(Hospital, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    values = models.JSONField()
    # What the charts draw, as it then stood.
    occupancy = models.FloatField(null=True)
    nedocs = models.FloatField(null=True)
    waiting = models.FloatField(null=True)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    # The ID of the feed that sent it, which may since have been revoked, or 0.
    source = models.PositiveBigIntegerField(default=0)
    keep_until = models.DateTimeField(null=True, db_index=True)

    class Meta:
        # With the figures too, a chart never visits the table.
        indexes = [models.Index(fields=["hospital", "at", "occupancy", "waiting"])]

    def __str__(self) -> str:
        return f"{self.hospital} at {full_when(self.at)}"


class RollCall(models.Model):
    """A request that every hospital update its numbers now."""

    asked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    reason = models.CharField(max_length=140, blank=True)
    at = models.DateTimeField()
    ends_at = models.DateTimeField(db_index=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"The request of {full_when(self.at)}"
