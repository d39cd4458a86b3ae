"""Asks Django for a reply once, and keeps it for everyone who would get the same."""

import asyncio
import time
from collections.abc import Awaitable, Callable, MutableMapping
from dataclasses import dataclass
from typing import Any

from portal.live.bodies import without_length
from portal.live.events import AUDIENCES, FRESH_UNTIL, LISTEN_UNTIL
from portal.live.hub import hub

Scope = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Any]]
Send = Callable[[Any], Awaitable[None]]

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


async def ask(django: Any, scope: Scope) -> Reply:
    since = hub.published
    inbox: asyncio.Queue[Any] = asyncio.Queue()
    inbox.put_nowait({"type": "http.request"})
    sent: list[Any] = []

    async def keep(message: Any) -> None:
        sent.append(message)

    # No body is passed on, and one caller's length mustn't turn a shared reply into a refusal.
    await django({**scope, "headers": without_length(scope["headers"])}, inbox.get, keep)
    headers = [(name.lower(), value) for name, value in sent[0]["headers"]]
    named = {name.decode(): value for name, value in headers}
    hidden = {FRESH_UNTIL, AUDIENCES, LISTEN_UNTIL} | ({"content-length"} if AUDIENCES in named else set())
    return Reply(
        status=sent[0]["status"],
        headers=[(name, value) for name, value in headers if name.decode() not in hidden],
        body=b"".join(message.get("body", b"") for message in sent[1:]),
        etag=named.get("etag"),
        fresh_until=0 if "set-cookie" in named else float(named.get(FRESH_UNTIL, 0)),
        audiences=named.get(AUDIENCES, b"").decode().split(),
        listen_until=float(named[LISTEN_UNTIL]) if LISTEN_UNTIL in named else None,
        since=since,
    )


class SharedReplies:
    def __init__(self, django: Any) -> None:
        self.django = django
        self.state = hub.state
        self.size = 0
        self.replies: dict[Any, asyncio.Task[Reply]] = {}

    def fresh(self, key: Any) -> Reply | None:
        if self.state is not hub.state or self.size > MOST_BYTES or len(self.replies) > MOST_REPLIES:
            self.state, self.size, self.replies = hub.state, 0, {}
        task = self.replies.get(key)
        if task and task.done() and not task.exception() and time.time() < task.result().fresh_until:
            return task.result()
        return None

    def is_rendering(self, key: Any) -> bool:
        return key in self.replies and not self.replies[key].done()

    async def render(self, key: Any, scope: Scope) -> Reply:
        if not self.is_rendering(key):
            self.replies[key] = asyncio.create_task(self._render(scope))
        # Shielded: others are waiting for the same reply.
        return await asyncio.shield(self.replies[key])

    async def _render(self, scope: Scope) -> Reply:
        # Without cookies or a token, nothing personal can get into a reply that is shared.
        headers = [pair for pair in scope["headers"] if pair[0] not in (b"cookie", b"authorization")]
        reply = await ask(self.django, {**scope, "headers": headers})
        self.size += len(reply.body)
        return reply
