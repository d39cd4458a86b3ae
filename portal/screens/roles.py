"""Parts are drawn for a person's roles, never for the person, so that everyone with those roles can share one."""

from portal.accounts.models import ADMINISTRATOR, MANAGER, Membership, User
from portal.region.models import Agency, Center, Hospital, Place

PLACES: dict[str, type[Place]] = {kind.KIND: kind for kind in (Hospital, Center, Agency)}

# A person's `scope`.
Roles = tuple[str, ...]


def as_users(roles: Roles) -> Roles:
    """The same places, managing none."""
    return tuple(sorted(role.removesuffix(MANAGER) for role in roles))


def holder_of(roles: Roles, known: list[Place] | None = None) -> User:
    """Someone with these roles and no name. Places that are `known` aren't fetched again."""
    places = {place.key: place for place in known or []}
    someone = User(is_admin=ADMINISTRATOR in roles)
    someone.belongs = [_membership(role, places) for role in roles if role != ADMINISTRATOR]
    return someone


def _membership(role: str, places: dict[str, Place]) -> Membership:
    key = role.removesuffix(MANAGER)
    kind, _, pk = key.partition("/")
    place = places.get(key) or PLACES[kind]._default_manager.get(pk=pk)
    return Membership(is_manager=role.endswith(MANAGER), **{kind: place})
