"""The open streams that are sent the same bytes, and what they were last sent."""

import time
from dataclasses import dataclass, field
from datetime import UTC, datetime

from django.utils import timezone

from portal.accounts.models import User
from portal.core.formats import ms
from portal.live.events import FEEDS, event
from portal.live.hub import Client
from portal.live.models import Topic
from portal.screens.parts import Drawing, Part, Rows
from portal.screens.roles import Roles, holder_of

# After a drawing, a part rests for this many times as long, so that one busy center can't take the whole process.
REST = 2


@dataclass(eq=False)
class PartAudience:
    part: Part
    subject_id: str
    roles: Roles
    clients: set[Client] = field(default_factory=set)
    # These haven't had a drawing yet. One made before they came might be older than their page.
    newcomers: set[Client] = field(default_factory=set)
    viewer: User | None = None
    digest: str = ""
    topics: set[str] = field(default_factory=set)
    row_topics: set[str] = field(default_factory=set)
    seconds_to_draw: float = 0
    rested_at: float = 0

    def forget_those_gone(self) -> None:
        self.clients = {client for client in self.clients if not client.is_gone}
        self.newcomers = {client for client in self.newcomers if not client.is_gone}

    def draw(self) -> Drawing | None:
        """Gives nothing if these roles may no longer see the subject."""
        begun_at = time.monotonic()
        self.viewer = self.viewer or holder_of(self.roles)
        try:
            subject = self.part.subject(self.viewer, self.subject_id)
        except LookupError:
            return None
        drawing = self.part.draw(self.viewer, subject)
        self.seconds_to_draw = time.monotonic() - begun_at
        self.rested_at = time.monotonic() + REST * self.seconds_to_draw
        return drawing


def part_message(drawing: Drawing, digest: str) -> bytes:
    return event("part", {"key": drawing.key, "digest": digest, "drawn_at": ms(drawing.begun_at), "html": drawing.html})


@dataclass(eq=False)
class RowsAudience:
    rows: Rows
    variant: str
    clients: set[Client] = field(default_factory=set)
    # Each topic's row as it was last drawn, for screens that have to catch up.
    drawn: dict[str, str] = field(default_factory=dict)

    def forget_those_gone(self) -> None:
        self.clients = {client for client in self.clients if not client.is_gone}

    def changes(self, topics: set[str]) -> str:
        """Draws again the rows of these topics."""
        own = {topic for topic in topics if topic.startswith(self.rows.prefix)}
        for topic in own:
            self.drawn.pop(topic, None)
        return self._html(own)

    def missed_since(self, version: int) -> str:
        changed = Topic.objects.filter(version__gt=version, name__startswith=self.rows.prefix)
        topics = set(changed.values_list("name", flat=True))
        for feed in FEEDS:
            if self.rows.prefix == f"{feed.name}/":
                # A version follows the clock, and what lapsed has no new one if no sweep is running.
                topics.update(feed.lapsed(datetime.fromtimestamp(version / 1e6, UTC), timezone.now()))
        return self._html(topics)

    def _html(self, topics: set[str]) -> str:
        if undrawn := topics - self.drawn.keys():
            self.drawn |= dict.fromkeys(undrawn, "") | self.rows.draw(self.variant, undrawn, timezone.now())
        return "".join(self.drawn[topic] for topic in sorted(topics))


def rows_message(key: str | None, html: str, version: int) -> bytes:
    """Rows inside a part have no key, since no page asks for them."""
    return event("rows", {"key": key, "version": version, "html": html})
