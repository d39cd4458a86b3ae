"""Writes to people. An `actor` of None is whoever runs a command on the server."""

import hashlib
import secrets
from collections.abc import Mapping

from axes.utils import reset as lift_lockout
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.dispatch import Signal
from django.utils import timezone

from portal.accounts import access, audit, codes, first_admin, queries
from portal.accounts.models import Invitation, Membership, Token, User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Place, Region

# Sent with `person`, in the transaction that deletes them.
person_deleted = Signal()
# Sent with `person` and `actor`, in the transaction that changes their roles or their address.
person_changed = Signal()

# For each place, whether the person manages it.
Roles = Mapping[Place, bool]


def hash_password(person: User, password: str) -> None:
    try:
        validate_password(password, person)
    except ValidationError as error:
        raise Refused(" ".join(error.messages), "password") from error
    person.set_password(password)


def _require_edit(actor: User | None, person: User) -> None:
    if actor and not queries.may_edit(actor, person):
        raise PermissionDenied(f"Only an administrator can change {person}'s account.")


def _keep_an_admin() -> None:
    if first_admin.is_needed():
        raise Conflict("The region must keep at least one administrator who has a password here.")


def require_may_grant(actor: User | None, person: User, roles: Roles) -> None:
    if actor is None or actor.is_admin:
        return
    if person.is_admin or any(roles.values()):
        raise PermissionDenied("Only an administrator can make someone a manager or an administrator.")
    for place in roles:
        access.require(actor, place, manager=True)


def _replace_memberships(person: User, roles: Roles) -> None:
    """One that stays keeps its row, which an import may have noted."""
    held = {membership.place: membership for membership in Membership.objects.filter(user=person)}
    Membership.objects.filter(pk__in=[held[place].pk for place in held.keys() - roles.keys()]).delete()
    person.belongs = []
    for place, manages in roles.items():
        membership = held.get(place) or Membership(user=person, **{place.KIND: place})
        if membership.pk is None or membership.is_manager != manages:
            membership.is_manager = manages
            membership.save()
        person.belongs.append(membership)


@topics.atomic()
def _save(actor: User | None, person: User, roles: Roles, verb: str) -> None:
    require_may_grant(actor, person, roles)
    if not roles and not person.is_admin:
        raise Refused("Choose where this person works.", "places")
    Region.locked()
    try:
        person.full_clean()
    except ValidationError as error:
        field, found = next(iter(error.message_dict.items()))
        raise Refused(found[0], field) from error
    person.save()
    _replace_memberships(person, roles)
    audit.record(actor, f"{verb} {person} ({person.username}): {person.roles}")
    topics.touch(topics.person(person.pk))


def add_person(
    *,
    actor: User | None,
    username: str,
    full_name: str,
    password: str,
    roles: Roles,
    email: str = "",
    is_admin: bool = False,
) -> User:
    person = User(username=User.normalize_username(username), full_name=full_name, email=email, is_admin=is_admin)
    hash_password(person, password)
    _save(actor, person, roles, "Added")
    return person


def add_account(*, actor: User | None, person: User, roles: Roles, verb: str) -> None:
    """For an unsaved person who chooses their own password."""
    _save(actor, person, roles, verb)


@topics.atomic()
def grant(*, actor: User | None, membership: Membership) -> None:
    """Gives someone one more role, and leaves their others."""
    person = membership.user
    require_may_grant(actor, User(), {membership.place: membership.is_manager})
    membership.save()
    audit.record(actor, f"Changed {person} ({person.username}): now also {membership}")
    topics.touch(topics.person(person.pk))


@topics.atomic()
def add_first_admin(*, region_name: str, **details: str) -> User:
    region = Region.locked()
    if not first_admin.is_needed():
        raise Conflict("This link has been used. Sign in instead.")
    region.name = region_name
    region.save()
    topics.touch(topics.REGION)
    return add_person(actor=None, roles={}, is_admin=True, **details)


@topics.atomic()
def change_person(
    *, actor: User, person: User, full_name: str, email: str, roles: Roles, is_admin: bool = False
) -> None:
    _require_edit(actor, person)
    was_admin = person.is_admin
    before = (person.email, person.scope)
    if email != person.email:
        person.email_is_self_given = actor == person
    person.full_name = full_name
    person.email = email
    person.is_admin = is_admin
    _save(actor, person, roles, "Changed")
    if was_admin:
        _keep_an_admin()
    if (person.email, person.scope) != before:
        person_changed.send(User, person=person, actor=actor)


def set_password(*, actor: User | None, person: User, password: str, keep_tokens: bool = False) -> None:
    """Sets a password, which also signs the person out everywhere, lifts any lockout and revokes their API tokens."""
    if actor != person:
        _require_edit(actor, person)
    hash_password(person, password)
    with topics.atomic():
        person.save(update_fields=["password"])
        Invitation.objects.filter(user=person, accepted_at=None).update(accepted_at=timezone.now())
        for token in [] if keep_tokens else person.tokens.all():
            audit.record(actor, f"Revoked API token “{token}” of {person}")
            token.delete()
        lift_lockout(username=person.username)
        audit.record(actor, f"Set the password of {person}")
        topics.touch(topics.person(person.pk))


@topics.atomic()
def delete_person(*, actor: User, person: User) -> None:
    """Ends access at once. Someone who also works beyond the actor's reach keeps that other access."""
    if not queries.may_remove(actor, person):
        raise PermissionDenied(f"Only another administrator can delete {person}.")
    Region.locked()
    topics.touch(topics.person(person.pk))
    if queries.may_edit(actor, person):
        _close_account(actor, person)
    else:
        Membership.objects.filter(queries.at_managed_place(actor), user=person).delete()
        audit.record(actor, f"Removed {person} from {', '.join(map(str, actor.places(manager=True)))}")


def _close_account(actor: User, person: User) -> None:
    audit.record(actor, f"Deleted {person} ({person.username})")
    person.memberships.all().delete()
    person.tokens.all().delete()
    Invitation.objects.filter(user=person).delete()
    person_deleted.send(User, person=person)
    codes.turn_off(actor=actor, person=person)
    # Frees the user name; "~" can't be part of one.
    person.username = f"{person.username[:120]}~{person.pk}"
    person.is_active = False
    person.email = ""
    person.set_unusable_password()
    person.save()
    if person.is_admin:
        _keep_an_admin()


def digest(secret: str) -> str:
    # Tokens are long and random, so a fast hash is enough.
    return hashlib.sha256(secret.encode()).hexdigest()


@topics.atomic()
def create_token(*, actor: User | None, person: User, label: str) -> str:
    secret = "dvb_" + secrets.token_urlsafe(32)
    Token.objects.create(user=person, label=label, digest=digest(secret))
    audit.record(actor, f"Created API token “{label}” for {person}")
    return secret


@topics.atomic()
def revoke_token(*, actor: User, token: Token) -> None:
    if actor != token.user:
        _require_edit(actor, token.user)
    audit.record(actor, f"Revoked API token “{token}” of {token.user}")
    token.delete()


@topics.atomic()
def set_email(*, person: User, email: str) -> None:
    person.email = email
    person.email_is_self_given = True
    person.save(update_fields=["email", "email_is_self_given"])
    audit.record(person, f"Changed the e-mail address of {person}")
