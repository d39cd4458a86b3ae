"""Keeps a crowd of screens or programs waiting on the event loop, where they need no thread."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

# How many screens may catch up at once, and how many programs may post.
AT_ONCE = 2
# Seconds. One CAD's large batch mustn't hold up the others' events.
LONGEST_STAY = 0.5
# Those that overstay included. Without a limit, a server that fell behind would start ever more, and never recover.
MOST_INSIDE = 5
# Seconds. While programs keep the server busy, one copy is let in this often.
BETWEEN_COPIES = 2
# Marks the scope of a request that nobody pressed for.
CAN_WAIT = "can_wait"

Answer = TypeVar("Answer")


class Door:
    def __init__(self) -> None:
        self.for_catching_up = asyncio.Semaphore(AT_ONCE)
        self.for_the_unhurried = asyncio.Semaphore(1)
        self.programs_places = asyncio.Semaphore(AT_ONCE)
        self.programs_inside = asyncio.Semaphore(MOST_INSIDE)
        # Those that are inside or waiting.
        self.programs = 0
        self.lull = asyncio.Event()
        self.lull.set()
        self.for_copies = asyncio.Lock()

    async def wait_for_a_lull(self) -> None:
        """For a page that a phone keeps in case its signal goes. Nobody is looking at it, so CADs go first."""
        async with self.for_copies:
            with suppress(TimeoutError):
                await asyncio.wait_for(self.lull.wait(), BETWEEN_COPIES)

    async def for_a_program(self, answer: Callable[[], Awaitable[Answer]]) -> Answer:
        self.programs += 1
        self.lull.clear()
        try:
            return await self._in_a_place(answer)
        finally:
            self.programs -= 1
            if not self.programs:
                self.lull.set()

    async def _in_a_place(self, answer: Callable[[], Awaitable[Answer]]) -> Answer:
        async with self.programs_inside:
            async with self.programs_places:
                answering = asyncio.ensure_future(answer())
                await asyncio.wait([answering], timeout=LONGEST_STAY)
            return await answering


door = Door()
