"""Invitations: a link that works once, and for no more than its inviter may give."""

import secrets
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from portal.accounts import audit, queries
from portal.accounts import services as accounts
from portal.accounts.models import Invitation, User
from portal.alerts import services as alerts
from portal.alerts.kinds import Kind
from portal.alerts.models import Message
from portal.alerts.transports import mail_is_set_up
from portal.core.errors import Conflict
from portal.core.formats import full_when
from portal.live import topics
from portal.region.models import Region

LASTS = timedelta(days=14)
DEAD_LINK = "This link has been used, has expired or was replaced. Sign in, or ask your manager for a new one."


def _is_latest(data: dict[str, Any]) -> bool:
    invitation = Invitation.objects.filter(pk=data["invitation"], accepted_at=None).first()
    return invitation is not None and invitation.expires_at.isoformat() == data["expires_at"]


INVITED = Kind("invitation", "An invitation", still_true=_is_latest)


def token(invitation: Invitation) -> str:
    return salted_hmac(__name__, f"{invitation.pk} {invitation.nonce}", algorithm="sha256").hexdigest()[:32]


def path(invitation: Invitation) -> str:
    return reverse("invitation", args=[invitation.pk, token(invitation)])


def waiting() -> QuerySet[Invitation]:
    people = queries.with_memberships(User.objects.all())
    unaccepted = Invitation.objects.filter(accepted_at=None).order_by("user__full_name", "pk")
    return unaccepted.prefetch_related(Prefetch("user", people), Prefetch("invited_by", people))


def waiting_for(manager: User) -> list[Invitation]:
    """Whoever sees a link can use it, so they must already reach everything that it opens."""
    theirs = waiting().filter(user__in=queries.people(manager).values("pk"))
    return [invitation for invitation in theirs if queries.may_edit(manager, invitation.user)]


def works(invitation: Invitation) -> bool:
    """It stops working if its inviter has since lost the right to give it."""
    inviter = invitation.invited_by
    may_give_it = inviter is None or (inviter.is_active and queries.may_edit(inviter, invitation.user))
    return may_give_it and invitation.accepted_at is None and timezone.now() < invitation.expires_at


def find(pk: int, given: str) -> Invitation | None:
    invitation = waiting().filter(pk=pk).first()
    if invitation and constant_time_compare(given, token(invitation)) and works(invitation):
        return invitation
    return None


def is_mailed(person: User) -> bool:
    return bool(person.email) and mail_is_set_up()


def _issue(actor: User | None, person: User) -> Invitation:
    fresh = {"invited_by": actor, "nonce": secrets.token_hex(16), "expires_at": timezone.now() + LASTS}
    invitation, _ = Invitation.objects.update_or_create(user=person, defaults=fresh)
    if is_mailed(person):
        _mail(invitation, person)
    return invitation


def _mail(invitation: Invitation, person: User) -> None:
    title = f"Your sign-in for {Region.current()}'s hospital status board"
    body = (
        f"{invitation.invited_by or 'An administrator'} has invited you to Divertboard as: {person.roles}.\n"
        f"Open this link to set up your sign-in. It works once, until {full_when(invitation.expires_at)}."
    )
    data = {"invitation": invitation.pk, "expires_at": invitation.expires_at.isoformat()}
    alerts.queue_in_bulk(INVITED.alert(title, body, path(invitation), data), person)


def unsent(among: list[Invitation]) -> list[Invitation]:
    """Those that could be e-mailed and haven't been, as when they were made before e-mail was set up."""
    sent = set(Message.objects.filter(kind=INVITED.code).values_list("path", flat=True))
    return [each for each in among if is_mailed(each.user) and works(each) and path(each) not in sent]


@topics.atomic()
def mail_unsent(among: list[Invitation]) -> int:
    """It sends the same links, so those already printed still work."""
    Region.locked()
    to_send = unsent(among)
    for invitation in to_send:
        _mail(invitation, invitation.user)
    return len(to_send)


@topics.atomic()
def invite(*, actor: User | None, person: User, roles: accounts.Roles) -> Invitation:
    """Makes the account of an unsaved person. Nobody can sign in to it until they accept."""
    person.set_unusable_password()
    accounts.add_account(actor=actor, person=person, roles=roles, verb="Invited")
    return _issue(actor, person)


@topics.atomic()
def renew(*, actor: User | None, person: User) -> None:
    """Gives a new link, and the old one stops working."""
    if actor and not queries.may_edit(actor, person):
        raise PermissionDenied(f"Only an administrator can invite {person} again.")
    if not Invitation.objects.select_for_update().filter(user=person, accepted_at=None).first():
        raise Conflict(f"{person} has already accepted.")
    _issue(actor, person)
    audit.record(actor, f"Invited {person} again")


def follow_change(*, actor: User | None, person: User) -> None:
    """A link that someone has already seen mustn't come to open more, or stay with a mistaken address."""
    if Invitation.objects.filter(user=person, accepted_at=None).exists():
        _issue(actor, person)


def use_up(invitation: Invitation, how: str) -> User:
    """Call this in the transaction that gives the person their way to sign in."""
    current = Invitation.objects.select_for_update().filter(pk=invitation.pk, nonce=invitation.nonce).first()
    if current is None or not works(current):
        raise Conflict(DEAD_LINK)
    current.accepted_at = timezone.now()
    current.save()
    audit.record(current.user, f"Accepted the invitation of {current.user.username}, {how}")
    return current.user


def accept(*, invitation: Invitation, full_name: str, password: str) -> User:
    # Hashing is slow, so it comes before the transaction.
    accounts.hash_password(invitation.user, password)
    with topics.atomic():
        person = use_up(invitation, "with a password")
        person.full_name = full_name
        person.password = invitation.user.password
        person.save(update_fields=["full_name", "password"])
    return person
