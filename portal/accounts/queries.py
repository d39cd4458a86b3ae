from django.db.models import Prefetch, Q, QuerySet

from portal.accounts.access import reach
from portal.accounts.models import Membership, User
from portal.region.models import PLACES, Place


def with_memberships(people: QuerySet[User]) -> QuerySet[User]:
    memberships = Membership.objects.select_related("hospital", "center", "agency")
    return people.prefetch_related(Prefetch("memberships", memberships))


def managed_places(user: User) -> list[Place]:
    return [place for kind in PLACES for place in reach(user, kind, manager=True).select_related("county")]


def at_managed_place(user: User) -> Q:
    """The condition that a row's place is one that this person manages."""
    conditions = [(f"{kind.KIND}__in", user.places(kind, manager=True)) for kind in PLACES]
    return Q(*conditions, _connector=Q.OR)


def people(viewer: User) -> QuerySet[User]:
    found = User.objects.filter(is_active=True)
    if not viewer.is_admin:
        found = found.filter(pk__in=Membership.objects.filter(at_managed_place(viewer)).values("user"))
    return with_memberships(found)


def may_remove(actor: User, person: User) -> bool:
    """Managers manage users. Administrators manage everyone, managers included."""
    if actor.is_admin:
        return actor != person
    shared = set(person.places()) & set(actor.places(manager=True))
    return bool(shared) and not person.is_admin and not person.places(manager=True)


def may_edit(actor: User, person: User) -> bool:
    """Whoever sets a password can sign in with it, so they must already reach everything that it opens."""
    if actor.is_admin:
        return True
    manages_all_their_places = set(person.places()) <= set(actor.places(manager=True))
    return may_remove(actor, person) and manages_all_their_places


def tokens_in_words(person: User) -> str:
    """For a page that resets a password, which revokes them."""
    labels = ", ".join(f"“{token}”" for token in person.tokens.all())
    return f"These API tokens will stop working, and what uses them will need new ones: {labels}." if labels else ""
