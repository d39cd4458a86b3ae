import secrets

from django.db import models

from portal.accounts.models import User
from portal.region.models import Agency, AtPlace, Center, Hospital, Named, Place, exactly_one


def new_token() -> str:
    return secrets.token_urlsafe(16)


class JoinLink(AtPlace):
    """An address that a manager posts, at which anyone can ask for an account at one place."""

    token = models.CharField(max_length=32, unique=True, default=new_token)
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [models.CheckConstraint(condition=exactly_one("hospital", "center", "agency"), name="joins_one")]

    def __str__(self) -> str:
        return f"The join link of {self.place}"


class JoinRequest(AtPlace):
    """Someone who has asked. They have no account until a manager approves."""

    full_name = models.CharField(max_length=150)
    username = models.CharField(max_length=150, unique=True)
    email = models.EmailField(blank=True)
    # Hashed, as in an account.
    password = models.CharField(max_length=128)
    asked_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=exactly_one("hospital", "center", "agency"), name="asks_one")]

    def __str__(self) -> str:
        return self.full_name


class Provider(Named):
    """An organisation's OpenID Connect provider."""

    issuer = models.URLField(max_length=300)
    client_id = models.CharField("client ID", max_length=300)
    client_secret = models.CharField(max_length=500)
    # The endpoints from its discovery document, read when it is saved.
    metadata = models.JSONField(default=dict, editable=False)
    hospitals = models.ManyToManyField(Hospital, blank=True, related_name="+")
    centers = models.ManyToManyField(Center, blank=True, related_name="+")
    agencies = models.ManyToManyField(Agency, blank=True, related_name="+")
    trusts_email = models.BooleanField(
        "trust its e-mail addresses, even when it doesn't mark them as verified",
        default=False,
        help_text="Only if its users can't change their own address.",
    )
    asks_every_time = models.BooleanField(
        "have it ask who is there at every sign-in",
        default=True,
        help_text="Otherwise, on a shared terminal, the next person gets in as the last.",
    )
    is_active = models.BooleanField("in use", default=True, help_text="Clearing this signs its people out at once.")

    class Meta(Named.Meta):
        verbose_name = "sign-in provider"

    @property
    def places(self) -> set[Place]:
        """The organisation's places. With none, it is the whole region's."""
        return {*self.hospitals.all(), *self.centers.all(), *self.agencies.all()}


class Identity(models.Model):
    """Who a person is to a provider. The issuer and the subject never change, though an address may."""

    user = models.ForeignKey(User, models.CASCADE, related_name="identities")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="identities")
    issuer = models.CharField(max_length=300)
    subject = models.CharField(max_length=255)
    linked_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "identities"
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_person_per_identity")]

    def __str__(self) -> str:
        return f"{self.user}'s sign-in through {self.provider}"
