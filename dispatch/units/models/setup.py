"""A center's settings and conditions."""

from datetime import datetime, timedelta

from django.db import models

from dispatch.profiles import loading
from dispatch.profiles.schema import Profile
from portal.core.prepared import first, prepared
from portal.region.models import Center, County, Hospital


class CenterSetup(models.Model):
    """How a center works. Its row is also the lock on the center's channels, logbook and casualties."""

    center = models.OneToOneField(Center, models.CASCADE, primary_key=True, related_name="setup")
    profile = models.CharField("SOP profile", max_length=50, default="ehsf")
    also_serves = models.ManyToManyField(
        County, blank=True, related_name="+", verbose_name="also patches for hospitals in"
    )
    hail_on = models.CharField("outside units hail on", max_length=50, blank=True)
    resource_hospital = models.ForeignKey(
        Hospital,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="If one hospital gives medical command for others. It and the receiving hospital back each other up.",
    )
    resource_counties = models.ManyToManyField(
        County, blank=True, related_name="+", verbose_name="it gives command for destinations in"
    )
    resource_exceptions = models.ManyToManyField(Hospital, blank=True, related_name="+", verbose_name="except for")
    cad_quiet_minutes = models.PositiveSmallIntegerField("say that the CAD is quiet after (minutes)", default=15)
    cad_seen_at = models.DateTimeField(null=True, editable=False)
    # Switched from the console.
    medevac_flying = models.BooleanField(default=False)
    severe_weather = models.BooleanField(default=False)
    air_priority = models.BooleanField(default=False)
    # The logbook's last entry, so that cutting entries off its end shows too.
    logbook_length = models.PositiveIntegerField(default=0, editable=False)
    logbook_digest = models.CharField(max_length=64, blank=True, editable=False)
    # The diverts that its stations were last paged about, where its SOP pages them.
    paged_diverts = models.JSONField(default=list, editable=False)
    # Set while a mass casualty incident limits patches.
    command_only = models.BooleanField(default=False)

    class Meta:
        verbose_name = "center setup"

    def __str__(self) -> str:
        return self.center.name

    @property
    def sop(self) -> Profile:
        return loading.named(self.profile)

    @property
    def sop_title(self) -> str:
        return self.sop.title

    @property
    def cad_quiet_from(self) -> datetime | None:
        if self.cad_seen_at is None:
            return None
        return self.cad_seen_at + timedelta(minutes=self.cad_quiet_minutes)

    @classmethod
    def of(cls, center: Center) -> "CenterSetup":
        return getattr(center, "setup", None) or cls.objects.get_or_create(center=center)[0]

    @classmethod
    def locked(cls, center: Center) -> "CenterSetup":
        found = first(_locked_setup(center))
        return found or cls.objects.select_for_update(no_key=True).get_or_create(center=center)[0]


@prepared
def _locked_setup(center: Center) -> models.QuerySet[CenterSetup]:
    return CenterSetup.objects.select_for_update(no_key=True).filter(center=center)
