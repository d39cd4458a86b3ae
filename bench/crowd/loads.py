"""Whether people can still work while the server is busy."""

import asyncio
import itertools
import random
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from typing import Any

from django.db import connection

from bench import feeds
from bench.common import administrator, show
from bench.crowd.browsers import Browsers
from bench.crowd.crowd import Crowd, delays, percentile, timed
from bench.crowd.region import INCIDENTS, Territory
from bench.crowd.screens import post_json
from dispatch.incidents.services.intake import Intake
from divert.services import capacity, status
from portal.live import topics

SECONDS = 60
# A call that ends, so that each center stays at about 60 open.
STATUSES = ["dispatched", "responding", "on_scene", "available"]
LONGEST_LAG = 10
FIRST_UNIT_WITH_A_TRIP = 100


async def _at_rate(a_second: float, work: Callable[[int], Awaitable[float | None]]) -> list[float]:
    """Starts each on time, whether or not the last has finished."""
    start = time.perf_counter()
    tasks = []
    for number in range(int(SECONDS * a_second)):
        await asyncio.sleep(start + number / a_second - time.perf_counter())
        tasks.append(asyncio.ensure_future(work(number)))
    return [seconds for seconds in await asyncio.gather(*tasks) if seconds is not None]


async def keep_feeding(crowd: Crowd, tokens: dict[str, str], codes: list[str], taken: list[float]) -> None:
    """The region's hospitals take turns to post, as often as 500 would. `taken` gets the time of each success."""
    dice = random.Random(1)
    for slug, token in itertools.cycle(tokens.items()):
        pause = asyncio.ensure_future(asyncio.sleep(feeds.EVERY_SECONDS / feeds.HOSPITALS))
        with suppress(OSError):  # The server is down for its restart.
            await post_json(crowd.server.port, f"/api/v1/hospitals/{slug}/measures/", token, feeds.numbers(codes, dice))
            taken.append(time.perf_counter())
        await pause


def _calls(territory: Territory) -> Iterator[dict[str, Any]]:
    for number in itertools.count():
        incident = f"busy-{number}"
        yield territory.received(incident)
        for name in STATUSES:
            yield territory.event(incident, name, territory.units[INCIDENTS + number])
        yield territory.event(incident, "closed")


async def busy_minute(crowd: Crowd, browsers: Browsers) -> None:
    territories = crowd.territories
    feeds = [_calls(territory) for territory in territories]
    pages = [seats[-1] for seats in (crowd.home.crews, crowd.home.consoles, crowd.home.eds, crowd.home.boards)]

    async def cad_event(number: int) -> float | None:
        """Gives how long a new incident took to reach its center's consoles."""
        turn = number % len(territories)
        event = next(feeds[turn])
        if event["event"] != "received":
            return await crowd.send(event)
        expected = [console.expect(event["address"]) for console in crowd.at(territories[turn].consoles)]
        try:
            return max(await delays(crowd.send(event), expected, LONGEST_LAG))
        except TimeoutError:
            return LONGEST_LAG  # It was closed before a console showed it.

    async def trip(number: int) -> None:
        """Four steps, so that one trip every two seconds makes two steps a second."""
        territory = territories[number % len(territories)]
        hospital = territory.hospitals[5]
        trip_id = await crowd.request_patch(territory, FIRST_UNIT_WITH_A_TRIP + number, hospital, "Fall")
        for action in ("acknowledge", "arrive", "transfer"):
            await asyncio.sleep(0.5)
            await crowd.nurse(hospital).press(f"/trips/{trip_id}/", action=action)

    def page(number: int) -> Awaitable[float]:
        seat = pages[number % len(pages)]
        return timed(crowd.screens[seat.session].get(seat.path))

    def go_on_divert(number: int) -> Awaitable[float]:
        return timed(crowd.go_on_divert(territories[number % len(territories)].hospitals[7]))

    lags, _, page_waits, divert_waits = await asyncio.gather(
        _at_rate(10, cad_event), _at_rate(0.5, trip), _at_rate(1, page), _at_rate(0.5, go_on_divert)
    )
    await crowd.send(crowd.home.received("after-the-rush"))
    await browsers.check("console", "after-the-rush Example Street")
    at_the_end = max(lags[-len(territories) :])
    figure = f"{percentile(lags) * 1000:.0f} ms; median {percentile(lags, 0.5) * 1000:.0f} ms"
    show("A busy minute: an incident to consoles, 99th percentile", figure)
    show("  the slowest of its last ten", f"{at_the_end * 1000:.0f} ms", "no backlog (under 1 s)", at_the_end < 1)
    for work, waits in [("Go on divert", divert_waits), ("a page", page_waits)]:
        figure = f"{percentile(waits) * 1000:.0f} ms; median {percentile(waits, 0.5) * 1000:.0f} ms"
        show(f"  {work}, 99th percentile", figure, "under 0.5 s", percentile(waits) < 0.5)


async def large_batch(crowd: Crowd) -> None:
    territory = crowd.territories[1]
    sending = asyncio.ensure_future(timed(crowd.send([territory.received(f"batch-{n}") for n in range(1000)])))
    waits = await crowd.keep_diverting(until=sending)
    figure = f"{max(waits) * 1000:.0f} ms, the slowest of {len(waits)}"
    show("Go on divert during a batch of 1,000 new incidents", figure, "under 0.5 s", max(waits) < 0.5)
    show("  the batch itself", f"{sending.result():.1f} s")


def _change_while_down(crowd: Crowd) -> None:
    """So that there is something to catch up on, for screens of every kind."""
    status.declare(actor=administrator(), hospital=crowd.home.hospitals[0], type="ed")
    capacity.post(actor=administrator(), hospital=crowd.home.hospitals[0], notice="Posted while down")
    for territory in crowd.territories:
        Intake(None).take(territory.received("while-down"))
    connection.close()


async def restart(crowd: Crowd, browsers: Browsers) -> None:
    await asyncio.to_thread(crowd.server.stop)
    await asyncio.to_thread(_change_while_down, crowd)
    home = crowd.home
    expected = [board.expect("Posted while down") for board in crowd.boards]
    expected += [screen.expect("ED divert") for screen in crowd.at(home.crews_told_of(home.hospitals[0]))]
    expected += [console.expect("while-down") for each in crowd.territories for console in crowd.at(each.consoles)]
    start = time.perf_counter()
    await asyncio.to_thread(crowd.server.start)
    catching_up = asyncio.gather(crowd.until_current(), *expected)
    waits = await crowd.keep_diverting(until=catching_up)
    await catching_up
    took = time.perf_counter() - start
    for kind, words in [("board", "Posted while down"), ("console", "while-down"), ("crew", "is on ED divert")]:
        await browsers.check(kind, words)
    await browsers.check("ed", "Your status: ED divert")
    show("All 2,000 current, from starting the server again", f"{took:.1f} s", "30 s", took < 30)
    figure = f"{max(waits) * 1000:.0f} ms, the slowest of {len(waits)}"
    show("  Go on divert meanwhile", figure, "under 1 s", max(waits) < 1)


async def region_edit(crowd: Crowd) -> None:
    """An edit to any list makes every board fetch itself again."""

    def touch() -> None:
        topics.touch(topics.REGION)
        connection.close()

    start = time.perf_counter()
    await asyncio.to_thread(touch)
    await asyncio.sleep(0.5)
    catching_up = asyncio.ensure_future(crowd.until_current())
    waits = await crowd.keep_diverting(until=catching_up)
    await catching_up
    show("All boards current after an edit to the region's lists", f"{time.perf_counter() - start:.1f} s")
    show("  Go on divert meanwhile", f"{max(waits, default=0) * 1000:.0f} ms, the slowest of {len(waits)}")
