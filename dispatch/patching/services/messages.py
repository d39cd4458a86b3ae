"""Short messages between a crew and the ED."""

from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.patching import notifications
from dispatch.patching.models import Trip, TripMessage
from dispatch.patching.models.trips import LONGEST_MESSAGE
from dispatch.patching.services import trips
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics

RESENT_WITHIN = timedelta(seconds=20)


def _sender(actor: User, trip: Trip) -> str:
    """Being an administrator isn't enough, as with the rest of a patient's details."""
    for sender, place in [("hospital", trip.hospital), ("crew", trip.agency), ("center", trip.center)]:
        if place in actor.places():
            return sender
    raise PermissionDenied(f"Only the crew, {trip.center} or {trip.hospital} can send a message about this patient.")


@topics.atomic()
def send(*, actor: User, trip: Trip, text: str, at: datetime | None = None) -> TripMessage:
    trip = trips.locked(trip)
    sender = _sender(actor, trip)
    trips.require_open(trip)
    text = " ".join(text.split())
    if not 0 < len(text) <= LONGEST_MESSAGE:
        raise Refused(f"A message needs from 1 to {LONGEST_MESSAGE} characters.", "text")
    at = at or timezone.now()
    last = trip.messages.last()
    if last and last.actor_id == actor.pk and last.text == text and at - last.at < RESENT_WITHIN:
        return last
    live.show_trips(trip.hospital)
    live.show_crews(trip.unit_id)
    notifications.message_sent(trip, sender)
    return TripMessage.objects.create(trip=trip, at=at, actor=actor, sender=sender, text=text)
