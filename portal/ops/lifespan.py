"""Starts and stops a web process's background threads."""

import asyncio
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

from portal.clock.sweep import sweep_forever, swept
from portal.live.hub import hub
from portal.live.replies import App, Receive, Scope, Send

Job = Callable[[threading.Event], None]


class Lifespan:
    def __init__(self, app: App, jobs: list[Job]) -> None:
        self.app = app
        self.jobs = jobs

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            await self.app(scope, receive, send)
            return
        await receive()
        stop = threading.Event()
        hub.loop = asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            _end_streams_on(number)
        for job in [*self.jobs, _die_with_parent]:
            threading.Thread(target=job, args=[stop], name=job.__name__, daemon=True).start()
        await hub.ready(seconds=5)
        if sweep_forever in self.jobs:
            await asyncio.to_thread(swept.wait, 5)
        _tune_interpreter()
        await send({"type": "lifespan.startup.complete"})
        await receive()
        stop.set()
        await send({"type": "lifespan.shutdown.complete"})


def _tune_interpreter() -> None:
    # The collector needn't rescan what is loaded for good.
    gc.freeze()
    gc.set_threshold(20_000)
    # A view's thread gives up the interpreter at every query, and would wait 5 ms to get it back from a busy loop.
    sys.setswitchinterval(0.0005)


def _end_streams_on(number: int) -> None:
    """The server waits for open replies before it shuts down, and a stream never ends by itself."""
    previous = signal.getsignal(number)

    def handler(*args: Any) -> None:
        hub.loop.call_soon_threadsafe(hub.close)
        if callable(previous):
            previous(*args)

    signal.signal(number, handler)


def _die_with_parent(stop: threading.Event) -> None:
    """After a kill -9 of the server, a worker left behind would keep the port."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
