"""A center's console. It is large and changes often, so each drawing keeps what it can of the last."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache, partial

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.safestring import SafeString

from dispatch import live
from dispatch.console import reads
from dispatch.console.cards import PromptCard
from dispatch.console.parts.topics import destinations_of, topics_of
from dispatch.console.rows import Row
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident
from dispatch.mci.models import MassCasualty
from dispatch.patching.models import Trip
from dispatch.patching.queries import trips
from dispatch.patching.queries.cards import QueuedPatch, TripCard
from dispatch.sop.queries import alarms, announcements, runs
from dispatch.sop.services.logbook import CONDITIONS
from dispatch.units.models import Unit
from divert.queries import board
from portal.accounts.access import reach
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

    def content(self) -> Content:
        state = self.state
        rows = state.rows()
        under_way = self._under_way()
        times = state.status_times()
        context = {
            "center": self.center,
            "setup": state.setup,
            "state": state,
            "rows": joined(self._row(row) for row in rows),
            "open_count": len(rows),
            "waiting_count": len(state.offers.recommendations),
            "flagged": sum(reads.flagged_count(self.center)),
            **self._queue(under_way),
            "unit_groups": [self._unit_group(status, units, times) for status, units in state.units_by_status()],
            "hospitals": self._hospitals(),
            "conditions": [(name, label, getattr(state.setup, name)) for name, label in CONDITIONS.items()],
            "prompts": joined(self._prompt(card) for card in state.prompt_cards()),
            **self.memory.kept(
                ("notices", self.center.pk), [self.general, board.OVERLOADS, board.STAFF], self._notices
            ),
        }
        topics = {self.center.key, board.OVERLOADS, board.STAFF} | destinations_of(under_way)
        topics |= {board.topic(pk) for pk in self._hospital_ids(state.incidents)}
        return Content(context, topics, until=self.now + LASTS)

    def _hospital_ids(self, incidents: list[Incident]) -> set[int]:
        wanted = {incident.facts.get("requested_hospital_id") for incident in incidents}
        return self.state.nearby.ids_around({None, *(each.position for each in incidents)}) | set(filter(None, wanted))

    def _notices(self) -> dict[str, object]:
        open_runs = list(runs(self.viewer).filter(center=self.center, closed_at=None))
        return {
            "overloads": board.open_overloads(self.now),
            "runs": open_runs,
            "alarms": alarms(open_runs),
            "mass_casualties": list(MassCasualty.objects.filter(center=self.center, closed_at=None)),
        }

    def _row(self, row: Row) -> SafeString:
        pk = row.incident.pk
        return self.memory.kept(("row", pk, row.from_elsewhere), [live.incident_topic(pk)], row.draw)

    def _prompt(self, card: PromptCard) -> SafeString:
        def draw() -> SafeString:
            context = {"card": card, "center": self.center, "units": self.state.fleet.units, "now": self.now}
            if card.reads_announcements:
                context["announcements"] = announcements(self.center, timezone.localdate(self.now))
            return render_piece("dispatch/console/prompt.html", **context)

        prompt = card.prompt
        topics = [self.general]
        if prompt.incident_id:
            topics.append(live.incident_topic(prompt.incident_id))
        return self.memory.kept(("prompt", prompt.pk, self.now < prompt.due_at, card.from_elsewhere), topics, draw)

    def _trip_topics(self, under_way: list[TripCard]) -> list[str]:
        return [self.general, live.trips_topic(self.center), *destinations_of(under_way)]

    def _under_way(self) -> list[TripCard]:
        def load() -> list[TripCard]:
            return trips.trip_cards(self.viewer, _open_trips(self.viewer, self.center), self.now, self.memory)

        return self.state.mark_left_behind(self.memory.kept(("trips", self.center.pk), self._trip_topics, load))

    def _queue(self, under_way: list[TripCard]) -> dict[str, SafeString]:
        def draw() -> dict[str, SafeString]:
            queue = trips.patch_queue(self.viewer, self.center, self.now, self.memory)
            flagged_first = sorted(under_way, key=lambda trip: not trip.needs_attention)
            free = tuple(str(channel) for channel in queue.plan if not channel.holder)
            context = {
                "setup": self.state.setup,
                "queue": queue,
                "patches": joined(self._patch(patch, free) for patch in queue.patches),
                "trips": joined(self._trip(trip) for trip in flagged_first),
                "trip_count": len(under_way),
            }
            return {name: render_piece(f"dispatch/console/{name}.html", **context) for name in ("queue", "trips")}

        other_incidents = tuple(trip.other_incident for trip in under_way)
        return self.memory.kept(("queue", self.center.pk, other_incidents), self._trip_topics(under_way), draw)

    def _patch(self, card: QueuedPatch, free_channels: tuple[str, ...]) -> SafeString:
        """A patch or a trip has no topic of its own, so it is known by all that it holds."""
        context = {"patch": card, "trip": card.trip, "free_channels": free_channels}
        draw = partial(render_piece, "dispatch/console/patch.html", **context)
        return self.memory.kept(("patch", card.contents, free_channels), [self.general], draw)

    def _trip(self, card: TripCard) -> SafeString:
        draw = partial(render_piece, "dispatch/console/trip.html", trip=card, center=self.center)
        key = ("trip", self.center.pk, card.contents)
        return self.memory.kept(key, [self.general, *destinations_of([card])], draw)

    def _unit_group(self, status: str, units: list[Unit], times: dict[int, datetime]) -> dict[str, object]:
        tags = joined(
            _unit_tag(
                unit.pk, unit.name, unit.level, unit.in_service, str(unit.service or ""), status, times.get(unit.pk)
            )
            for unit in units
        )
        return {"status": status, "count": len(units), "tags": tags}

    def _hospitals(self) -> SafeString:
        hospitals = self.state.nearby.around(None)

        def draw() -> SafeString:
            diverting_first = sorted(hospitals, key=lambda status: not status.for_crews)
            return render_piece("dispatch/console/nearby.html", hospitals=joined(map(self._hospital, diverting_first)))

        return self.memory.kept(("hospitals", self.center.pk), topics_of(hospitals), draw)

    def _hospital(self, status: board.Status) -> SafeString:
        draw = partial(render_piece, "dispatch/console/hospital.html", status=status, now=self.now)
        return self.memory.public.kept(("hospital", status.hospital.pk), topics_of([status]), draw)


# The answer depends on nothing but the arguments, so pages share it too.
@lru_cache(maxsize=10_000)
def _unit_tag(
    pk: int, name: str, level: str, in_service: bool, service: str, status: str, since: datetime | None
) -> SafeString:
    unit = {"pk": pk, "name": name, "level": level, "in_service": in_service, "service": service}
    return render_piece("dispatch/console/unit.html", unit=unit, status=status, since=since)


def _console(viewer: User, center: Center, now: datetime, memory: Memory) -> Content:
    return ConsoleDrawing(viewer, ConsoleState(center, now, memory)).content()


def _centers(user: User) -> QuerySet[Center]:
    return reach(user, Center).select_related("county", "setup")


CONSOLE = Part("console", "dispatch/console/desk.html", _console, subjects=_centers)


def on_page(request: HttpRequest, state: ConsoleState) -> SafeString:
    """Draws from a state that the page's pane shares, so that nothing is read twice."""
    part = replace(CONSOLE, describe=lambda viewer, *_: ConsoleDrawing(viewer, state).content())
    return part.on_page(request, state.center)
