from django.conf import settings
from django.db import models


class Upload(models.Model):
    """A file held between its preview and its import."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    discard_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.name


class SavedMapping(models.Model):
    """Which header is which column, remembered for files with the same header row."""

    signature = models.CharField(max_length=64, unique=True)
    mapping = models.JSONField()

    def __str__(self) -> str:
        return self.signature
