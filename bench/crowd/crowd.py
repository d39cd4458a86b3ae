"""The server, its 2,000 screens, and what their people do."""

import asyncio
import math
import os
import re
import time
from collections.abc import Awaitable, Iterable, Sequence
from pathlib import Path

from bench.crowd.region import Seat, Territory
from bench.crowd.screens import Screen, post_json
from portal.region.models import Hospital
from tests.servers import Server


def percentile(values: Sequence[float], share: float = 0.99) -> float:
    return sorted(values)[math.ceil(len(values) * share) - 1]


async def timed(work: Awaitable[object]) -> float:
    start = time.perf_counter()
    await work
    return time.perf_counter() - start


async def delays(work: Awaitable[object], expected: Iterable[Awaitable[float]], patience: float = 60) -> list[float]:
    """Gives the seconds from before the work's request until each screen has it."""
    start = time.perf_counter()
    await work
    return [at - start for at in await asyncio.wait_for(asyncio.gather(*expected), patience)]


def cpu_seconds(pid: int) -> float:
    """Of a process and its children, with their threads that have ended."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    own = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return own + sum(cpu_seconds(int(child)) for child in children)


class Crowd:
    def __init__(self, server: Server, territories: list[Territory], token: str) -> None:
        self.server = server
        self.territories = territories
        self.home = territories[0]
        self.token = token
        self.screens = {seat.session: Screen(server.port, seat) for each in territories for seat in each.seats}
        self.opened: list[Screen] = []

    def at(self, seats: Iterable[Seat]) -> list[Screen]:
        return [self.screens[seat.session] for seat in seats]

    @property
    def boards(self) -> list[Screen]:
        return [screen for screen in self.opened if screen.seat.kind == "board"]

    async def open(self, territories: list[Territory]) -> None:
        for screen in self.at(seat for each in territories for seat in each.seats):
            await screen.open()
            self.opened.append(screen)
        await self.until_current()

    async def until_current(self) -> None:
        async with asyncio.timeout(120):
            while not all(screen.is_current for screen in self.opened):
                await asyncio.sleep(0.1)

    def close(self) -> None:
        for screen in self.opened:
            screen.close()

    def nurse(self, hospital: Hospital) -> Screen:
        territory = next(each for each in self.territories if hospital in each.hospitals)
        return self.screens[territory.eds[territory.hospitals.index(hospital)].session]

    async def go_on_divert(self, hospital: Hospital) -> None:
        page = await self.nurse(hospital).press(f"/status/{hospital.slug}/", type="ed", mode="replace")
        assert b'data-code="ed"' in page

    async def end_divert(self, hospital: Hospital) -> None:
        await self.nurse(hospital).press(f"/status/{hospital.slug}/end/", type="ed")

    async def post_beds(self, hospital: Hospital, beds: int) -> None:
        await self.nurse(hospital).press(f"/status/{hospital.slug}/", free_beds=beds, notice=f"Count {beds}.")

    async def request_patch(self, territory: Territory, unit: int, hospital: Hospital, complaint: str) -> int:
        """Gives the trip's ID, from the page that the crew is taken to."""
        report = {"kind": "notification", "patient_class": 2, "complaint": complaint, "eta_minutes": 10}
        crew = self.screens[territory.crews[unit].session]
        await crew.press_on_phone("/patches/new/", territory.units[unit].pk, {"hospital": hospital.slug, **report})
        page = await crew.get(crew.seat.path)
        return int(re.findall(rb'id="trip-(\d+)"', page)[0])

    async def send(self, events: object) -> None:
        await post_json(self.server.port, "/api/v1/cad/events/", self.token, events)

    async def keep_diverting(self, until: "asyncio.Future[object]") -> list[float]:
        """Times Go on divert, again and again, at hospitals of the last county."""
        waits = []
        while not until.done():
            hospital = self.territories[-1].hospitals[len(waits) % 3]
            waits.append(await timed(self.go_on_divert(hospital)))
            await asyncio.sleep(1)
        return waits
