"""What the console, a crew's page and an ED's screen show, and which topics change each."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from operator import attrgetter

from django.db.models import F, Q, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from dispatch import live
from dispatch.console.crew_calls import calls_of
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident
from dispatch.mci.models import MassCasualty
from dispatch.mci.queries import inbound_context
from dispatch.patching.queries import trips
from dispatch.patching.queries.cards import TripCard
from dispatch.sop.queries import announcements, runs
from dispatch.sop.services.logbook import CONDITIONS
from dispatch.units import queries as roster
from dispatch.units.models import CenterSetup, Unit
from divert.live import statuses_for
from divert.queries import board
from portal.accounts.access import member_of, reach
from portal.accounts.models import User
from portal.region.models import Agency, Center, Hospital
from portal.screens.parts import Content, Part, Rows

# A far-off prompt comes into view, and a station is trusted again, with no change to say so.
CONSOLE_LASTS = timedelta(minutes=1)


def _topics_of(statuses: Iterable[board.Status]) -> set[str]:
    return {board.topic(status.hospital.pk) for status in statuses}


def _destinations(cards: Iterable[TripCard]) -> set[str]:
    """A trip's card says when its hospital changes status on the way."""
    return {board.topic(card.record.hospital_id) for card in cards if card.record.stage == "coming"}


def _console(viewer: User, center: Center, now: datetime) -> Content:
    state = ConsoleState(center, now)
    under_way = trips.trips(viewer).filter(Q(center=center) | Q(unit__center=center), outcome="")
    trip_cards = state.mark_left_behind(trips.trip_cards(viewer, under_way, now))
    cards = state.cards()
    hospitals = state.nearby.around(None)
    context = {
        "center": center,
        "setup": state.setup,
        "state": state,
        "cards": cards,
        "open_count": state.open.count(),
        "flagged": Incident.objects.filter(center=center, needs_review=True, is_imported=False).count(),
        "hospitals": hospitals,
        "queue": trips.patch_queue(viewer, center, now),
        "trips": trip_cards,
        "overloads": board.overloads(now),
        "runs": runs(viewer).filter(center=center, closed_at=None),
        "mass_casualties": MassCasualty.objects.filter(center=center, closed_at=None),
        "conditions": [(name, label, getattr(state.setup, name)) for name, label in CONDITIONS.items()],
        "announcements": announcements(center, timezone.localdate(now)),
    }
    topics = {center.key, board.OVERLOADS, board.STAFF} | _topics_of(hospitals) | _destinations(trip_cards)
    for card in cards:
        topics |= _topics_of(state.nearby.around(card.incident.position))
    return Content(context, topics, until=now + CONSOLE_LASTS)


def _crew(viewer: User, unit: Unit, now: datetime) -> Content:
    under_way = trips.trip_cards(viewer, trips.trips(viewer).filter(unit=unit, outcome=""), now)
    under_way.sort(key=lambda trip: trip.is_left_behind)
    calls = calls_of(unit, under_way, now)
    return Content(
        {"unit": unit, "setup": CenterSetup.of(unit.center), "calls": calls, "trips": under_way},
        topics={live.unit_topic(unit.pk), live.crews_topic(unit.center), *_destinations(under_way)},
        row_topics=_topics_of(status for call in calls for status in call.statuses_shown),
        until=min(filter(None, (call.shown_until for call in calls)), default=None),
    )


def _units(user: User) -> QuerySet[Unit]:
    return roster.units(user) if member_of(Agency)(user) else Unit.objects.none()


def _draw_for_crews(variant: str, topics: set[str], now: datetime) -> dict[str, str]:
    rows: dict[str, str] = {}
    for topic, status in statuses_for(topics, now).items():
        advisory = render_to_string("dispatch/parts/advisory.html", {"status": status})
        rows[topic] = advisory + render_to_string("dispatch/parts/choice.html", {"status": status})
    return rows


def _inbound(viewer: User, hospital: Hospital, now: datetime) -> Content:
    own = trips.trips(viewer).filter(Q(outcome="") | Q(unnoted=True), hospital=hospital)
    cards = trips.trip_cards(viewer, own, now)
    waiting = [card for card in cards if card.record.stage == "waiting"]
    # These ask for medical command about a patient who is going elsewhere.
    calls = trips.patches(viewer).filter(hospital=hospital, cleared_at=None).exclude(trip__hospital=F("hospital"))
    context = {
        "hospital": hospital,
        "status": board.status(hospital, now),
        "coming": [card for card in cards if card.record.stage == "coming"],
        "waiting": sorted(waiting, key=attrgetter("record.arrived_at")),
        "not_coming": [card for card in cards if card.record.outcome],
        "calls": trips.patch_cards(viewer, calls, now),
        **inbound_context(viewer, hospital),
    }
    return Content(context, {hospital.key, board.topic(hospital.pk)})


CONSOLE = Part("console", "dispatch/parts/console.html", _console, subjects=lambda user: reach(user, Center))
INBOUND = Part("inbound", "patching/parts/inbound.html", _inbound, subjects=lambda user: reach(user, Hospital))
# One divert can concern hundreds of crews on calls, so they share its rows.
FOR_CREWS = Rows("for-crews", "board/", _draw_for_crews)
CREW = Part("crew", "dispatch/parts/crew.html", _crew, subjects=_units, rows=FOR_CREWS)
