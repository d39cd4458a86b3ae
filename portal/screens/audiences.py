"""The open streams that are sent the same bytes, and what they were last sent."""

import time
from dataclasses import dataclass, field

from portal.accounts.models import User
from portal.live.events import event
from portal.live.hub import Client
from portal.screens.alterations import alterations
from portal.screens.memory import NO_MEMORY, Memory, Store
from portal.screens.parts import Drawing, Part, Rows
from portal.screens.receipts import Receipt
from portal.screens.roles import Roles, holder_of

# After a drawing, a part rests for this many times as long, so that one busy center can't take the whole process.
REST = 2
NOTHING_YET = Receipt(version=0, digest="", topics=[], row_topics=[], until=None)


@dataclass(eq=False)
class PartAudience:
    part: Part
    subject_id: str
    roles: Roles
    clients: set[Client] = field(default_factory=set)
    # These are owed the next drawing: they have just come, or have been told that it is late.
    newcomers: set[Client] = field(default_factory=set)
    # Of the drawing that all of `clients` show.
    shown: Receipt = NOTHING_YET
    viewer: User | None = None
    seconds_to_draw: float = 0
    rested_at: float = 0
    # The drawing that was last sent, and those who can be sent the next as alterations to it.
    sent_html: str = ""
    holders: set[Client] = field(default_factory=set)

    @property
    def seconds_for_each_screen(self) -> float:
        return self.seconds_to_draw / max(1, len(self.clients) + len(self.newcomers))

    def forget_those_gone(self) -> None:
        self.clients = {client for client in self.clients if not client.is_gone}
        self.newcomers = {client for client in self.newcomers if not client.is_gone}

    def draw(self, store: Store | None, version: int) -> Drawing | None:
        """Gives nothing if these roles may no longer see the subject."""
        begun_at = time.thread_time()
        self.viewer = self.viewer or holder_of(self.roles)
        subject = None
        if self.part.subjects:
            subject = self.part.subject(self.viewer, self.subject_id)
            if subject is None:
                return None
        drawing = self.part.draw(self.viewer, subject, Memory(store, version, self.roles))
        self.seconds_to_draw = time.thread_time() - begun_at
        self.rested_at = time.monotonic() + REST * self.seconds_to_draw
        return drawing

    def messages(self, drawing: Drawing, clients: set[Client]) -> list[tuple[list[Client], bytes]]:
        """A stream never skips a message, so what it was last sent is what it holds."""
        messages = []
        if holders := clients & self.holders:
            messages.append((list(holders), _altered_message(drawing, self.sent_html)))
        if others := clients - self.holders:
            messages.append((list(others), part_message(drawing)))
        self.sent_html = drawing.html
        self.holders = {client for client in clients if client.takes_alterations}
        return messages


def part_message(drawing: Drawing) -> bytes:
    return event("part", {"key": drawing.key, "labels": drawing.labels, "html": drawing.html})


def _altered_message(drawing: Drawing, before: str) -> bytes:
    return event("part", {"key": drawing.key, "labels": drawing.labels, "pieces": alterations(before, drawing.html)})


@dataclass(eq=False)
class RowsAudience:
    rows: Rows
    variant: str
    clients: set[Client] = field(default_factory=set)
    # Each topic's row as it was last drawn, for screens that have to catch up.
    drawn: dict[str, str] = field(default_factory=dict)

    def forget_those_gone(self) -> None:
        self.clients = {client for client in self.clients if not client.is_gone}

    def html(self, topics: set[str], memory: Memory = NO_MEMORY) -> str:
        if undrawn := topics - self.drawn.keys():
            self.drawn |= dict.fromkeys(undrawn, "") | self.rows.drawn(self.variant, undrawn, memory)
        return "".join(self.drawn[topic] for topic in sorted(topics))


def rows_message(key: str | None, html: str, version: int) -> bytes:
    """Rows inside a part have no key, since no page asks for them."""
    return event("rows", {"key": key, "version": version, "html": html})
