"""Parts are drawn for a person's roles, never for the person, so that everyone with those roles can share one."""

from portal.accounts.models import Membership, User
from portal.region.models import Agency, Center, Hospital, Place

ADMINISTRATOR = "admin"
MANAGER = ":manager"
PLACES: dict[str, type[Place]] = {kind.KIND: kind for kind in (Hospital, Center, Agency)}

Roles = tuple[str, ...]


def roles_of(user: User) -> Roles:
    roles = [each.place.key + MANAGER if each.is_manager else each.place.key for each in user.belongs]
    if user.is_admin:
        roles.append(ADMINISTRATOR)
    return tuple(sorted(roles))


def nameless(user: User) -> User:
    """Someone who may see just what this person may."""
    return _someone(user.is_admin, user.belongs)


def holder_of(roles: Roles) -> User:
    """Someone with these roles and no name."""
    return _someone(ADMINISTRATOR in roles, [_membership(role) for role in roles if role != ADMINISTRATOR])


def _membership(role: str) -> Membership:
    kind, _, pk = role.removesuffix(MANAGER).partition("/")
    place = PLACES[kind]._default_manager.get(pk=pk)
    return Membership(is_manager=role.endswith(MANAGER), **{kind: place})


def _someone(is_admin: bool, memberships: list[Membership]) -> User:
    someone = User(is_admin=is_admin)
    someone.belongs = memberships
    return someone
