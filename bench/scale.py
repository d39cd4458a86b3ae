"""What ten times the hospitals costs."""

import itertools

from bench.common import add_hospitals, administrator, median_seconds, show
from portal.accounts.services import create_token
from tests.servers import Server

TIMES = 101


def measure(server: Server, token: str) -> dict[str, float]:
    unseen = itertools.count()
    with server.client(token) as client, client.stream("GET", "/live/") as reply:
        lines = reply.iter_lines()

        def change() -> None:
            client.post("/api/v1/hospitals/h31/diverts/", json={"type": "ed"}).raise_for_status()
            next(line for line in lines if '"html"' in line)

        def uncached(path: str) -> float:
            return median_seconds(lambda: client.get(f"{path}?county=c3&n={next(unseen)}").raise_for_status(), TIMES)

        return {
            "A change, until a display has it": median_seconds(change, TIMES),
            "One county's board page, uncached": uncached("/"),
            "One county's board JSON, uncached": uncached("/api/v1/board/"),
        }


def main() -> None:
    token, runs = create_token(actor=None, person=administrator(), label="bench"), []
    for first, last in [(0, 500), (500, 5000)]:
        add_hospitals(first, last)
        with Server() as server:
            runs.append(measure(server, token))
    for work, few in runs[0].items():
        figure = f"{runs[1][work] * 1000:.1f} ms with 5,000; {few * 1000:.1f} ms with 500"
        show(work, figure, "the same (within 20%)", runs[1][work] < few * 1.2)
