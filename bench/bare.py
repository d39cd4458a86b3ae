"""The baseline: a bare ASGI app that sends the bytes that the product sent."""

import asyncio
import os
from pathlib import Path
from typing import Any

SAVED = {path.name: path.read_bytes() for path in Path(os.environ["BENCH_BYTES"]).iterdir()}
PAGES = {"/api/v1/board/": SAVED["json"], "/": SAVED["page"], "/display/": SAVED["wall"]}
listeners: set[asyncio.Queue[bytes]] = set()


async def _stream(receive: Any, send: Any) -> None:
    inbox: asyncio.Queue[bytes] = asyncio.Queue()
    inbox.put_nowait(b"event: hello\ndata: {}\n\n")
    listeners.add(inbox)

    async def pump() -> None:
        while True:
            await send({"type": "http.response.body", "body": await inbox.get(), "more_body": True})

    task = asyncio.create_task(pump())
    while (await receive())["type"] != "http.disconnect":
        pass
    listeners.remove(inbox)
    task.cancel()


async def application(scope: dict[str, Any], receive: Any, send: Any) -> None:
    if scope["type"] != "http":
        return None
    kind = b"text/event-stream" if scope["path"] == "/live/" else b"text/plain"
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-type", kind)]})
    if scope["path"] == "/live/":
        return await _stream(receive, send)
    for inbox in listeners if scope["method"] == "POST" else ():
        inbox.put_nowait(SAVED["change"])
    return await send({"type": "http.response.body", "body": PAGES.get(scope["path"], b"ok")})
