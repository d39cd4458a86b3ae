import base64
import secrets
import uuid

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from portal.accounts.models import Shift, User
from portal.alerts.kinds import Alert
from portal.region.models import AtPlace, Place, exactly_one


class Owned(AtPlace):
    """A record that belongs to one person or one place."""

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
    def owner(self) -> User | Place:
        return self.user or self.place


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


class Channel(Owned):
    PUSH = "push"

    kind = models.CharField(
        max_length=10,
        default="email",
        choices=[
            ("email", "E-mail"),
            ("apprise", "SMS, Teams, Slack and others (Apprise)"),
            ("webhook", "Webhook"),
            (PUSH, "Notifications on a device"),
        ],
    )
    # A URL here is a secret: it is never shown again or logged.
    address = models.CharField(max_length=2000)
    secret = models.CharField(max_length=100, default=new_secret, editable=False)
    # What a device's messages are encrypted with.
    keys = models.JSONField(default=dict, editable=False)
    direct = models.BooleanField(
        "also gets its owner's own messages", default=True, help_text="Such as a reminder that a divert will lapse."
    )

    # Why its last message failed for good, until one goes through.
    trouble = models.CharField(max_length=300, blank=True, editable=False)
    # Its receiver has said that it wants no more. Only a test is then sent.
    is_stopped = models.BooleanField(default=False, editable=False)

    @property
    def state(self) -> str:
        if self.is_stopped:
            return f"Stopped until a test works. {self.trouble}"
        return f"Failing. {self.trouble}" if self.trouble else ""

    @property
    def is_off(self) -> bool:
        """A device that has been turned off is kept only for the subscriptions that name it."""
        return not self.address

    @property
    def kind_in_words(self) -> str:
        return f"{self.get_kind_display()}, turned off" if self.is_off else self.get_kind_display()


class Following(models.Model):
    """A device is told the news of the unit or the ED whose page it last opened, for about a shift."""

    channel = models.OneToOneField(Channel, models.CASCADE)
    topic = models.CharField(max_length=40, db_index=True)
    until = models.DateTimeField()
    # Ending the shift, as for a lost phone, ends this too.
    shift = models.ForeignKey(Shift, models.CASCADE, null=True, related_name="+")

    def __str__(self) -> str:
        return self.topic


class PushKey(models.Model):
    """The one key that signs this server's pushes. It is in the database so that a restore keeps devices working."""

    pem = models.TextField()

    def __str__(self) -> str:
        return "The push key"


class Subscription(Owned):
    channel = models.ForeignKey(Channel, models.PROTECT, null=True, blank=True)
    kinds = models.JSONField(default=list)
    # For each facet, the choices wanted. None chosen means any.
    filters = models.JSONField(default=dict, blank=True)

    def wants(self, alert: Alert) -> bool:
        for facet, tags in alert.tags.items():
            chosen = self.filters.get(facet)
            if chosen and set(chosen).isdisjoint(tags):
                return False
        return alert.kind in self.kinds

    @property
    def goes_to(self) -> str:
        if self.channel:
            return str(self.channel)
        return "Own e-mail" if self.user else "Every member's e-mail"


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
    is_urgent = models.BooleanField(default=False)
    # The failed tries that may have reached a person all the same.
    doubts = models.PositiveSmallIntegerField(default=0)
    # Of a channel with several recipients, digests of those that have it.
    reached = models.JSONField(default=list)
    # The IDs of the subscriptions that asked for it. Empty if it needs none.
    asked_by = models.JSONField(default=list)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["lane", "next_at"], condition=Q(state="waiting"), name="waiting_messages")]

    def __str__(self) -> str:
        return self.title

    @property
    def receiver(self) -> str:
        return str(self.channel or self.user)

    @property
    def is_failing(self) -> bool:
        """Whether a try has failed and another is to come."""
        return self.state == self.State.WAITING and bool(self.error)

    @property
    def tone(self) -> str:
        """The colour of its state's tag in the outbox."""
        if self.state == self.State.SENT:
            return "good"
        return "bad" if self.error else ""

    @property
    def text(self) -> str:
        return f"{self.body}\n{self.link}".strip()

    @property
    def link(self) -> str:
        return settings.SITE_URL + self.path
