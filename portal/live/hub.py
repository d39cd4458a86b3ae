"""One process's open streams.

Other threads call `stir`, `send`, `stand_aside`, `take_arrivals` and those that wait. Everything else runs on the
event loop.
"""

import asyncio
import threading
import time
from collections import defaultdict, deque
from collections.abc import Iterable
from contextlib import suppress

# A client this many messages behind is dropped; it reconnects and catches up.
MOST_BEHIND = 64
# Without word from the database for this long, streams are refused: silence is how screens learn of it.
STALE_AFTER = 8
# A thread that sends to this many stands aside while they are written to, for this many seconds at most.
A_CROWD = 20
LONGEST_WRITING = 0.1
# Seconds. After the event loop, the web server's own threads need a core for about this long for each message.
TO_WRITE_ONE = 0.000015
# Seconds that the reply to a press waits for the screens to be told of it.
LONGEST_TELLING = 0.03

# What to send to each audience. None ends its streams.
Batch = dict[str, bytes | None]


class Client:
    __slots__ = ("__weakref__", "audiences", "is_gone", "takes_alterations", "task", "to_draw", "waiting", "wake")

    def __init__(self, audiences: list[str], to_draw: bytes = b"") -> None:
        self.audiences = audiences
        self.to_draw = to_draw
        self.takes_alterations = False
        self.is_gone = False
        self.waiting: list[bytes] = []
        self.wake = asyncio.Event()
        self.task: asyncio.Task[None] | None = None

    def offer(self, message: bytes | None) -> None:
        if self.is_gone:
            return
        if message is None or len(self.waiting) >= MOST_BEHIND:
            self.drop()
        else:
            self.waiting.append(message)
            self.wake.set()

    def drop(self) -> None:
        if self.task:
            self.task.cancel()


def _offer(clients: Iterable[Client], message: bytes | None) -> None:
    for client in clients:
        client.offer(message)


class Hub:
    loop: asyncio.AbstractEventLoop

    def __init__(self) -> None:
        self.version = 0
        # Replaced at every change; a cached reply is good only while it holds the current one.
        self.state = object()
        self.published = 0
        self.recent: deque[tuple[int, Batch]] = deque(maxlen=MOST_BEHIND)
        self.clients: set[Client] = set()
        self.audiences: defaultdict[str, set[Client]] = defaultdict(set)
        # New streams that the painter has yet to hear of.
        self.arrivals: deque[Client] = deque()
        # How many messages `send` has been given since the last `stand_aside`.
        self.just_sent = 0
        self.wake_watcher = threading.Event()
        self.all_told = threading.Event()
        self.confirmed_at = float("-inf")
        self.closing = False

    @property
    def in_touch(self) -> bool:
        return not self.closing and time.monotonic() - self.confirmed_at < STALE_AFTER

    async def ready(self, seconds: int) -> None:
        deadline = time.monotonic() + seconds
        while not self.in_touch and time.monotonic() < deadline:
            await asyncio.sleep(0.02)

    def stir(self) -> None:
        """Drops the cached replies after a commit, so that its writer sees the change in the very next reply."""
        self.state = object()
        self.all_told.clear()
        self.wake_watcher.set()

    def wait_until_told(self) -> None:
        self.all_told.wait(LONGEST_TELLING)

    def publish(self, version: int, batch: Batch) -> None:
        self.version = version
        self.state = object()
        self.published += 1
        self.recent.append((self.published, batch))
        for audience, message in batch.items():
            for client in self.audiences.get(audience, ()):
                client.offer(message)

    def tell_all(self, message: bytes | None) -> None:
        _offer(self.clients, message)

    def send(self, clients: list[Client], message: bytes | None) -> None:
        self.loop.call_soon_threadsafe(_offer, clients, message)
        self.just_sent += len(clients)

    def stand_aside(self) -> None:
        """For a thread that has sent all it has for now. It waits only if that was to a crowd."""
        if self.just_sent >= A_CROWD:
            self.wait_for_writes()
            time.sleep(min(self.just_sent * TO_WRITE_ONE, LONGEST_WRITING))
        self.just_sent = 0

    def wait_for_writes(self) -> None:
        """Lets the event loop write out what this thread has given it. Beside a busy thread it is far slower."""
        with suppress(TimeoutError):
            asyncio.run_coroutine_threadsafe(asyncio.sleep(0), self.loop).result(LONGEST_WRITING)

    def take_arrivals(self) -> list[Client]:
        return [self.arrivals.popleft() for _ in range(len(self.arrivals))]

    def join(self, client: Client, since: int) -> None:
        """Adds a client, and sends what was published while its opening was being rendered."""
        self.clients.add(client)
        for audience in client.audiences:
            self.audiences[audience].add(client)
        if self.closing or self.published - since > len(self.recent):
            client.drop()
        if since < self.published:
            self._catch_up(client, since)
        if client.to_draw:
            self.arrivals.append(client)

    def _catch_up(self, client: Client, since: int) -> None:
        for number, batch in self.recent:
            for audience in client.audiences:
                if number > since and audience in batch:
                    client.offer(batch[audience])

    def leave(self, client: Client) -> None:
        client.is_gone = True
        client.waiting.clear()
        self.clients.discard(client)
        for audience in client.audiences:
            self.audiences[audience].discard(client)

    def close(self) -> None:
        self.closing = True
        self.tell_all(None)


hub = Hub()
