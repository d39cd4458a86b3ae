"""Reports over a million diverts: 500 hospitals, five years."""

import os
import random
import statistics
import time
from datetime import timedelta
from functools import partial

import httpx
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from bench.common import add_hospitals, administrator, cookies, median_seconds, process_figure, show
from divert.models import Divert, DivertType
from portal.core.bulk import insert_rows
from portal.ops import backups
from portal.region.models import Hospital
from tests.servers import Server, run, scratch_database

DIVERTS = 1_000_000
DAYS = 5 * 365
FIELDS = "hospital type started_at expires_at ends_at outcome renewals reason authorized_by source is_void closes"


def add_history() -> None:
    dice, first = random.Random(1), timezone.now() - timedelta(days=DAYS + 1)
    hospitals, types = (list(model.objects.values_list("pk", flat=True)) for model in (Hospital, DivertType))

    def row(number: int) -> tuple[object, ...]:
        start = first + timedelta(days=DAYS * number / DIVERTS)
        end = start + timedelta(minutes=dice.randrange(10, 480))
        return dice.choice(hospitals), dice.choice(types), start, end, end, "expired", 0, "", "", "", False, False

    with transaction.atomic():
        insert_rows(
            Divert, [Divert._meta.get_field(name) for name in FIELDS.split()], map(row, range(DIVERTS)), "default"
        )
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")  # As autovacuum would have, over five years.


def export(query: str) -> int:
    """Its peak memory in KB. A new server, because memory that a report has freed would hide any growth."""
    with Server() as server, server.client(cookies=cookies(administrator())) as client:
        start, rows, peak = time.perf_counter(), 0, 0
        with client.stream("GET", f"/reports/diverts/?{query}&format=csv") as reply:
            for chunk in reply.raise_for_status().iter_bytes():
                rows += chunk.count(b"\n")
                peak = max(peak, process_figure(server.process.pid, "VmRSS"))
    show(f"CSV export of {rows - 1:,} diverts", f"{time.perf_counter() - start:.1f} s; peak {peak // 1024} MB")
    return peak


def compare_boards(full: Server, empty: Server) -> None:
    """In turns, so that the machine's slow episodes fall on both."""
    with full.client() as one, empty.client() as other:
        # A new query each time, so that nothing is served from the board's cache.
        pairs = [
            [median_seconds(partial(fetch, client, f"/api/v1/board/?n={turn}"), 1) for client in (one, other)]
            for turn in range(101)
        ]
    slow, quick = map(statistics.median, zip(*pairs, strict=True))
    figure = f"{slow * 1000:.1f} ms; {quick * 1000:.1f} ms with no history"
    show("The board, uncached, with a million diverts", figure, "no slower (within 20%)", slow < quick * 1.2)


def fetch(client: httpx.Client, path: str) -> None:
    client.get(path).raise_for_status()


def main() -> None:
    add_hospitals(0, 500)
    backups.back_up(before := settings.DATA_FOLDER / "no-history")
    add_history()
    today = timezone.localdate()
    year = f"/reports/summary/?start={today - timedelta(days=364)}&end={today}"
    with Server() as server, server.client(cookies=cookies(administrator())) as client:
        with scratch_database(os.environ["DATABASE_URL"]) as url:
            twin = {"DIVERTBOARD_DATA": str(settings.DATA_FOLDER / "twin"), "DATABASE_URL": url}
            run("restore", before, **twin).check_returncode()
            with Server(**twin) as empty:
                compare_boards(server, empty)
        for work, query, limit in [("One hospital's year", "&hospital=h7", 0.3), ("The region's year", "", 2)]:
            took = median_seconds(partial(fetch, client, year + query))
            show(f"{work}, with pictures and the year before", f"{took:.2f} s", f"under {limit} s", took < limit)
    few, many = (export(f"start={today - timedelta(days)}") for days in (36, 364))
    show("Its memory at ten times the rows", f"{(many - few) / 1024:+.0f} MB", "flat (within 10%)", many < few * 1.1)
