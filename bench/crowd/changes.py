"""How soon one change reaches its screens, and what it costs."""

import asyncio
import statistics
import sys
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

from django.conf import settings

from bench import displays
from bench.common import show
from bench.crowd.browsers import Browsers
from bench.crowd.crowd import Crowd, cpu_seconds, delays, percentile
from bench.crowd.region import UNITS
from bench.crowd.screens import request
from tests.servers import Server

ROUNDS = 25
PATCHES = 9
COSTED_CHANGES = 40
COSTED_EVERY = 0.2
# About the size of a hospital's row.
BARE_MESSAGE = b"event: change\ndata: " + b"x" * 500 + b"\n\n"


@asynccontextmanager
async def bare_app(listeners: int) -> AsyncIterator[tuple[Server, list[displays.Link]]]:
    folder = settings.DATA_FOLDER / "bare"
    folder.mkdir(exist_ok=True)
    for name in ("json", "page", "wall", "change"):
        (folder / name).write_bytes(BARE_MESSAGE)
    server = Server(BENCH_BYTES=str(folder))
    server.command = [sys.executable, "-m", "bench.server", "bench.bare:application", "--port", str(server.port)]
    await asyncio.to_thread(server.start)
    try:
        links = [await displays.display(server.port, False) for _ in range(listeners)]
        yield server, links
        for link in links:
            link.transport.close()
    finally:
        await asyncio.to_thread(server.stop)


async def _bare_broadcast(listeners: int) -> float:
    async with bare_app(listeners) as (server, links):
        slowest = []
        for _ in range(ROUNDS):
            expected = [link.expect(b"event: change") for link in links]
            slowest.append(percentile(await delays(request(server.port, "POST", "/", {}), expected)))
            await asyncio.sleep(0.3)
    return statistics.median(slowest)


async def _show_broadcast(work: str, slowest: list[float], screens: int) -> None:
    took = statistics.median(slowest)
    base = await _bare_broadcast(screens)
    show(f"{work} to {screens} screens, 99th percentile", f"{took * 1000:.0f} ms", "under 1 s", took < 1)
    show("  beside the bare app", f"{took / base:.1f} times its {base * 1000:.0f} ms", "five times", took <= 5 * base)


async def bed_count(crowd: Crowd, browsers: Browsers) -> None:
    slowest = []
    for beds in range(900, 900 + ROUNDS):
        expected = [board.expect(f"Count {beds}.") for board in crowd.boards]
        slowest.append(percentile(await delays(crowd.post_beds(crowd.home.hospitals[0], beds), expected)))
        await browsers.check("board", f"Count {beds}.")
        await asyncio.sleep(0.3)
    await _show_broadcast("A bed count", slowest, len(crowd.boards))


async def divert(crowd: Crowd, browsers: Browsers) -> None:
    home = crowd.home
    hospital = home.hospitals[0]
    advisory = f"{hospital} is on ED divert"
    showing = [*crowd.boards, *crowd.at([home.eds[0], *home.crews_told_of(hospital)])]
    slowest = []
    last = []
    for _ in range(ROUNDS):
        expected = [screen.expect("ED divert") for screen in showing]
        expected += [console.expect(advisory) for console in crowd.at(home.consoles)]
        took = await delays(crowd.go_on_divert(hospital), expected)
        slowest.append(percentile(took))
        last.append(max(took))
        for kind, words in [("board", "ED divert"), ("crew", advisory), ("console", advisory), ("ed", "ED divert")]:
            await browsers.check(kind, words)
        await crowd.end_divert(hospital)
        await browsers.check("ed", "Your status: Open")
        await asyncio.sleep(0.7)
    await _show_broadcast("A divert", slowest, len(expected))
    show("  to the last of them", f"{statistics.median(last) * 1000:.0f} ms")


async def patch(crowd: Crowd, browsers: Browsers) -> None:
    home = crowd.home
    hospital = home.hospitals[0]
    nurse = crowd.nurse(hospital)
    to_screens = []
    to_crew = []
    for unit in range(UNITS - PATCHES, UNITS):
        complaint = f"Complaint number {unit}"
        expected = [screen.expect(complaint) for screen in [nurse, *crowd.at(home.consoles)]]
        asking = asyncio.ensure_future(crowd.request_patch(home, unit, hospital, complaint))
        to_screens.append(max(await delays(asking, expected)))
        await browsers.check("console", complaint)
        await browsers.check("ed", complaint)
        await asyncio.sleep(0.5)
        seen = crowd.screens[home.crews[unit].session].expect("The ED acknowledged")
        to_crew += await delays(nurse.press(f"/trips/{asking.result()}/", action="acknowledge"), [seen])
        crew = crowd.screens[home.crews[unit].session]
        await crew.press_on_phone(f"/trips/{asking.result()}/", home.units[unit].pk, {"action": "cancel"})
        await asyncio.sleep(0.7)
    for work, times in [
        ("A patch to its consoles and its ED", to_screens),
        ("An acknowledgement to its crew", to_crew),
    ]:
        figure = f"{statistics.median(times) * 1000:.0f} ms; slowest {max(times) * 1000:.0f} ms"
        show(work, figure, "under 0.3 s", max(times) < 0.3)


async def _cpu_of(server: Server, change: Callable[[int], Awaitable[object]]) -> float:
    """Gives the server's CPU seconds for each change, over what it uses with none."""
    pid = server.process.pid
    before = cpu_seconds(pid)
    start = time.perf_counter()
    for number in range(COSTED_CHANGES):
        await change(number)
        await asyncio.sleep(COSTED_EVERY)
    busy = cpu_seconds(pid)
    await asyncio.sleep(time.perf_counter() - start)
    idle = cpu_seconds(pid) - busy
    return (busy - before - idle) / COSTED_CHANGES


async def costs(crowd: Crowd) -> dict[str, float]:
    """The CPU that a change takes. The bare app's for as many sockets is taken off."""
    home = crowd.home

    def post_beds(number: int) -> Awaitable[None]:
        return crowd.post_beds(home.hospitals[2], number)

    def send_note(number: int) -> Awaitable[None]:
        return crowd.send(home.event(f"first-{number}", "note", note="Nothing new"))

    async with bare_app(len(crowd.boards)) as (bare, _):
        sockets = await _cpu_of(bare, lambda _: request(bare.port, "POST", "/", {}))
    return {
        "A bed count": await _cpu_of(crowd.server, post_beds) - sockets,
        "A CAD event": await _cpu_of(crowd.server, send_note),
    }


def show_costs(few: dict[str, float], many: dict[str, float]) -> None:
    for work, cost in many.items():
        figure = f"{cost * 1000:.0f} ms with 2,000 screens; {few[work] * 1000:.0f} ms with 200"
        show(f"{work}: server CPU", figure, "the same (within 20%)", cost < 1.2 * few[work])
