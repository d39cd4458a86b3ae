"""Which person a provider's subject is. Nobody gets an account this way: they must have been invited."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.accounts import audit, queries
from portal.accounts.models import Invitation, User
from portal.core.errors import Conflict, Refused
from portal.core.prepared import first, prepared
from portal.live import topics
from portal.people import invitations
from portal.people.models import Identity, Provider
from portal.region.models import Region

# In the session of someone who signed in through a provider: their identity's ID.
KEY = "identity"
Claims = dict[str, Any]


def providers() -> QuerySet[Provider]:
    return Provider.objects.filter(is_active=True)


def _serves(provider: Provider, person: User) -> bool:
    places = provider.places
    return not places or person.is_admin or not places.isdisjoint(person.places())


def providers_for(person: User) -> list[Provider]:
    everything = providers().prefetch_related("hospitals", "centers", "agencies")
    return [provider for provider in everything if _serves(provider, person)]


def _subject(provider: Provider, claims: Claims) -> QuerySet[Identity]:
    return Identity.objects.filter(issuer=provider.issuer, subject=claims["sub"]).select_related("user")


@topics.atomic()
def link(*, provider: Provider, claims: Claims, person: User) -> Identity:
    Region.locked()
    if not _serves(provider, person):
        raise Refused(f"{provider} isn't the provider of any place where you work.")
    known = _subject(provider, claims).first()
    if known and known.user != person:
        raise Conflict(f"That {provider} account already signs in as someone else here. Sign out of it, and try again.")
    audit.record(person, f"Linked {person} to {provider}")
    where = {"issuer": provider.issuer, "subject": claims["sub"]}
    return Identity.objects.update_or_create(**where, defaults={"user": person, "provider": provider})[0]


@topics.atomic()
def accept_invitation(*, provider: Provider, claims: Claims, invitation: Invitation) -> Identity:
    Region.locked()
    person = invitations.use_up(invitation, f"through {provider}")
    name = claims.get("name")
    # A pasted address stands in for a name until now.
    if person.full_name == person.email and isinstance(name, str) and name.strip() and name.isprintable():
        person.full_name = name.strip()[:150]
        person.save(update_fields=["full_name"])
    return link(provider=provider, claims=claims, person=person)


def _invitation_by_address(provider: Provider, claims: Claims) -> Invitation | None:
    """A provider's word for an address counts only for its own organisation's people."""
    address = claims.get("email")
    is_verified = claims.get("email_verified") in (True, "true")
    is_trusted = provider.trusts_email and claims.get("email_verified") is None
    if not (isinstance(address, str) and address and address.isprintable() and (is_verified or is_trusted)):
        return None
    places = provider.places
    for invitation in invitations.waiting().filter(user__email__iexact=address, user__is_admin=False):
        if invitations.works(invitation) and (not places or places.issuperset(invitation.user.places())):
            return invitation
    return None


def identify(*, provider: Provider, claims: Claims) -> Identity:
    if known := _subject(provider, claims).filter(provider=provider, user__is_active=True).first():
        return known
    if invitation := _invitation_by_address(provider, claims):
        return accept_invitation(provider=provider, claims=claims, invitation=invitation)
    raise Refused(
        f"That {provider} account isn't linked to anyone here. Open the link in your invitation, "
        "or sign in with your password and link it on your account page. If you have neither, ask your manager."
    )


@topics.atomic()
def unlink(*, actor: User, identity: Identity) -> None:
    person = identity.user
    if actor == person and not person.has_usable_password():
        raise Conflict("That is your only way to sign in. Your manager can give you a password first.")
    if actor != person and not queries.may_edit(actor, person):
        raise PermissionDenied(f"Only an administrator can change {person}'s account.")
    audit.record(actor, f"Unlinked {person} from {identity.provider}")
    identity.delete()
    topics.touch(topics.person(person.pk))


def recheck_people(provider: Provider) -> None:
    """Ends their streams, so that their open screens learn if they have been signed out."""
    topics.touch(*map(topics.person, provider.identities.values_list("user", flat=True)))


@prepared
def _in_use(pk: int) -> QuerySet[Identity]:
    return Identity.objects.filter(pk=pk, provider__is_active=True)


def was_withdrawn(request: HttpRequest) -> bool:
    """Whether this sign-in came through a link, or a provider, that has since been removed."""
    return KEY in request.session and first(_in_use(request.session[KEY])) is None
