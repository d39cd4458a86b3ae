"""A signed-in screen that asks of the server all that the real script does, without a browser's weight."""

import asyncio
import json
import random
import re
import time
from contextlib import suppress
from urllib.parse import urlencode
from uuid import uuid4

from bench.crowd.region import Seat
from bench.crowd.stream import Stream

FORM_TOKEN = "b" * 32
# As in static/js.
LEAST_BETWEEN_FETCHES = 1
FETCH_TIME_OUT = 60
ASKS_IN_IDLE_PERIOD = 5
LEAST_BETWEEN_ASKS = 30
# In a whole drawing, or at the start of an altered piece.
NEW_WORK = re.compile(rb'(?:id=\\?|[\[,])"(call|steps)-(\d+)')


def _head(method: str, path: str, headers: dict[str, str]) -> bytes:
    lines = [f"{method} {path} HTTP/1.1", "Host: 127.0.0.1", *(f"{name}: {value}" for name, value in headers.items())]
    return "\r\n".join([*lines, "", ""]).encode()


async def request(port: int, method: str, path: str, headers: dict[str, str], body: bytes = b"") -> bytes:
    """Gives the whole reply, with its head. Anything but a success or a redirect is an error."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    try:
        writer.write(_head(method, path, headers | {"Connection": "close", "Content-Length": str(len(body))}) + body)
        reply = await reader.read()
    finally:
        writer.close()
    if reply[9:10] not in (b"2", b"3"):
        raise ConnectionError(f"{method} {path}: {reply[:40]!r} {reply[-300:]!r}")
    return reply


async def post_json(port: int, path: str, token: str, content: object) -> bytes:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    return await request(port, "POST", path, headers, json.dumps(content).encode())


def _attribute(name: str, page: bytes) -> list[str]:
    return b" ".join(re.findall(rb'data-%s="([^"]*)"' % name.encode(), page)).decode().split()


class Screen:
    def __init__(self, port: int, seat: Seat) -> None:
        self.port = port
        self.seat = seat
        self.headers = {"Cookie": f"sessionid={seat.session}; csrftoken={FORM_TOKEN}"}
        self.page = b""
        self.receipts: dict[str, str] = {}
        self.is_streaming = False
        self.wants_page = asyncio.Event()
        self.is_fetching = False
        self.messages = 0
        # The calls and trips that a crew's phone has kept pages for.
        self.work: set[tuple[bytes, bytes]] = set()
        self.destinations = ""
        self.expected: list[tuple[bytes, asyncio.Future[float]]] = []
        self.tasks: list[asyncio.Task[None]] = []

    @property
    def is_current(self) -> bool:
        return self.is_streaming and not self.is_fetching and not self.wants_page.is_set()

    async def get(self, path: str, **headers: str) -> bytes:
        return await request(self.port, "GET", path, self.headers | headers)

    async def press(self, path: str, **fields: object) -> bytes:
        """Sends a form, and fetches the page that it leads to."""
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Referer": f"http://127.0.0.1{self.seat.path}"}
        body = urlencode(fields | {"csrfmiddlewaretoken": FORM_TOKEN}).encode()
        reply = await request(self.port, "POST", path, self.headers | headers, body)
        moved = re.search(rb"location: (?:http://127.0.0.1)?(\S+)", reply[:2000], re.IGNORECASE)
        assert moved, f"{path} refused the form"
        return await self.get(moved[1].decode())

    async def press_on_phone(self, path: str, unit: int, fields: dict[str, object]) -> None:
        """Sends a crew's press, as its outbox does."""
        encoded = urlencode(fields | {"unit": unit})
        press = {"key": uuid4().hex, "action": path, "fields": encoded, "at": time.time() * 1000, "unit": unit}
        batch = {"user": int(_attribute("user", self.page)[0]), "presses": [press]}
        headers = self.headers | {"Content-Type": "application/json", "X-CSRFToken": FORM_TOKEN}
        reply = await request(self.port, "POST", "/crew/presses/", headers, json.dumps(batch).encode())
        assert b'"is_taken": true' in reply, reply[-300:]

    async def open(self) -> None:
        self.page = await self.get(self.seat.path)
        self.receipts = dict(zip(_attribute("part", self.page), _attribute("receipt", self.page), strict=True))
        if self.seat.kind == "crew":
            # Its shift is under way, so it already has its blank forms.
            self.work = set(NEW_WORK.findall(self.page))
            self.destinations = re.findall(rb'href="(/destination/\?[^"]+)"', self.page)[0].decode()
        self.tasks = [asyncio.create_task(job()) for job in (self._listen, self._refetch, self._stay_signed_in)]

    def close(self) -> None:
        for task in self.tasks:
            task.cancel()
        self.is_streaming = False

    def expect(self, words: str) -> "asyncio.Future[float]":
        """Gives the time at which the screen is next sent these words, in any letter case."""
        seen: asyncio.Future[float] = asyncio.get_running_loop().create_future()
        self.expected.append((words.lower().encode(), seen))
        return seen

    def _see(self, content: bytes) -> None:
        if not self.expected:
            return
        content = content.lower()
        for words, seen in self.expected:
            if words in content and not seen.done():
                seen.set_result(time.perf_counter())
        self.expected = [(words, seen) for words, seen in self.expected if not seen.done()]

    def _stream_address(self) -> str:
        parts = [f"{key}~{receipt}" for key, receipt in self.receipts.items()]
        wants = {"draw": " ".join(parts + _attribute("rows", self.page)), "alterations": "1"}
        if b"data-live" in self.page:
            wants["follow"] = " ".join(["region", *_attribute("live", self.page)])
        return f"/live/?{urlencode(wants)}&since={_attribute('version', self.page)[0]}"

    async def _listen(self) -> None:
        while True:
            with suppress(OSError):
                await self._hear_stream()
            self.is_streaming = False
            await asyncio.sleep(0.5 + random.random() * 2)

    async def _hear_stream(self) -> None:
        stream = Stream(_head("GET", self._stream_address(), self.headers), self._on_chunk)
        await asyncio.get_running_loop().create_connection(lambda: stream, "127.0.0.1", self.port)
        await stream.until_ended_or_silent()

    def _on_chunk(self, chunk: bytes) -> None:
        if chunk.startswith(b"event: heartbeat"):
            return
        self.messages += 1
        if chunk.startswith(b"event: current"):
            self.is_streaming = True
        elif chunk.startswith(b"event: behind"):
            self.is_streaming = False
        elif chunk.startswith(b"event: part"):
            labels = json.loads(chunk[chunk.index(b"{") : chunk.index(b"}")] + b"}}")
            self.receipts[labels["key"]] = labels["labels"]["receipt"]
            self._see(chunk)
            if self.seat.kind == "crew":
                self._keep_ahead(chunk)
        elif chunk.startswith(b"event: rows"):
            self._see(chunk)
        elif b"event: change" in chunk:
            self.wants_page.set()

    async def _refetch(self) -> None:
        while True:
            await self.wants_page.wait()
            self.wants_page.clear()
            self.is_fetching = True
            try:
                self.page = await asyncio.wait_for(self.get(self.seat.path, **{"X-Background": "1"}), FETCH_TIME_OUT)
                self._see(self.page)
            except (OSError, TimeoutError):
                self.wants_page.set()
            self.is_fetching = False
            await asyncio.sleep(LEAST_BETWEEN_FETCHES)

    async def _stay_signed_in(self) -> None:
        """A board asks only while someone uses it. Here someone always does, as often as a watched screen asks."""
        now, idle_at = (int(_attribute(name, self.page)[0]) / 1000 for name in ("now", "idle-at"))
        pause = max(LEAST_BETWEEN_ASKS, (idle_at - now) / ASKS_IN_IDLE_PERIOD)
        await asyncio.sleep(random.random() * pause)
        while True:
            with suppress(OSError):
                await self.get("/account/still-here/")
            await asyncio.sleep(pause)

    def _keep_ahead(self, drawing: bytes) -> None:
        """A crew's phone fetches the destinations for new work. Here its copy is always too old."""
        work = set(NEW_WORK.findall(drawing))
        if work - self.work:
            self.tasks.append(asyncio.create_task(self._fetch_copy(self.destinations)))
        self.work |= work

    async def _fetch_copy(self, path: str) -> None:
        with suppress(OSError):
            await self.get(path, **{"X-Background": "copy"})
