"""A crew's calls and trips."""

from datetime import datetime

from django.db.models import QuerySet
from django.template.loader import render_to_string

from dispatch import live
from dispatch.console.crew_calls import calls_of, choice
from dispatch.console.parts.topics import destinations_of, topics_of
from dispatch.patching.models import Trip
from dispatch.patching.queries import trips
from dispatch.patching.queries.cards import TripCard
from dispatch.units import queries as roster
from dispatch.units.models import CenterSetup, Unit
from divert.live import statuses_for
from divert.queries import board
from portal.accounts.access import member_of
from portal.accounts.models import User
from portal.core.prepared import prepared_if_any
from portal.region.models import Agency
from portal.screens.memory import Memory
from portal.screens.parts import Content, Part, Rows


@prepared_if_any
def _under_way(viewer: User, unit: Unit) -> QuerySet[Trip]:
    return trips.trips(viewer).filter(unit=unit, outcome="")


def _add_hospital_notes(coming: list[TripCard], now: datetime) -> list[str]:
    """Gives the topics that change them."""
    ids = [card.record.hospital_id for card in coming]
    if ids:
        notes = board.notes_of(board.with_ids(ids), now)
        for card in coming:
            card.hospital_notes = notes[card.record.hospital_id]
    return [board.notes_topic(pk) for pk in ids]


def _crew(viewer: User, unit: Unit, now: datetime, memory: Memory) -> Content:
    under_way = trips.trip_cards(viewer, _under_way(viewer, unit), now, memory)
    under_way.sort(key=lambda trip: trip.is_left_behind)
    trips.add_messages(under_way)
    notes_topics = _add_hospital_notes([card for card in under_way if card.outlook], now)
    calls = calls_of(unit, under_way, now, memory)
    return Content(
        {"unit": unit, "setup": CenterSetup.of(unit.center), "calls": calls, "trips": under_way},
        topics={live.unit_topic(unit.pk), live.crews_topic(unit.center), *destinations_of(under_way), *notes_topics},
        row_topics=topics_of(status for call in calls for status in call.statuses_shown),
        until=min(filter(None, (call.shown_until for call in calls)), default=None),
    )


def _units(user: User) -> QuerySet[Unit]:
    if not member_of(Agency)(user):
        return Unit.objects.none()
    return roster.units(user).select_related(None).select_related("center__county", "center__setup")


def _draw_for_crews(variant: str, topics: set[str], now: datetime, memory: Memory) -> dict[str, str]:
    rows: dict[str, str] = {}
    for topic, status in statuses_for(topics, now, memory).items():
        advisory = render_to_string("dispatch/parts/advisory.html", {"status": status})
        rows[topic] = advisory + choice(status)
    return rows


# One divert can concern hundreds of crews on calls, so they share its rows.
FOR_CREWS = Rows("for-crews", board.PREFIX, _draw_for_crews, remembers=True)
CREW = Part("crew", "dispatch/parts/crew.html", _crew, subjects=_units, rows=FOR_CREWS, urgent_prefixes=(board.PREFIX,))
