"""The live path beside its baseline: a region of 50 hospitals, five on divert, and 5,000 displays."""

import asyncio
import re
import resource
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import uvloop
from django.conf import settings

from bench import displays
from bench.common import add_hospitals, administrator, process_figure, show
from portal.accounts.services import create_token
from tests.servers import Server

DISPLAYS = 5000
CHANGES = 9
BYTES, TALLY = settings.DATA_FOLDER / "bytes", settings.DATA_FOLDER / "tally"


def start(application: str) -> Server:
    server = Server(BENCH_BYTES=str(BYTES), BENCH_TALLY=str(TALLY))
    server.command = [sys.executable, "-m", "bench.server", application, "--port", str(server.port)]
    return server


def rate(server: Server, path: str, *headers: str) -> float:
    command = ["wrk", "-t1", "-c64", "-d3s", *(f"-H{header}" for header in headers), server.url + path]
    said = [subprocess.run(command, capture_output=True, text=True, check=True).stdout for _ in range(3)]
    assert not any("Non-2xx" in each for each in said), said
    return statistics.median(float(re.findall(r"Requests/sec:\s*([\d.]+)", each)[0]) for each in said)


async def queries_a_second() -> float:
    """Over a heartbeat."""
    before = TALLY.stat().st_size
    await asyncio.sleep(10)
    return (TALLY.stat().st_size - before) / 10


async def crowd(server: Server, change: Callable[[], Any], counted: bool) -> dict[str, float]:
    def use() -> list[int]:
        return [process_figure(server.process.pid, name) for name in ("VmRSS", "Threads")]

    def timed_change() -> float:
        start = time.perf_counter()
        change()
        return time.perf_counter() - start

    found = {"idle queries": await queries_a_second() if counted else 0}
    before = use()
    links = await asyncio.gather(*(displays.display(server.port, False) for _ in range(DISPLAYS)))
    found["queries"] = await queries_a_second() if counted else 0
    found["kb"], found["threads"] = (use()[0] - before[0]) / DISPLAYS, use()[1] - before[1]
    slowest = []
    for _ in range(CHANGES):
        arrivals, start = [link.expect(b"event: change") for link in links], time.perf_counter()
        await asyncio.to_thread(change)
        slowest.append(sorted(await asyncio.gather(*arrivals))[DISPLAYS * 99 // 100] - start)
        await asyncio.sleep(0.3)
    found["broadcast"] = statistics.median(slowest)
    for link in links:
        link.transport.close()
    await asyncio.sleep(1)
    start, waits = time.perf_counter(), []

    async def reconnect() -> list[displays.Link]:
        back = await asyncio.gather(*(displays.display(server.port, True) for _ in range(DISPLAYS)))
        found["storm"] = time.perf_counter() - start
        return back

    storm = asyncio.create_task(reconnect())
    while not storm.done():
        waits.append(await asyncio.to_thread(timed_change))
        await asyncio.sleep(0.3)
    for link in await storm:
        link.transport.close()
    return found | {"change in storm": max(waits)}


def measure(server: Server, token: str, counted: bool) -> dict[str, float]:
    with server.client(token) as client:

        def change() -> None:
            client.post("/api/v1/hospitals/h0/diverts/", json={"type": "ed"}).raise_for_status()

        found = uvloop.run(crowd(server, change, counted))
    return found | {"json": rate(server, "/api/v1/board/"), "page": rate(server, "/")}


def save_bytes(server: Server, token: str) -> None:
    with server.client(token) as client:
        with client.stream("GET", "/live/") as reply:
            for number in range(5):
                client.post(f"/api/v1/hospitals/h{number}/diverts/", json={"type": "ed"}).raise_for_status()
            message = next(line for line in reply.iter_lines() if '"html"' in line)
        (BYTES / "change").write_text(f"event: change\n{message}\n\n")
        for name, path in [("json", "/api/v1/board/"), ("page", "/"), ("wall", "/display/")]:
            (BYTES / name).write_bytes(client.get(path).content)
        known = {"If-None-Match": client.get("/api/v1/board/").headers["etag"]}
        status = client.get("/api/v1/board/", headers=known).status_code
        show("Board JSON with its ETag", str(status), "304", status == 304)


def main() -> None:
    assert shutil.which("wrk"), "This part needs wrk, to make requests faster than the server can answer them"
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4 * DISPLAYS), most))
    add_hospitals(0, 50)
    token = create_token(actor=None, person=administrator(), label="bench")
    BYTES.mkdir()
    TALLY.touch()
    with start("bench.counted:application") as server:
        save_bytes(server, token)
        ours = measure(server, token, counted=True)
    with start("bench.bare:application") as server:
        bare = measure(server, token, counted=False)

    for name, work, share in [("json", "Board JSON", 0.5), ("page", "Board page", 0.25)]:
        figure = f"{ours[name]:,.0f}; baseline {bare[name]:,.0f} ({ours[name] / bare[name]:.0%})"
        show(f"{work}, requests a second", figure, f"{share:.0%} of the baseline", ours[name] >= share * bare[name])
    took, base = ours["broadcast"], bare["broadcast"]
    figure = f"{took * 1000:.0f} ms; baseline {base * 1000:.0f} ms"
    show(
        "A change to 5,000 displays, 99th percentile", figure, "under 1 s, twice the baseline", took < min(1, 2 * base)
    )
    show("An open display's memory", f"{ours['kb']:.0f} KB; baseline {bare['kb']:.0f} KB", "60 KB", ours["kb"] <= 60)
    show("Threads for 5,000 displays", f"{ours['threads']:+.0f}", "none", ours["threads"] <= 0)
    figure = f"{ours['queries']:.0f} a second; {ours['idle queries']:.0f} with none"
    show("Database queries with 5,000 displays", figure, "no more", ours["queries"] < ours["idle queries"] + 3)
    figure = f"{ours['storm']:.1f} s; baseline {bare['storm']:.1f} s"
    show("5,000 displays reconnecting and reloading", figure, "15 s", ours["storm"] < 15)
    figure = f"{ours['change in storm']:.2f} s; baseline {bare['change in storm']:.2f} s"
    show("The slowest status change meanwhile", figure, "under 1 s", ours["change in storm"] < 1)
