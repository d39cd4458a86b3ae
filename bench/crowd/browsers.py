"""One real Chromium page of each kind, among the simulated screens."""

import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from playwright.async_api import Page, async_playwright

from bench.crowd.region import Seat
from tests.servers import QUIET_BROWSER

SHOWS = "words => document.body.innerText.toLowerCase().includes(words) && document.getElementById('lost').hidden"


class Browsers:
    def __init__(self, pages: dict[str, Page]) -> None:
        self.pages = pages
        self.checks = 0

    async def check(self, kind: str, words: str) -> None:
        """Fails unless the page comes to show these words, with no warning of lost contact."""
        await self.pages[kind].wait_for_function(SHOWS, arg=words.lower(), polling=100, timeout=10_000)
        self.checks += 1


@asynccontextmanager
async def browsers(url: str, seats: list[Seat]) -> AsyncIterator[Browsers]:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_BROWSER)
        pages = {}
        for seat in seats:
            context = await browser.new_context()
            await context.add_cookies([{"name": "sessionid", "value": seat.session, "url": url}])
            pages[seat.kind] = await context.new_page()
            await pages[seat.kind].goto(url + seat.path)
        yield Browsers(pages)
