"""Reports over a million diverts: 500 hospitals, five years."""

import itertools
import random
import time
from datetime import timedelta

from django.db import connection, transaction
from django.utils import timezone

from bench.common import add_hospitals, administrator, cookies, median_seconds, process_figure, show
from divert.models import DivertType
from portal.region.models import Hospital
from tests.servers import Server

DIVERTS = 1_000_000
DAYS = 5 * 365
COLUMNS = "hospital_id, type_id, started_at, expires_at, ends_at, outcome, renewals, reason, authorized_by, source"


def add_history() -> None:
    dice, first = random.Random(1), timezone.now() - timedelta(days=DAYS + 1)
    hospitals, types = (list(model.objects.values_list("pk", flat=True)) for model in (Hospital, DivertType))
    stored = connection.ops.adapt_datetimefield_value

    def row(number: int) -> tuple[object, ...]:
        start = first + timedelta(days=DAYS * number / DIVERTS)
        end = stored(start + timedelta(minutes=dice.randrange(10, 480)))
        return dice.choice(hospitals), dice.choice(types), stored(start), end, end, "expired", 0, "", "", "", False

    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY divert_divert ({COLUMNS}, is_void) FROM STDIN") as copy:
                for number in range(DIVERTS):
                    copy.write_row(row(number))
            cursor.execute("ANALYZE")
        else:
            insert = f"INSERT INTO divert_divert ({COLUMNS}, is_void) VALUES ({', '.join(['%s'] * 11)})"
            cursor.executemany(insert, map(row, range(DIVERTS)))


def main() -> None:
    add_hospitals(0, 500)
    today, unseen = timezone.localdate(), itertools.count()
    year = f"start={today - timedelta(days=364)}&end={today}"
    with Server() as server, server.client(cookies=cookies(administrator())) as client:

        def seconds(path: str, times: int = 5) -> float:
            # A new query each time, so that nothing is served from the board's cache.
            return median_seconds(lambda: client.get(f"{path}&n={next(unseen)}").raise_for_status(), times)

        empty = seconds("/api/v1/board/?", 51)
        add_history()
        full = seconds("/api/v1/board/?", 51)
        figure = f"{full * 1000:.1f} ms; {empty * 1000:.1f} ms with no history"
        show("The board, uncached, with a million diverts", figure, "no slower (within 20%)", full < empty * 1.2)
        for work, query, limit in [("One hospital's year", "&hospital=h7", 0.3), ("The region's year", "", 2)]:
            took = seconds(f"/reports/summary/?{year}{query}")
            show(f"{work}, with pictures and the year before", f"{took:.2f} s", f"under {limit} s", took < limit)
        peaks = []
        for days in (36, 364):
            start, rows, peak = time.perf_counter(), 0, 0
            with client.stream("GET", f"/reports/diverts/?start={today - timedelta(days)}&format=csv") as reply:
                for chunk in reply.iter_bytes():
                    rows += chunk.count(b"\n")
                    peak = max(peak, process_figure(server.process.pid, "VmRSS"))
            peaks.append(peak)
            show(f"CSV export of {rows - 1:,} diverts", f"{time.perf_counter() - start:.1f} s; peak {peak // 1024} MB")
        show(
            "Its memory at ten times the rows",
            f"{(peaks[1] - peaks[0]) / 1024:+.0f} MB",
            "flat",
            peaks[1] < peaks[0] * 1.1,
        )
