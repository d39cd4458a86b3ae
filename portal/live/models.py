from django.db import models


class Topic(models.Model):
    """Something that screens show, and the version at which it last changed."""

    name = models.CharField(primary_key=True, max_length=100)
    version = models.BigIntegerField(default=0, db_index=True)

    def __str__(self) -> str:
        return self.name
