"""Whose screens a change in dispatch reaches."""

from portal.accounts.models import User
from portal.live import topics
from portal.region.models import Center, Place

# Administrators belong to no place, so a stream of theirs that asks for nothing follows this.
EVERYTHING = "dispatch"


def unit_topic(unit_id: int) -> str:
    return f"unit/{unit_id}"


def crews_topic(center: Center) -> str:
    """What all of a center's crews are shown."""
    return f"crews/{center.pk}"


def show(*places: Place | None) -> None:
    topics.touch(EVERYTHING, *(place.key for place in places if place))


def show_crews(*unit_ids: int | None) -> None:
    topics.touch(*(unit_topic(pk) for pk in unit_ids if pk))


def topics_for(user: User) -> list[str]:
    own = [place.key for place in user.places()]
    return [*own, EVERYTHING] if user.is_admin else own
