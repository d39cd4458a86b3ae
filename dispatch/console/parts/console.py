"""A center's console. It is large and changes often, so each drawing keeps what it can of the last."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.safestring import SafeString

from dispatch import live
from dispatch.console.parts.console_calls import kept_calls
from dispatch.console.parts.notices import NOTICES, centers, notices, open_runs
from dispatch.console.parts.topics import destinations_of, topics_of
from dispatch.console.state import ConsoleState
from dispatch.patching.models import Trip
from dispatch.patching.queries import trips
from dispatch.patching.queries.cards import QueuedPatch, TripCard
from dispatch.sop.services.logbook import CONDITIONS
from divert.queries import board
from portal.accounts.models import User
from portal.core.prepared import prepared
from portal.region.models import Center
from portal.screens.memory import Memory
from portal.screens.parts import Content, Part, joined, render_piece

# A far-off prompt comes into view, and a station is trusted again, with no change to say so.
LASTS = timedelta(minutes=1)


@prepared
def _open_trips(viewer: User, center: Center) -> QuerySet[Trip]:
    return trips.trips(viewer).filter(Q(center=center) | Q(unit__center=center), outcome="")


class ConsoleDrawing:
    def __init__(self, viewer: User, state: ConsoleState) -> None:
        self.viewer = viewer
        self.state = state
        self.center = state.center
        self.now = state.now
        self.memory = state.memory
        self.general = live.general_topic(state.center)
        self.trip_topics = [self.general, live.trips_topic(state.center)]

    def content(self) -> Content:
        state = self.state
        calls = kept_calls(state)
        under_way = calls.state.mark_left_behind(self._under_way())
        context = {
            "center": self.center,
            "setup": state.setup,
            **calls.context,
            "queue": self._queue(),
            "trips": self._trips(under_way),
            "runs": open_runs(self.viewer, state),
            "hospitals": self._hospitals(),
            "conditions": [(name, label, getattr(state.setup, name)) for name, label in CONDITIONS.items()],
        }
        topics = {self.center.key, *destinations_of(under_way), *topics_of(state.nearby.around(None))}
        return Content(context, topics, until=calls.state.now + LASTS)

    def _under_way(self) -> list[TripCard]:
        read = partial(_open_trips, self.viewer, self.center)
        found = self.memory.kept(("trips", self.center.pk), self.trip_topics, read)
        return trips.trip_cards(self.viewer, found, self.now, self.memory)

    def _queue(self) -> SafeString:
        def draw() -> SafeString:
            queue = trips.patch_queue(self.viewer, self.center, self.now, self.memory)
            free = tuple(str(channel) for channel in queue.plan if not channel.holder)
            patches = joined(self._patch(patch, free) for patch in queue.patches)
            return render_piece("dispatch/console/queue.html", setup=self.state.setup, queue=queue, patches=patches)

        return self.memory.kept(("queue", self.center.pk), self.trip_topics, draw)

    def _trips(self, under_way: list[TripCard]) -> SafeString:
        def draw() -> SafeString:
            flagged_first = sorted(under_way, key=lambda trip: (not trip.has_notable_verdict, not trip.needs_attention))
            drawn = joined(self._trip(trip) for trip in flagged_first)
            to_tell = sum(trip.has_notable_verdict for trip in under_way)
            return render_piece("dispatch/console/trips.html", trips=drawn, trip_count=len(under_way), to_tell=to_tell)

        other_incidents = tuple(trip.other_incident for trip in under_way)
        topics = [*self.trip_topics, *destinations_of(under_way)]
        return self.memory.kept(("drawn trips", self.center.pk, other_incidents), topics, draw)

    def _patch(self, card: QueuedPatch, free_channels: tuple[str, ...]) -> SafeString:
        """A patch or a trip has no topic of its own, so it is known by all that it holds."""
        context = {"patch": card, "trip": card.trip, "free_channels": free_channels}
        draw = partial(render_piece, "dispatch/console/patch.html", **context)
        return self.memory.kept(("patch", card.contents, free_channels), [self.general], draw)

    def _trip(self, card: TripCard) -> SafeString:
        draw = partial(render_piece, "dispatch/console/trip.html", trip=card, center=self.center)
        key = ("trip", self.center.pk, card.contents)
        return self.memory.kept(key, [self.general, *destinations_of([card])], draw)

    def _hospitals(self) -> SafeString:
        hospitals = self.state.nearby.around(None)

        def draw() -> SafeString:
            diverting_first = sorted(hospitals, key=lambda status: not status.for_crews)
            return render_piece("dispatch/console/nearby.html", hospitals=joined(map(self._hospital, diverting_first)))

        return self.memory.kept(("hospitals", self.center.pk), topics_of(hospitals), draw)

    def _hospital(self, status: board.Status) -> SafeString:
        draw = partial(render_piece, "dispatch/console/hospital.html", status=status, now=self.now)
        return self.memory.public.kept(("hospital", status.hospital.pk), topics_of([status]), draw)


def _console(viewer: User, center: Center, now: datetime, memory: Memory) -> Content:
    return ConsoleDrawing(viewer, ConsoleState(center, now, memory)).content()


CONSOLE = Part("console", "dispatch/console/desk.html", _console, subjects=centers, urgent_prefixes=(board.PREFIX,))


def on_page(request: HttpRequest, state: ConsoleState) -> SafeString:
    """Draws the notices and the lists from a state that the page's pane shares, so that nothing is read twice."""
    strip = replace(NOTICES, describe=lambda viewer, *_: notices(viewer, state))
    lists = replace(CONSOLE, describe=lambda viewer, *_: ConsoleDrawing(viewer, state).content())
    return joined(part.on_page(request, state.center) for part in (strip, lists))
