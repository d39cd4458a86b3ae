"""One open stream, read as lightly as the bare app's listeners are, since the client shares the server's cores."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# As in static/js.
SILENCE = 24


class Stream(asyncio.Protocol):
    def __init__(self, request: bytes, on_chunk: Callable[[bytes], None]) -> None:
        self.request = request
        self.on_chunk = on_chunk
        self.unread = b""
        self.has_head = False
        self.heard_at = time.monotonic()
        self.ended = asyncio.Event()

    def connection_made(self, transport: Any) -> None:
        self.transport = transport
        transport.write(self.request)

    def connection_lost(self, error: Exception | None) -> None:
        self.ended.set()

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        self.unread += data
        if not self.has_head and b"\r\n\r\n" in self.unread:
            head, self.unread = self.unread.split(b"\r\n\r\n", 1)
            self.has_head = b" 200 " in head[:20]
            if not self.has_head:
                self.transport.close()
        if self.has_head:
            self._read_chunks()

    def _read_chunks(self) -> None:
        while (start := self.unread.find(b"\r\n") + 2) > 1:
            size = int(self.unread[:start], 16)
            if not size:
                self.transport.close()
            if not size or len(self.unread) < start + size + 2:
                return
            self.on_chunk(self.unread[start : start + size])
            self.unread = self.unread[start + size + 2 :]

    async def until_ended_or_silent(self) -> None:
        try:
            while not self.ended.is_set() and (seconds := self.heard_at + SILENCE - time.monotonic()) > 0:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self.ended.wait(), seconds)
        finally:
            self.transport.close()
