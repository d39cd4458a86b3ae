"""Lets screens catch up a few at a time, and after what people press."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

# Views share one interpreter, so more at once would only slow the rest.
AT_ONCE = 2
# A long request, such as an import, mustn't stop screens from catching up.
LONGEST_WAIT = 0.1


class Door:
    def __init__(self) -> None:
        self.places = asyncio.Semaphore(AT_ONCE)
        self.presses = 0
        self.is_quiet = asyncio.Event()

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

    @asynccontextmanager
    async def for_catching_up(self) -> AsyncIterator[None]:
        async with self.places:
            if self.presses:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self.is_quiet.wait(), LONGEST_WAIT)
            yield
