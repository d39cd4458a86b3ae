import base64
import secrets
import uuid
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from portal.alerts.kinds import Alert
from portal.region.models import AtPlace, exactly_one


class Owned(AtPlace):
    """Belongs to one person or one place."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, blank=True)
    name = models.CharField(max_length=100)

    class Meta:
        abstract = True
        ordering = ["name"]
        constraints = [
            models.CheckConstraint(
                condition=exactly_one("user", "hospital", "center", "agency"), name="%(class)s_owner"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def owner(self) -> Any:
        return self.user or self.place


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


class Channel(Owned):
    kind = models.CharField(
        max_length=10,
        default="email",
        choices=[("email", "E-mail"), ("apprise", "SMS, Teams, Slack and others (Apprise)"), ("webhook", "Webhook")],
    )
    # A URL here is a secret: it is never shown again or logged.
    address = models.CharField(max_length=2000)
    secret = models.CharField(max_length=100, default=new_secret, editable=False)
    direct = models.BooleanField(
        "also gets its owner's own messages", default=True, help_text="Such as a reminder that a divert will lapse."
    )


class Subscription(Owned):
    channel = models.ForeignKey(Channel, models.PROTECT, null=True, blank=True)
    kinds = models.JSONField(default=list)
    # For each facet, the choices wanted. None chosen means any.
    filters = models.JSONField(default=dict, blank=True)

    def wants(self, alert: Alert) -> bool:
        limited = [(set(self.filters[facet]), tags) for facet, tags in alert.tags.items() if self.filters.get(facet)]
        return alert.kind in self.kinds and all(chosen.intersection(tags) for chosen, tags in limited)

    @property
    def goes_to(self) -> str:
        return str(self.channel or ("Own e-mail" if self.user else "Every member's e-mail"))


class Message(models.Model):
    """The outbox: one alert for one receiver."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"
        DROPPED = "dropped", "No longer true"

    # The same on every try, so that a receiver can tell a repeat.
    key = models.UUIDField(default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    channel = models.ForeignKey(Channel, models.CASCADE, null=True)
    # Messages of one lane go one at a time, so a dead receiver holds up only its own.
    lane = models.CharField(max_length=30)
    kind = models.CharField(max_length=40)
    title = models.TextField()
    body = models.TextField(blank=True)
    path = models.CharField(max_length=300)
    data = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    tries = models.PositiveIntegerField(default=0)
    # When it is next tried. While it is claimed, when the claim expires.
    next_at = models.DateTimeField(default=timezone.now)
    claim = models.CharField(max_length=32, blank=True)
    error = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["lane", "next_at"], condition=Q(state="waiting"), name="waiting_messages")]

    def __str__(self) -> str:
        return self.title

    @property
    def receiver(self) -> str:
        return str(self.channel or self.user)

    @property
    def link(self) -> str:
        return settings.SITE_URL + self.path
