from django.conf import settings
from django.db import models

from portal.region.models import AtPlace, exactly_one


class Bulletin(AtPlace):
    """A short notice to chosen places. Its own place is its sender, and with none it is the region's."""

    text = models.CharField(max_length=200)
    posted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    posted_at = models.DateTimeField()
    ends_at = models.DateTimeField(db_index=True)
    wants_acknowledgement = models.BooleanField(default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text

    @property
    def sender(self) -> str:
        return str(self.hospital or self.center or "The region")


class Recipient(AtPlace):
    bulletin = models.ForeignKey(Bulletin, models.CASCADE, related_name="recipients")
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=exactly_one("hospital", "center", "agency"), name="sent_to_one")
        ]

    def __str__(self) -> str:
        return str(self.place)

    @property
    def must_acknowledge(self) -> bool:
        return self.bulletin.wants_acknowledgement and self.acknowledged_at is None
