"""How large a request's body may be, whether it comes with a length or in chunks."""

import asyncio
from collections.abc import Awaitable, Callable, MutableMapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.conf import settings

MEGABYTE = 1_000_000
UPLOAD_MEGABYTES = 25
# How much of a refused body is read and thrown away before its connection is closed.
MOST_DISCARDED = 50 * MEGABYTE
DISCARD_SECONDS = 10


@dataclass(frozen=True)
class Limit:
    megabytes: int
    # For the rest of a form, so that a file can be as large as we say.
    spare_bytes: int = 0

    def is_passed_by(self, size: int) -> bool:
        return size > self.megabytes * MEGABYTE + self.spare_bytes

    def __str__(self) -> str:
        return f"{self.megabytes} MB"


# Django holds all but uploaded files in memory, and has its own setting for that.
BODY_LIMIT = Limit(settings.DATA_UPLOAD_MAX_MEMORY_SIZE // MEGABYTE)
UPLOAD_LIMIT = Limit(UPLOAD_MEGABYTES, spare_bytes=MEGABYTE)


def limit_for(path: str, content_type: str) -> Limit:
    is_upload = content_type.lower().startswith("multipart/form-data") and not path.startswith("/api/")
    return UPLOAD_LIMIT if is_upload else BODY_LIMIT


def without_length(headers: list[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    return [(name, value) for name, value in headers if name != b"content-length"]


class MeasuredBody:
    """Hands a body to Django, stops at its limit, and gives the size as the request's Content-Length.

    Django takes in any amount before a view can refuse it, and its parsers read a body with no length as empty.
    It looks at the headers only after the body has ended, so the length can be added then. The middleware
    `refuse_large_bodies` answers a body that was stopped, by that same length.
    """

    def __init__(self, scope: MutableMapping[str, Any], receive: Callable[[], Awaitable[Any]]) -> None:
        headers = dict(scope["headers"])
        self.scope = dict(scope)
        self.from_client = receive
        self.limit = limit_for(scope["path"], headers.get(b"content-type", b"").decode("latin-1"))
        self.declared = int(headers.get(b"content-length", 0))
        self.size = 0
        self.has_more = True
        self.is_stopped = False

    async def receive(self) -> Any:
        if self.is_stopped:
            # Django is now listening for a disconnection, which would mean reading the rest. It cancels this wait.
            await asyncio.Event().wait()
        if self.limit.is_passed_by(self.declared):
            return self._stop(self.declared)
        message = await self.from_client()
        if message["type"] != "http.request":
            return message
        self.size += len(message.get("body", b""))
        self.has_more = message.get("more_body", False)
        if self.limit.is_passed_by(self.size):
            return self._stop(self.size)
        if not self.has_more:
            self._state_length(self.size)
        return message

    async def discard_rest(self) -> None:
        """Many clients read the reply only once they have sent everything, and would see just a broken connection."""
        discarded = 0
        with suppress(TimeoutError):
            async with asyncio.timeout(DISCARD_SECONDS):
                while self.has_more and discarded < MOST_DISCARDED:
                    message = await self.from_client()
                    discarded += len(message.get("body", b""))
                    self.has_more = message.get("more_body", False)

    def _stop(self, size: int) -> dict[str, str]:
        self.is_stopped = True
        self._state_length(size)
        return {"type": "http.request"}

    def _state_length(self, size: int) -> None:
        self.scope["headers"] = [*without_length(self.scope["headers"]), (b"content-length", b"%d" % size)]
