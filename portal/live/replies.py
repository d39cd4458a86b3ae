"""Asks Django for a reply once, and keeps it for everyone who would get the same."""

import asyncio
import time
from collections.abc import Awaitable, Callable, MutableMapping
from dataclasses import dataclass
from typing import Any

from portal.live.bodies import without_length
from portal.live.events import AUDIENCES, FRESH_UNTIL, LISTEN_UNTIL, TO_DRAW
from portal.live.hub import hub

Scope = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Any]]
Send = Callable[[Any], Awaitable[None]]
App = Callable[[Any, Receive, Send], Awaitable[None]]
# Requests with the same scheme, host, path and query get the same reply.
Key = tuple[str, bytes | None, str, bytes]

MOST_BYTES = 64_000_000
MOST_REPLIES = 1000


@dataclass(slots=True)
class Reply:
    status: int
    headers: list[tuple[bytes, bytes]]
    body: bytes
    etag: bytes | None
    fresh_until: float
    audiences: list[str]
    listen_until: float | None
    # How many batches the hub had published before this was rendered.
    since: int
    # What the painter is to draw for a stream.
    to_draw: bytes = b""


async def ask_django(django: App, scope: Scope) -> Reply:
    since = hub.published
    inbox: asyncio.Queue[Any] = asyncio.Queue()
    inbox.put_nowait({"type": "http.request"})
    sent: list[Any] = []

    async def keep(message: Any) -> None:
        sent.append(message)

    # No body is passed on, and one caller's length mustn't turn a shared reply into a refusal.
    await django({**scope, "headers": without_length(scope["headers"])}, inbox.get, keep)
    return _reply(sent, since)


def _reply(sent: list[Any], since: int) -> Reply:
    """Gathers what Django sent, and takes out the headers that are meant for the gateway."""
    start, *parts = sent
    headers = [(name.lower(), value) for name, value in start["headers"]]
    named = {name.decode(): value for name, value in headers}
    hidden = {FRESH_UNTIL, AUDIENCES, LISTEN_UNTIL, TO_DRAW}
    if AUDIENCES in named:
        hidden.add("content-length")
    return Reply(
        status=start["status"],
        headers=[(name, value) for name, value in headers if name.decode() not in hidden],
        body=b"".join(part.get("body", b"") for part in parts),
        etag=named.get("etag"),
        fresh_until=0 if "set-cookie" in named else float(named.get(FRESH_UNTIL, 0)),
        audiences=named.get(AUDIENCES, b"").decode().split(),
        listen_until=float(named[LISTEN_UNTIL]) if LISTEN_UNTIL in named else None,
        since=since,
        to_draw=named.get(TO_DRAW, b""),
    )


class SharedReplies:
    def __init__(self, django: App) -> None:
        self.django = django
        self.state = hub.state
        self.size = 0
        self.replies: dict[Key, asyncio.Task[Reply]] = {}

    def fresh(self, key: Key) -> Reply | None:
        is_full = self.size > MOST_BYTES or len(self.replies) > MOST_REPLIES
        if is_full or self.state is not hub.state:
            self.state = hub.state
            self.size = 0
            self.replies = {}
        task = self.replies.get(key)
        if task is None or not task.done() or task.exception():
            return None
        reply = task.result()
        return reply if time.time() < reply.fresh_until else None

    def is_rendering(self, key: Key) -> bool:
        return key in self.replies and not self.replies[key].done()

    async def render(self, key: Key, scope: Scope) -> Reply:
        if not self.is_rendering(key):
            self.replies[key] = asyncio.create_task(self._render(scope))
        # Shielded: others are waiting for the same reply.
        return await asyncio.shield(self.replies[key])

    async def _render(self, scope: Scope) -> Reply:
        # Without cookies or a token, nothing personal can get into a reply that is shared.
        headers = [(name, value) for name, value in scope["headers"] if name not in (b"cookie", b"authorization")]
        reply = await ask_django(self.django, {**scope, "headers": headers})
        self.size += len(reply.body)
        return reply
