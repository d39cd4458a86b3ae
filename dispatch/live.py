"""Whose screens a change in dispatch reaches."""

from portal.accounts.models import User
from portal.live import topics
from portal.region.models import Place

# Administrators belong to no place, so they follow this.
EVERYTHING = "dispatch"


def show(*places: Place | None) -> None:
    topics.touch(EVERYTHING, *(place.key for place in places if place))


def topics_for(user: User) -> list[str]:
    own = [place.key for place in user.places()]
    return [*own, EVERYTHING] if user.is_admin else own
