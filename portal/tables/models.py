from django.conf import settings
from django.db import models
from django.utils import timezone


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


class Import(models.Model):
    """An import that changed something."""

    title = models.CharField(max_length=100)
    file_name = models.CharField(max_length=255)
    # Empty when a command did it.
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    # The roles that its actor then had.
    scope = models.JSONField(default=list)
    at = models.DateTimeField(default=timezone.now)
    # Empty until it has finished.
    summary = models.TextField(blank=True)
    undone_at = models.DateTimeField(null=True)
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    undo_summary = models.TextField(blank=True)
    # What the undoing had to leave, a line for each record.
    kept = models.JSONField(default=list)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.title} from {self.file_name}" if self.file_name else self.title


class ImportStep(models.Model):
    """What one of an import's transactions did to one kind of record."""

    part_of = models.ForeignKey(Import, models.CASCADE, related_name="steps")
    model = models.CharField(max_length=100)
    # For each record's key, the values that it was given, or None where records aren't edited afterwards.
    added = models.JSONField(default=dict)
    # For each record's key, the fields that changed, each with its value before and after.
    changed = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.part_of}: {self.model}"
