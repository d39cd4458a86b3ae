"""The base of every log: entries are added, never changed or removed."""

from typing import Any, NoReturn

from django.conf import settings
from django.db import models
from django.utils import timezone


class LogIsPermanent(Exception):
    def __init__(self) -> None:
        super().__init__("A log entry can't be changed or deleted. Add a correction instead.")


class LogQuerySet(models.QuerySet):
    def update(self, **kwargs: Any) -> NoReturn:
        raise LogIsPermanent

    def delete(self) -> NoReturn:
        raise LogIsPermanent


class LogEntry(models.Model):
    at = models.DateTimeField(default=timezone.now)
    recorded_at = models.DateTimeField(default=timezone.now)
    # Empty when the clock or a command did it.
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")

    objects = LogQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise LogIsPermanent
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise LogIsPermanent
