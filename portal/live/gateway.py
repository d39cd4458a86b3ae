"""The ASGI layer in front of Django that serves streams and the public board.

Django still writes every reply, so host checks, access and security headers are its own. An open
stream then costs two idle tasks here, and no thread or database connection.
"""

import asyncio
import time

from django.conf import settings
from django.urls import reverse

from portal.live.bodies import MeasuredBody, without_length
from portal.live.door import CAN_WAIT, door
from portal.live.events import SHARED_VIEWS
from portal.live.hub import Client, hub
from portal.live.limits import Limits
from portal.live.replies import App, Key, Receive, Reply, Scope, Send, SharedReplies, ask_django
from portal.live.watcher import heartbeat

JSON = (b"content-type", b"application/json")
# A page that a phone fetches only to keep.
COPY = b"copy"
TOO_MANY = b'{"detail": "Too many requests. Wait as long as Retry-After says."}'


class Gateway:
    def __init__(self, django: App) -> None:
        self.django = django
        self.shared = SharedReplies(django)
        self.limits = Limits()
        self.crowd = asyncio.Semaphore(8)
        self.paths = {reverse(name) for name in ["live", *SHARED_VIEWS]}
        self.streams = {path for path in self.paths if path.endswith(("/live/", "/stream/"))}
        self.session_cookie = f"{settings.SESSION_COOKIE_NAME}=".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["path"] in self.streams:
            # A crowd is let in a few at a time, so that a status change gets its turns on the event loop too.
            async with self.crowd:
                await asyncio.sleep(0.004)
        headers = dict(scope["headers"])
        live = scope["path"] in self.paths and scope["method"] == "GET"
        key = (scope["scheme"], headers.get(b"host"), scope["path"], scope["query_string"])
        personal = b"cookie" in headers and self._is_personal(scope)
        reply = self.shared.fresh(key) if live and not personal else None
        if reply is None:
            if self._is_counted(key, scope, personal):
                wait = self.limits.wait(scope["client"][0], headers.get(b"authorization"))
                if wait:
                    return await _send(send, 429, [JSON, (b"retry-after", b"%d" % wait)], TOO_MANY)
            if personal and self._is_catching_up(scope, headers):
                reply = await self._catch_up(scope, receive)
                if reply is None:
                    return None
            elif live:
                reply = await self._render(key, scope, personal)
            else:
                return await self._pass_on(scope, receive, send)
        if reply.audiences and hub.in_touch:
            stream = _Stream(reply)
            del reply, headers  # An open stream must not keep an old board in memory.
            return await stream.run(receive, send)
        return await _answer(reply, headers.get(b"if-none-match", b""), send)

    def _is_counted(self, key: Key, scope: Scope, personal: bool) -> bool:
        """Whether a request counts towards the API's rate limits. Waiting for someone else's reply doesn't."""
        if not scope["path"].startswith("/api/"):
            return False
        return personal or not self.shared.is_rendering(key)

    async def _render(self, key: Key, scope: Scope, personal: bool) -> Reply:
        if not personal:
            return await self.shared.render(key, scope)
        return await ask_django(self.django, scope)

    def _is_catching_up(self, scope: Scope, headers: dict[bytes, bytes]) -> bool:
        is_unasked = headers.get(b"x-background") in (b"1", COPY)
        return scope["method"] == "GET" and (scope["path"] in self.streams or is_unasked)

    async def _catch_up(self, scope: Scope, receive: Receive) -> Reply | None:
        """Gives nothing if the screen gave up while it waited for its turn."""
        gone = asyncio.create_task(_disconnect(receive))
        try:
            if (b"x-background", COPY) in scope["headers"]:
                await door.wait_for_a_lull()
            async with door.for_catching_up:
                return None if gone.done() else await ask_django(self.django, {**scope, CAN_WAIT: True})
        finally:
            gone.cancel()

    async def _pass_on(self, scope: Scope, receive: Receive, send: Send) -> None:
        body = MeasuredBody(scope, receive)
        await self.django(body.scope, body.receive, send)
        if body.is_stopped:
            await body.discard_rest()

    def _is_personal(self, scope: Scope) -> bool:
        cookies = b";".join(value for name, value in scope["headers"] if name == b"cookie")
        return self.session_cookie in cookies or b"messages=" in cookies


async def _send(send: Send, status: int, headers: list[tuple[bytes, bytes]], body: bytes) -> None:
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})


async def _answer(reply: Reply, known_etags: bytes, send: Send) -> None:
    if reply.audiences:
        await _send(send, 503, [(b"retry-after", b"2")], b"")
    elif reply.etag and reply.etag.removeprefix(b"W/") in known_etags:
        await _send(send, 304, without_length(reply.headers), b"")
    else:
        await _send(send, reply.status, reply.headers, reply.body)


class _Stream:
    def __init__(self, reply: Reply) -> None:
        self.headers = reply.headers
        self.since = reply.since
        self.until = reply.listen_until
        self.client = Client(reply.audiences, reply.to_draw)
        self.client.waiting += [reply.body, heartbeat()]

    async def run(self, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": self.headers})
        pump = asyncio.create_task(_pump(self.client, send))
        self.client.task = pump
        gone = asyncio.create_task(_disconnect(receive))
        hub.join(self.client, self.since)
        seconds = max(self.until - time.time(), 1) if self.until else None
        try:
            await asyncio.wait([pump, gone], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
            if not gone.done():
                pump.cancel()
                await asyncio.wait_for(send({"type": "http.response.body", "body": b""}), 1)
        except (TimeoutError, RuntimeError):
            pass  # The client stopped reading or has gone.
        finally:
            hub.leave(self.client)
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
