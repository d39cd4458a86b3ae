"""Draws what has changed on signed-in screens, once for each audience that has a stream open.

It takes turns with the watcher, on the watcher's thread, so every stream gets its drawings in the order that they
were made. A drawing is sent only after the watcher's next look, which ends the streams of anyone who lost access
before it was made.
"""

import json
import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from django.utils import timezone

from portal.core.turns import turns
from portal.live.events import event
from portal.live.hub import Client, hub
from portal.live.topics import REGION
from portal.live.watcher import watch_forever
from portal.screens.audiences import NOTHING_YET, PartAudience, RowsAudience, rows_message
from portal.screens.memory import Memory, Store
from portal.screens.parts import Part, Rows, pushed
from portal.screens.receipts import Receipt, read_receipt
from portal.screens.roles import Roles
from portal.screens.schedule import Reason, Schedule
from portal.screens.versions import Versions

logger = logging.getLogger(__name__)

# Tells a screen that it has been sent everything that it follows.
CURRENT = event("current", {})
# Until it hears that again, a screen mustn't say that it is up to date.
BEHIND = event("behind", {})

# A message of None ends the streams.
Send = Callable[[list[Client], bytes | None], None]


def order(roles: Roles, receipts: dict[str, str], since: int, *, takes_alterations: bool = False) -> str:
    """What a stream's view passes to the painter, once it has checked access.

    `receipts` has each key that is wanted. `since` is the version of the stream's oldest page.
    """
    return json.dumps([roles, receipts, since, takes_alterations])


class Painter:
    def __init__(self, send: Send = hub.send) -> None:
        self.send = send
        self.version = 0
        self.parts: dict[tuple[Part, str, Roles], PartAudience] = {}
        self.rows: dict[str, RowsAudience] = {}
        self.redrawn_by: defaultdict[str, set[PartAudience]] = defaultdict(set)
        self.showing_row: defaultdict[str, set[PartAudience]] = defaultdict(set)
        self.stale_at: dict[PartAudience, float] = {}
        self.schedule = Schedule()
        # How many parts each new or lagging stream is still to be sent.
        self.owed: WeakKeyDictionary[Client, int] = WeakKeyDictionary()
        self.unsent: list[tuple[list[Client], bytes]] = []
        self.store: Store | None = None

    def memory_after(self, changed: dict[str, int], version: int) -> Memory:
        """Lets the watcher keep what it reads for the public, so that it isn't read again here."""
        self._note_changes(changed)
        return Memory(self.store, version)

    def _note_changes(self, changed: dict[str, int]) -> None:
        if self.store:
            self.store.versions.note(changed)
            self.store.forget_old()

    def take_turn(self, changed: dict[str, int], version: int, arrivals: list[Client]) -> float | None:
        """Gives the seconds until it has more to do, if it has."""
        self.version = version
        self._send_unsent()
        self._note_changes(changed)
        if changed:
            self._draw_rows(set(changed))
            self._draw_rows_in_parts(set(changed))
        self._mark_due(set(changed))
        for client in arrivals:
            with self._ending_on_error([client]):
                self._welcome(client)
        # Writing to a crowd slows all else, so the rows wait for the first urgent part, and go with it.
        if not (changed and self.schedule.has_urgent()):
            self._send_unsent()
            turns.let_others_in()
        for audience in self.schedule.turn():
            self._draw(audience)
        for audience in self.schedule.late():
            self._admit_lateness(audience)
        return 0 if self.unsent else self.schedule.seconds_to_next()

    def _send_unsent(self) -> None:
        for clients, message in self.unsent:
            self.send(clients, message)
        self.unsent = []
        hub.stand_aside()

    @contextmanager
    def _ending_on_error(self, clients: Iterable[Client]) -> Iterator[None]:
        """A screen that can't be kept right mustn't go on hearing heartbeats. It will try again, and say so."""
        try:
            yield
        except Exception:
            logger.exception("Can't draw a screen")
            self.send(list(clients), None)

    def _draw_rows(self, changed: set[str]) -> None:
        for key, audience in list(self.rows.items()):
            if REGION in changed:
                audience.drawn.clear()
            topics = {topic for topic in changed if topic.startswith(audience.rows.prefix)}
            if not topics:
                continue
            audience.forget_those_gone()
            if not audience.clients:
                del self.rows[key]
                continue
            for topic in topics:
                audience.drawn.pop(topic, None)
            with self._ending_on_error(audience.clients):
                self._queue_rows(audience.clients, key, audience, topics)

    def _draw_rows_in_parts(self, changed: set[str]) -> None:
        showing: defaultdict[tuple[Rows, str], set[Client]] = defaultdict(set)
        for topic in changed & self.showing_row.keys():
            for audience in self.showing_row[topic]:
                assert audience.part.rows
                showing[audience.part.rows, topic] |= audience.clients
        for (rows, topic), clients in showing.items():
            with self._ending_on_error(clients):
                self._queue_rows(clients, None, self._rows_audience(rows), {topic})

    def _queue_rows(self, clients: set[Client], key: str | None, rows: RowsAudience, topics: set[str]) -> None:
        if html := rows.html(topics, Memory(self.store, self.version)):
            self.unsent.append((list(clients), rows_message(key, html, self.version)))

    def _mark_due(self, changed: set[str]) -> None:
        for topic in changed & self.redrawn_by.keys():
            for audience in self.redrawn_by[topic]:
                is_urgent = topic.startswith(audience.part.urgent_prefixes)
                self.schedule.add(audience, Reason.URGENT if is_urgent else Reason.CHANGED)
        now = timezone.now().timestamp()
        for audience, moment in self.stale_at.items():
            if moment <= now:
                self.schedule.add(audience, Reason.CHANGED)
        if REGION in changed:
            for audience in self.parts.values():
                audience.viewer = None
                self.schedule.add(audience, Reason.REGION_EDITED)

    def _welcome(self, client: Client) -> None:
        self.store = self.store or Store(Versions())
        versions = self.store.versions
        roles, receipts, since, takes_alterations = json.loads(client.to_draw)
        client.takes_alterations = takes_alterations
        for key, signed in receipts.items():
            piece, rest = pushed(key)
            if isinstance(piece, Rows):
                rows = self._rows_audience(piece, rest)
                rows.forget_those_gone()
                rows.clients.add(client)
                self._queue_rows({client}, key, rows, versions.changed_since(since, versions.under(piece.prefix)))
            elif piece:
                name = (piece, rest, piece.drawn_for(tuple(roles)))
                audience = self.parts.setdefault(name, PartAudience(*name))
                receipt = read_receipt(signed, key, audience.roles)
                self._join(client, audience, receipt, versions)
        if client not in self.owed:
            self.unsent.append(([client], CURRENT))

    def _rows_audience(self, rows: Rows, variant: str = "") -> RowsAudience:
        return self.rows.setdefault(rows.key(variant), RowsAudience(rows, variant))

    def _join(self, client: Client, audience: PartAudience, receipt: Receipt | None, versions: Versions) -> None:
        """A screen with a receipt that still holds needs no drawing, unless the others show another."""
        audience.forget_those_gone()
        if receipt and versions.still_holds(receipt):
            if not audience.clients:
                self._note_shown(audience, receipt)
            if receipt.digest == audience.shown.digest:
                audience.clients.add(client)
                if rows := audience.part.rows:
                    missed = versions.changed_since(receipt.version, receipt.row_topics)
                    self._queue_rows({client}, None, self._rows_audience(rows), missed)
                return
        self._owe(client, audience)
        self.schedule.add(audience, Reason.NEWCOMER)

    def _owe(self, client: Client, audience: PartAudience) -> None:
        audience.newcomers.add(client)
        self.owed[client] = self.owed.get(client, 0) + 1

    def _admit_lateness(self, audience: PartAudience) -> None:
        untold = audience.clients - audience.newcomers
        for client in untold:
            self._owe(client, audience)
        if untold:
            self.unsent.append((list(untold), BEHIND))

    def _draw(self, audience: PartAudience) -> None:
        audience.forget_those_gone()
        drawing = None
        if audience.clients or audience.newcomers:
            with self._ending_on_error([]):
                drawing = audience.draw(self.store, self.version)
        if drawing is None:
            self._dismiss(audience)
            return
        audience.clients |= audience.newcomers
        is_news = drawing.receipt.digest != audience.shown.digest
        if to_tell := audience.clients if is_news else audience.newcomers:
            self.unsent += audience.messages(drawing, to_tell)
        self._note_shown(audience, drawing.receipt)
        for client in audience.newcomers:
            self._settle(client)
        audience.newcomers = set()

    def _settle(self, client: Client) -> None:
        self.owed[client] -= 1
        if not self.owed[client]:
            del self.owed[client]
            self.unsent.append(([client], CURRENT))

    def _dismiss(self, audience: PartAudience) -> None:
        """Forgets an audience that has left, or whose part can't be drawn for it."""
        self.send([*audience.clients, *audience.newcomers], None)
        self._note_shown(audience, NOTHING_YET)
        del self.parts[audience.part, audience.subject_id, audience.roles]

    def _note_shown(self, audience: PartAudience, receipt: Receipt) -> None:
        """Notes what will next change this audience's part."""
        _move(audience, self.redrawn_by, set(audience.shown.topics), set(receipt.topics))
        _move(audience, self.showing_row, set(audience.shown.row_topics), set(receipt.row_topics))
        audience.shown = receipt
        self.stale_at.pop(audience, None)
        if receipt.until:
            self.stale_at[audience] = receipt.until


def _move(audience: PartAudience, index: defaultdict[str, set[PartAudience]], old: set[str], new: set[str]) -> None:
    for topic in old - new:
        index[topic].discard(audience)
        if not index[topic]:
            del index[topic]
    for topic in new - old:
        index[topic].add(audience)


def watch_and_paint_forever(stop: threading.Event) -> None:
    painter = Painter()
    watch_forever(stop, painter.take_turn, painter.memory_after)
