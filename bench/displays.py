"""Thousands of wall displays, on loopback, in one process."""

import asyncio
import time
from typing import Any


class Link(asyncio.Protocol):
    """One GET, noting when some bytes of its reply are first seen."""

    def __init__(self, path: str, close: bool) -> None:
        self.request = (
            f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n{'Connection: close' if close else 'Accept: */*'}\r\n\r\n"
        )
        self.expect(b"</html>" if close else b"event: hello")

    def expect(self, marker: bytes) -> "asyncio.Future[float]":
        self.marker, self.tail = marker, b""
        self.seen: asyncio.Future[float] = asyncio.get_running_loop().create_future()
        return self.seen

    def connection_made(self, transport: Any) -> None:
        self.transport = transport
        transport.write(self.request.encode())

    def data_received(self, data: bytes) -> None:
        if not self.seen.done() and self.marker in self.tail + data:
            self.seen.set_result(time.perf_counter())
        self.tail = data[-20:]

    def connection_lost(self, error: Exception | None) -> None:
        if not self.seen.done():
            self.seen.set_exception(ConnectionError("The server closed a display's connection"))


async def get(port: int, path: str, close: bool = False) -> Link:
    _, link = await asyncio.get_running_loop().create_connection(lambda: Link(path, close), "127.0.0.1", port)
    await link.seen
    return link


async def display(port: int, catch_up: bool) -> Link:
    """After reconnecting, a real display fetches its page again too."""
    link = await get(port, "/live/")
    if catch_up:
        (await get(port, "/display/", close=True)).transport.close()
    return link
