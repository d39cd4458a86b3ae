"""The ASGI layer in front of Django that serves streams and the public board.

Django still writes every reply, so host checks, access and security headers are its own. An open
stream then costs two idle tasks here, and no thread or database connection.
"""

import asyncio
import time
from typing import Any

from django.conf import settings
from django.urls import reverse

from portal import hooks
from portal.live.hub import Client, hub
from portal.live.replies import Receive, Reply, Scope, Send, SharedReplies, ask
from portal.live.watcher import heartbeat

MOST_UPLOADED = 26_000_000
TOO_LARGE = b'{"detail": "That is over the limit of 25 MB. Nothing was changed."}'


class Gateway:
    def __init__(self, django: Any) -> None:
        self.django = django
        self.shared = SharedReplies(django)
        self.paths = {reverse(name) for name in ["live", *hooks.gather("screens", "SHARED_VIEWS")]}
        self.session_cookie = f"{settings.SESSION_COOKIE_NAME}=".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] != "GET" and int(dict(scope["headers"]).get(b"content-length", 0)) > MOST_UPLOADED:
            # Django would take in the whole body before any view could refuse it.
            await _send(send, 413, [(b"content-type", b"application/json")], TOO_LARGE)
            return
        if scope["path"] not in self.paths or scope["method"] != "GET":
            await self.django(scope, receive, send)
            return
        headers = dict(scope["headers"])
        cookies = b";".join(value for name, value in scope["headers"] if name == b"cookie")
        if self.session_cookie in cookies or b"messages=" in cookies:
            reply = await ask(self.django, scope)
        else:
            key = (scope["scheme"], headers.get(b"host"), scope["path"], scope["query_string"])
            reply = await self.shared.get(key, scope)
        if reply.audiences and hub.in_touch:
            await _stream(reply, receive, send)
        elif reply.audiences:
            await _send(send, 503, [(b"retry-after", b"2")], b"")
        elif reply.etag and reply.etag.removeprefix(b"W/") in headers.get(b"if-none-match", b""):
            await _send(send, 304, [pair for pair in reply.headers if pair[0] != b"content-length"], b"")
        else:
            await _send(send, reply.status, reply.headers, reply.body)


async def _send(send: Send, status: int, headers: list[tuple[bytes, bytes]], body: bytes) -> None:
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})


async def _stream(reply: Reply, receive: Receive, send: Send) -> None:
    await send({"type": "http.response.start", "status": 200, "headers": reply.headers})
    client = Client(reply.audiences)
    client.waiting += [reply.body, heartbeat()]
    pump = client.task = asyncio.create_task(_pump(client, send))
    gone = asyncio.create_task(_disconnect(receive))
    hub.join(client, reply.since)
    seconds = max(reply.listen_until - time.time(), 1) if reply.listen_until else None
    del reply  # An open stream must not keep an old board in memory.
    try:
        await asyncio.wait([pump, gone], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        if not gone.done():
            pump.cancel()
            await asyncio.wait_for(send({"type": "http.response.body", "body": b""}), 1)
    except (TimeoutError, RuntimeError):
        pass  # The client stopped reading or has gone.
    finally:
        hub.leave(client)
        pump.cancel()
        gone.cancel()


async def _pump(client: Client, send: Send) -> None:
    while True:
        while client.waiting:
            await send({"type": "http.response.body", "body": client.waiting.pop(0), "more_body": True})
        client.wake.clear()
        await client.wake.wait()


async def _disconnect(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
