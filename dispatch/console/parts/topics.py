"""Which of the board's topics a screen follows."""

from collections.abc import Iterable

from dispatch.patching.queries.cards import TripCard
from divert.queries import board


def topics_of(statuses: Iterable[board.Status]) -> set[str]:
    return {board.topic(status.hospital.pk) for status in statuses}


def destinations_of(cards: Iterable[TripCard]) -> set[str]:
    """A trip's card says when its hospital changes status on the way."""
    return {board.topic(card.record.hospital_id) for card in cards if card.record.stage == "coming"}
