"""Whose screens a change in dispatch reaches.

A place's key is the topic of everything at that place. The narrower topics let its screens keep what a change didn't
concern.
"""

from portal.accounts.models import User
from portal.live import topics
from portal.region.models import Center, Place

# Administrators belong to no place, so a stream of theirs that asks for nothing follows this.
EVERYTHING = "dispatch"


def general_topic(place: Place) -> str:
    """Everything at a place but its incidents and trips."""
    return f"general/{place.key}"


def trips_topic(place: Place) -> str:
    return f"trips/{place.key}"


def incident_topic(incident_id: int) -> str:
    return f"incident/{incident_id}"


def unit_topic(unit_id: int) -> str:
    return f"unit/{unit_id}"


def crews_topic(center: Center) -> str:
    """What all of a center's crews are shown."""
    return f"crews/{center.pk}"


def show(*places: Place | None) -> None:
    show_calls(*places)
    topics.touch(*(general_topic(place) for place in places if place))


def show_calls(*places: Place | None) -> None:
    topics.touch(EVERYTHING, *(place.key for place in places if place))


def show_incident(incident_id: int, *places: Place) -> None:
    show_calls(*places)
    topics.touch(incident_topic(incident_id))


def show_trips(*places: Place | None) -> None:
    show_calls(*places)
    topics.touch(*(trips_topic(place) for place in places if place))


def show_crews(*unit_ids: int | None) -> None:
    topics.touch(*(unit_topic(pk) for pk in unit_ids if pk))


def topics_for(user: User) -> list[str]:
    own = [place.key for place in user.places()]
    return [*own, EVERYTHING] if user.is_admin else own
