"""Lets what people press go first. Everything shares one interpreter, so whatever runs beside a press slows it."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import TypeVar

from portal.live.hub import hub

# How many screens may catch up at once, and how many programs may post.
AT_ONCE = 2
# Seconds. A long request, such as a report, mustn't stop the rest.
LONGEST_WAIT = 0.1
# Nor may one CAD's large batch hold up the others' events.
LONGEST_TURN = 0.5

Answer = TypeVar("Answer")


class Door:
    def __init__(self) -> None:
        self.places = asyncio.Semaphore(AT_ONCE)
        self.programs_places = asyncio.Semaphore(AT_ONCE)
        # Those being answered, and those waiting to be.
        self.programs = 0
        self.presses = 0
        self.is_quiet = asyncio.Event()
        # Set by the watcher's thread while it puts off drawing.
        self.is_watcher_waiting = False

    @contextmanager
    def for_a_press(self) -> Iterator[None]:
        self.presses += 1
        self.is_quiet.clear()
        try:
            yield
        finally:
            self.presses -= 1
            if not self.presses:
                self.is_quiet.set()
                self._wake_watcher_if_idle()

    @property
    def is_busy(self) -> bool:
        return self.presses > 0 or self.programs > 0

    @property
    def has_a_backlog(self) -> bool:
        return self.programs > AT_ONCE

    def _wake_watcher_if_idle(self) -> None:
        if self.is_watcher_waiting and not self.is_busy:
            hub.wake_watcher.set()

    async def _give_way(self) -> None:
        if self.presses:
            with suppress(TimeoutError):
                await asyncio.wait_for(self.is_quiet.wait(), LONGEST_WAIT)

    @asynccontextmanager
    async def for_catching_up(self) -> AsyncIterator[None]:
        async with self.places:
            await self._give_way()
            yield

    async def for_a_program(self, answer: Callable[[], Awaitable[Answer]]) -> Answer:
        self.programs += 1
        try:
            async with self.programs_places:
                answering = asyncio.ensure_future(answer())
                await asyncio.wait([answering], timeout=LONGEST_TURN)
        finally:
            self.programs -= 1
            self._wake_watcher_if_idle()
        return await answering


door = Door()
