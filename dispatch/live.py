"""Whose screens a change in dispatch reaches."""

from portal.live import topics
from portal.region.models import Place

# Administrators belong to no place, so they follow this.
EVERYTHING = "dispatch"


def show(*places: Place | None) -> None:
    topics.touch(EVERYTHING, *(place.key for place in places if place))
