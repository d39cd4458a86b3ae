"""The one thread in each web process that notices changes and renders them."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import datetime

import psycopg
from django.db import connection
from django.utils import timezone

from portal.core.formats import iso
from portal.core.meters import PUSH_DELAY, STREAMS
from portal.core.turns import turns
from portal.live import topics
from portal.live.events import FEEDS, SCREENS, Feed, event
from portal.live.hub import Batch, Client, hub

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.1
HEARTBEAT_SECONDS = 10

# Follows each look, with the changed topics, the version and the new streams. Gives how soon it wants the next.
Turn = Callable[[dict[str, int], int, list[Client]], float | None]
# Hears of the changed topics and the version before they are rendered. Gives the painter's memory, as of then.
Remind = Callable[[dict[str, int], int], object]


def heartbeat() -> bytes:
    return event("heartbeat", {"now": iso(timezone.now())})


class Watcher:
    def __init__(self, remind: Remind | None = None) -> None:
        self.remind = remind
        self.version = topics.latest_version()
        self.looked_at = timezone.now()
        self.feeds: list[Feed] = list(FEEDS)
        # The topics that the last look found, with their versions.
        self.changed: dict[str, int] = {}
        self.beat_at = time.monotonic()

    def look(self, *, at_the_clock: bool = True) -> Batch:
        """What changed since the last look, ready to send. What has lapsed can be left for a later one."""
        changed = dict(topics.changed_after(self.version))
        version = max(changed.values(), default=self.version)
        now = timezone.now()
        changed.pop(topics.COUNTER, None)
        for feed in self.feeds if at_the_clock else []:
            changed |= dict.fromkeys(feed.lapsed(self.looked_at, now), topics.version_at(now))
        batch = self._render(changed, version, now) if changed else {}
        # Only now, so that a failed render is tried again.
        self.version = version
        if at_the_clock:
            self.looked_at = now
        self.changed = changed
        return batch

    def _render(self, changed: dict[str, int], version: int, now: datetime) -> Batch:
        names = set(changed)
        memory = self.remind(changed, version) if self.remind else None
        batch: Batch = {}
        public = names & {topics.REGION}
        html = ""
        for feed in self.feeds:
            feed_topics = {name for name in names if name.startswith(f"{feed.name}/")}
            if topics.REGION in names:
                # The API's clients reconnect and get the whole new state.
                batch[feed.name] = None
            elif feed_topics:
                fragments, changes = feed.rendered(feed_topics, now, memory)
                html += fragments
                batch[feed.name] = b"".join(event("change", change) for change in changes)
            if feed_topics:
                batch[f"{feed.name}/"] = _word_of(feed_topics, version)
            public |= feed_topics
        if public:
            batch[SCREENS] = event("change", {"version": version, "topics": sorted(public), "html": html})
        if topics.REGION in names:
            batch[topics.ADMINISTRATORS] = None
        for name in names:
            ends_streams = name.startswith("person/")
            batch[name] = None if ends_streams else _word_of({name}, version)
        return batch


def _word_of(names: set[str], version: int) -> bytes:
    """This carries no content: the page asks its own view, which checks access."""
    return event("change", {"version": version, "topics": sorted(names)})


def _look_and_publish(watcher: Watcher) -> None:
    hub.wake_watcher.clear()
    # A busy process looks far more often than it polls.
    is_time = abs(timezone.now() - watcher.looked_at).total_seconds() >= POLL_SECONDS
    seen = watcher.version
    if batch := watcher.look(at_the_clock=is_time):
        hub.loop.call_soon_threadsafe(hub.publish, watcher.version, batch)
        hub.wait_for_writes()
    if watcher.version > seen:
        # A version is the time of its commit.
        PUSH_DELAY.observe(max(0, time.time() - min(watcher.changed.values(), default=watcher.version) / 1e6))
    STREAMS.set(len(hub.clients))
    hub.confirmed_at = time.monotonic()


def _go_round(watcher: Watcher, take_turn: Turn | None) -> float | None:
    """Gives the seconds until the next round is wanted, if it is."""
    _look_and_publish(watcher)
    pause = take_turn(watcher.changed, watcher.version, hub.take_arrivals()) if take_turn else None
    if hub.confirmed_at - watcher.beat_at >= HEARTBEAT_SECONDS:
        watcher.beat_at = hub.confirmed_at
        hub.loop.call_soon_threadsafe(hub.tell_all, heartbeat())
    return pause


def watch_forever(stop: threading.Event, take_turn: Turn | None = None, remind: Remind | None = None) -> None:
    watcher = None
    while not stop.is_set():
        pause = None
        try:
            if watcher is None:
                watcher = Watcher(remind)
                hub.loop.call_soon_threadsafe(hub.publish, watcher.version, {})
            with turns.take(can_wait=True):
                pause = _go_round(watcher, take_turn)
                # What has been drawn is sent in the next round, and mustn't wait for someone's page.
                while pause == 0 and not stop.is_set():
                    pause = _go_round(watcher, take_turn)
            hub.all_told.set()
        except Exception:
            if stop.is_set():
                return
            logger.exception("Can't look for changes")
            connection.close()
            if not hub.in_touch:
                hub.loop.call_soon_threadsafe(hub.tell_all, None)
            stop.wait(1)
        hub.wake_watcher.wait(POLL_SECONDS if pause is None else min(pause, POLL_SECONDS))


def listen_forever(stop: threading.Event) -> None:
    """On PostgreSQL, wakes the watcher as soon as any process commits. Polling works without it."""
    while connection.vendor == "postgresql" and not stop.is_set():
        try:
            with psycopg.connect(**connection.get_connection_params(), autocommit=True) as listener:
                listener.execute(f"LISTEN {topics.CHANNEL}")
                for notice in listener.notifies():
                    if notice.payload != topics.this_process():
                        hub.stir()
        except psycopg.Error:
            stop.wait(2)
