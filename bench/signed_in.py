"""2,000 signed-in screens of different people: 1,500 crews, 300 boards, 150 EDs and 50 consoles."""

import asyncio
import gc
import resource
import statistics

import uvloop

from bench import feeds
from bench.common import show
from bench.crowd import changes, loads, region
from bench.crowd.browsers import browsers
from bench.crowd.crowd import Crowd, timed
from tests.servers import Server


async def console_afresh(crowd: Crowd) -> None:
    [console] = crowd.at(crowd.home.consoles[-1:])
    assert b"Open incidents (60)" in await console.get(console.seat.path)
    took = statistics.median([await timed(console.get(console.seat.path)) for _ in range(21)])
    show("The console's page with 60 open incidents", f"{took * 1000:.0f} ms", "under 100 ms", took < 0.1)


async def measure(crowd: Crowd, feed_tokens: dict[str, str], codes: list[str]) -> None:
    home = crowd.home
    await console_afresh(crowd)
    await crowd.open([home])
    few = await changes.costs(crowd)
    await crowd.open(crowd.territories[1:])
    # These screens share a process, and a pause of its collector would be counted as the server's.
    gc.freeze()
    changes.show_costs(few, await changes.costs(crowd))
    async with browsers(crowd.server.url, [home.consoles[1], home.crews[1], home.eds[0], home.boards[0]]) as real:
        taken: list[float] = []
        posting = asyncio.ensure_future(loads.keep_feeding(crowd, feed_tokens, codes, taken))
        await changes.bed_count(crowd, real)
        await changes.divert(crowd, real)
        await changes.patch(crowd, real)
        await loads.busy_minute(crowd, real)
        await loads.restart(crowd, real)
        await loads.region_edit(crowd)
        await loads.large_batch(crowd)
        posting.cancel()
        rate = len(taken) / (taken[-1] - taken[0]) * feeds.EVERY_SECONDS
        show("Feeds' posts taken meanwhile, in five minutes", f"{rate:.0f} of {feeds.HOSPITALS}")
        show("Checks of the text in four real Chromium pages", f"{real.checks}, all right")
    crowd.close()
    await asyncio.sleep(0.1)


def main() -> None:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 20_000), most))
    territories = region.build()
    token = region.cad_token()
    feeds.turn_on()
    feed_tokens = feeds.tokens()
    with Server() as server:
        uvloop.run(measure(Crowd(server, territories, token), feed_tokens, feeds.codes()))
        assert "Traceback" not in server.output, server.output
