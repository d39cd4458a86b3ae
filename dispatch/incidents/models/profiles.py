import hashlib
from functools import lru_cache

import msgspec
from django.db import models

from dispatch.profiles.schema import Profile


class Rules(models.Model):
    """A profile as it stood, so that an incident keeps the rules that it was opened under."""

    digest = models.CharField(primary_key=True, max_length=64)
    content = models.JSONField()

    class Meta:
        verbose_name_plural = "rules"

    def __str__(self) -> str:
        return self.content["title"]

    @classmethod
    def pin(cls, profile: Profile) -> str:
        digest = hashlib.sha256(msgspec.json.encode(profile)).hexdigest()
        if not cls.objects.filter(pk=digest).exists():
            Rules.objects.bulk_create([Rules(digest, msgspec.to_builtins(profile))], ignore_conflicts=True)
        return digest


@lru_cache(maxsize=64)
def pinned(digest: str) -> Profile:
    return msgspec.convert(Rules.objects.get(pk=digest).content, Profile)
