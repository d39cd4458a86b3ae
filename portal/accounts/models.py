import zlib
from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower

from portal.core.logs import LogEntry
from portal.core.prepared import prepared
from portal.region.models import AtPlace, Center, Place, exactly_one

# Parts of a person's scope.
ADMINISTRATOR = "admin"
MANAGER = ":manager"
# Of people: they have been invited, and haven't yet come.
ONLY_INVITED = models.Q(invitation__isnull=False, invitation__accepted_at=None)


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username=User.normalize_username(username or ""))


class User(AbstractBaseUser):
    username = models.CharField(
        "user name",
        max_length=150,
        unique=True,
        validators=[RegexValidator(r"^[\w.@+'-]+( [\w.@+'-]+)*\Z", "Use letters, digits, spaces and . @ + - ' only.")],
        error_messages={"unique": "That user name is taken."},
    )
    full_name = models.CharField("real name", max_length=150)
    email = models.EmailField("e-mail", blank=True)
    # Anyone can type any address for themselves, so such a one says nothing of who they are.
    email_is_self_given = models.BooleanField(default=False, editable=False)
    is_admin = models.BooleanField("administrator", default=False)
    # A deleted person stays as a row, since the logs name them.
    is_active = models.BooleanField(default=True)

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"
    KIND = "user"

    class Meta:
        ordering = [Lower("full_name"), "username"]

    def __str__(self) -> str:
        return self.full_name

    @classmethod
    def normalize_username(cls, username: Any) -> Any:
        return super().normalize_username(username).strip().casefold()

    @property
    def key(self) -> str:
        return f"{self.KIND}/{self.pk}"

    @cached_property
    def belongs(self) -> list["Membership"]:
        if "memberships" in getattr(self, "_prefetched_objects_cache", {}):
            return list(self.memberships.all())
        return _memberships(self.pk)

    @property
    def scope(self) -> tuple[str, ...]:
        """This person's roles, as keys. People with the same scope may read the same records."""
        keys = [each.place.key + MANAGER if each.is_manager else each.place.key for each in self.belongs]
        if self.is_admin:
            keys.append(ADMINISTRATOR)
        return tuple(sorted(keys))

    @property
    def kinds_of_role(self) -> tuple[object, ...]:
        """This person's roles, apart from where they hold them."""
        return self.is_admin, *((each.place.KIND, each.is_manager) for each in self.belongs)

    def with_place_ids(self, ids: list[int]) -> "User":
        """Someone with the same kinds of role at other places, for whom a prepared query is built."""
        someone = User(is_admin=self.is_admin)
        someone.belongs = []
        for membership, pk in zip(self.belongs, ids, strict=True):
            place = type(membership.place)()
            place.pk = pk
            someone.belongs.append(Membership(is_manager=membership.is_manager, **{place.KIND: place}))
        return someone

    @property
    def scope_digest(self) -> str:
        """An open page compares this with its own, to learn that its person's roles have changed."""
        return f"{zlib.crc32(' '.join(self.scope).encode()):08x}"

    def places(self, kind: type[Place] = Place, *, manager: bool = False) -> list[Any]:
        """Where this person is a member. An administrator's reach isn't listed here."""
        memberships = self.belongs
        if manager:
            memberships = [membership for membership in memberships if membership.is_manager]
        return [membership.place for membership in memberships if isinstance(membership.place, kind)]

    @property
    def roles(self) -> str:
        roles = [str(membership) for membership in self.belongs]
        if self.is_admin:
            roles.insert(0, "Administrator")
        return "; ".join(roles)

    @property
    def is_dispatcher(self) -> bool:
        return bool(self.places(Center))

    # What the Django admin asks of a user.
    @property
    def is_staff(self) -> bool:
        return self.is_admin

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_admin

    has_module_perms = has_perm


class Invitation(models.Model):
    """A person's way in to an account that was made for them."""

    user = models.OneToOneField(User, models.CASCADE, related_name="invitation")
    # Empty when a command did it.
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # The link is made from this and the secret key, so it can be printed again but not read from a backup.
    nonce = models.CharField(max_length=32)
    expires_at = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"The invitation of {self.user}"


class Shift(models.Model):
    """A crew's device that stays signed in while it is idle or out of signal."""

    user = models.ForeignKey(User, models.CASCADE, related_name="shifts")
    # The unit that it is on.
    label = models.CharField(max_length=40)
    started_at = models.DateTimeField()
    ends_at = models.DateTimeField()

    class Meta:
        ordering = ["started_at"]

    def __str__(self) -> str:
        return f"{self.user}'s sign-in on {self.label}"


class Membership(AtPlace):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    is_manager = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=exactly_one("hospital", "center", "agency"), name="member_of_one"),
            *(
                models.UniqueConstraint(fields=["user", kind], name=f"member_of_{kind}_once")
                for kind in ("hospital", "center", "agency")
            ),
        ]

    def __str__(self) -> str:
        user_title, manager_title = self.place.TITLES
        return f"{manager_title if self.is_manager else user_title}, {self.place}"


@prepared
def _memberships(user_id: int) -> models.QuerySet[Membership]:
    return Membership.objects.filter(user=user_id).select_related("hospital", "center", "agency")


class Token(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    label = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.label


class AuditEntry(LogEntry):
    """A sign-in, or a change to people or settings."""

    text = models.TextField()
    address = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return self.text
