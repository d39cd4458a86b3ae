"""Draws what has changed on signed-in screens, once for each audience that has a stream open.

It takes turns with the watcher, on the watcher's thread, so every stream gets its drawings in the order that they
were made. A drawing is sent only after the watcher's next look, which ends the streams of anyone who lost access
before it was made.
"""

import json
import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import IntEnum

from django.utils import timezone

from portal.live.events import event
from portal.live.hub import Client, hub
from portal.live.topics import REGION
from portal.live.watcher import watch_forever
from portal.screens.audiences import PartAudience, RowsAudience, part_message, rows_message
from portal.screens.parts import Content, Part, Rows, pushed
from portal.screens.roles import Roles

logger = logging.getLogger(__name__)

# No more parts are begun after this long, so that the watcher looks again soon.
TURN_SECONDS = 0.02
# Tells a screen that it has been sent everything that it follows.
CURRENT = event("current", {})

# A message of None ends the streams.
Send = Callable[[list[Client], bytes | None], None]


class Reason(IntEnum):
    """Why a part is due to be drawn, most pressing first."""

    CHANGED = 0
    NEWCOMER = 1
    REGION_EDITED = 2


def order(roles: Roles, keys: list[str], since: int) -> str:
    """What a stream's view passes to the painter, once it has checked access. `since` is its oldest page's version."""
    return json.dumps([roles, keys, since])


class Painter:
    def __init__(self, send: Send = hub.send) -> None:
        self.send = send
        self.parts: dict[tuple[Part, str, Roles], PartAudience] = {}
        self.rows: dict[str, RowsAudience] = {}
        self.redrawn_by: defaultdict[str, set[PartAudience]] = defaultdict(set)
        self.showing_row: defaultdict[str, set[PartAudience]] = defaultdict(set)
        self.stale_at: dict[PartAudience, datetime] = {}
        self.due: dict[PartAudience, Reason] = {}
        # How many parts each new stream is still to be sent.
        self.owed: dict[Client, int] = {}
        self.unsent: list[tuple[list[Client], bytes | None]] = []

    def take_turn(self, changed: set[str], version: int, arrivals: list[Client]) -> float | None:
        """Gives the seconds until it has more to do, if it has."""
        for clients, message in self.unsent:
            self.send(clients, message)
        self.unsent = []
        if changed:
            self._push_rows(changed, version)
            self._push_rows_in_parts(changed, version)
        self._mark_due(changed)
        for client in arrivals:
            with self._ending_on_error([client]):
                self._welcome(client, version)
        self._draw_some()
        if self.unsent:
            return 0
        return min((audience.rested_at - time.monotonic() for audience in self.due), default=None)

    @contextmanager
    def _ending_on_error(self, clients: Iterable[Client]) -> Iterator[None]:
        """A screen that can't be kept right mustn't go on hearing heartbeats. It will try again, and say so."""
        try:
            yield
        except Exception:
            logger.exception("Can't draw a screen")
            self.send(list(clients), None)

    def _push_rows(self, changed: set[str], version: int) -> None:
        for key, audience in list(self.rows.items()):
            if REGION in changed:
                audience.drawn.clear()
            if not any(topic.startswith(audience.rows.prefix) for topic in changed):
                continue
            audience.forget_those_gone()
            if not audience.clients:
                del self.rows[key]
                continue
            with self._ending_on_error(audience.clients):
                if html := audience.changes(changed):
                    self.send(list(audience.clients), rows_message(key, html, version))

    def _push_rows_in_parts(self, changed: set[str], version: int) -> None:
        showing: defaultdict[tuple[Rows, str], set[Client]] = defaultdict(set)
        for topic in changed & self.showing_row.keys():
            for audience in self.showing_row[topic]:
                assert audience.part.rows
                showing[audience.part.rows, topic] |= audience.clients
        for (rows, topic), clients in showing.items():
            with self._ending_on_error(clients):
                if html := rows.draw("", {topic}, timezone.now()).get(topic):
                    self.send(list(clients), rows_message(None, html, version))

    def _make_due(self, audience: PartAudience, reason: Reason) -> None:
        self.due[audience] = min(reason, self.due.get(audience, reason))

    def _mark_due(self, changed: set[str]) -> None:
        for topic in changed & self.redrawn_by.keys():
            for audience in self.redrawn_by[topic]:
                self._make_due(audience, Reason.CHANGED)
        now = timezone.now()
        for audience, moment in self.stale_at.items():
            if moment <= now:
                self._make_due(audience, Reason.CHANGED)
        if REGION in changed:
            for audience in self.parts.values():
                audience.viewer = None
                self._make_due(audience, Reason.REGION_EDITED)

    def _welcome(self, client: Client, version: int) -> None:
        roles, keys, since = json.loads(client.to_draw)
        audiences = []
        for key in keys:
            piece, rest = pushed(key)
            if isinstance(piece, Rows):
                self._catch_up(client, self.rows.setdefault(key, RowsAudience(piece, rest)), since, version)
            elif piece:
                name = (piece, rest, tuple(roles))
                audiences.append(self.parts.setdefault(name, PartAudience(*name)))
        for audience in audiences:
            audience.newcomers.add(client)
            self._make_due(audience, Reason.NEWCOMER)
        if audiences:
            self.owed[client] = len(audiences)
        else:
            self.send([client], CURRENT)

    def _catch_up(self, client: Client, audience: RowsAudience, since: int, version: int) -> None:
        audience.forget_those_gone()
        audience.clients.add(client)
        if html := audience.missed_since(since):
            self.send([client], rows_message(audience.rows.key(audience.variant), html, version))

    def _draw_some(self) -> None:
        begun_at = time.monotonic()
        ready = [audience for audience in self.due if audience.rested_at <= begun_at]
        if not ready:
            return
        # A turn ends with the one that has waited longest, so that none waits for ever.
        longest_waiting = ready[0]
        for audience in sorted(ready, key=lambda audience: (self.due[audience], audience.seconds_to_draw)):
            self._draw(audience)
            if time.monotonic() - begun_at > TURN_SECONDS:
                break
        if longest_waiting in self.due:
            self._draw(longest_waiting)

    def _draw(self, audience: PartAudience) -> None:
        del self.due[audience]
        newcomers = list(audience.newcomers)
        audience.forget_those_gone()
        drawing = None
        if audience.clients or audience.newcomers:
            with self._ending_on_error([]):
                drawing = audience.draw()
        if drawing is None:
            self._dismiss(audience)
        else:
            self._index(audience, drawing.content)
            digest = drawing.digest
            audience.clients |= audience.newcomers
            to_tell = audience.newcomers if digest == audience.digest else audience.clients
            if to_tell:
                self.unsent.append((list(to_tell), part_message(drawing, digest)))
            audience.digest = digest
            audience.newcomers = set()
        self._settle(newcomers)

    def _settle(self, newcomers: list[Client]) -> None:
        for client in newcomers:
            self.owed[client] -= 1
            if not self.owed[client]:
                del self.owed[client]
                self.unsent.append(([client], CURRENT))

    def _dismiss(self, audience: PartAudience) -> None:
        """Forgets an audience that has left, or whose part can't be drawn for it."""
        self.send([*audience.clients, *audience.newcomers], None)
        self._index(audience, Content({}, set()))
        del self.parts[audience.part, audience.subject_id, audience.roles]

    def _index(self, audience: PartAudience, content: Content) -> None:
        """Notes what will next change this audience's part."""
        _move(audience, self.redrawn_by, audience.topics, content.topics)
        _move(audience, self.showing_row, audience.row_topics, content.row_topics)
        audience.topics = content.topics
        audience.row_topics = content.row_topics
        self.stale_at.pop(audience, None)
        if content.until:
            self.stale_at[audience] = content.until


def _move(audience: PartAudience, index: defaultdict[str, set[PartAudience]], old: set[str], new: set[str]) -> None:
    for topic in old - new:
        index[topic].discard(audience)
        if not index[topic]:
            del index[topic]
    for topic in new - old:
        index[topic].add(audience)


def watch_and_paint_forever(stop: threading.Event) -> None:
    watch_forever(stop, Painter().take_turn)
