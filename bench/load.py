"""The regional view and the monthly review, with a year of 500 hospitals' five-minute feeds on record."""

import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import partial

import httpx
from django.db import connection, transaction
from django.utils import timezone

from bench import feeds
from bench.common import add_hospitals, administrator, cookies, median_seconds, show
from bench.reports import add_history, fetch
from dispatch.patching.models import Trip
from divert.models import Load, Reading
from divert.rules import trails
from divert.services.measures import KEEP_ALL, THINNING
from portal.core import bulk
from portal.region.models import Center, Hospital
from tests.servers import Server

YEAR = timedelta(days=365)
TRIPS_A_DAY = 60
FIELDS = "hospital at values occupancy nedocs waiting source keep_until"


def _times_kept(now: datetime) -> Iterator[tuple[datetime, datetime]]:
    """What thinning leaves of a year: each reading's time, and until when it is kept."""
    every = timedelta(seconds=feeds.EVERY_SECONDS)
    for step in range(YEAR // every):
        since_start = step * every
        at = now - YEAR + since_start
        kept_for = next((length for stretch, length in THINNING if not since_start % stretch), KEEP_ALL)
        if at + kept_for > now:
            yield at, at + kept_for


def add_readings(now: datetime) -> None:
    dice = random.Random(1)
    codes = feeds.codes()
    posts = [feeds.numbers(codes, dice) for _ in range(100)]
    hospitals = list(Hospital.objects.values_list("pk", flat=True))

    def rows() -> Iterator[tuple[object, ...]]:
        for at, keep_until in _times_kept(now):
            for pk in hospitals:
                post = dice.choice(posts)
                yield pk, at, post, post["ed_census"] * 2.5, 80, post["waiting"], 1, keep_until

    with transaction.atomic():
        bulk.insert_rows(Reading, [Reading._meta.get_field(name) for name in FIELDS.split()], rows(), "default")
    trail: trails.Trail = {}
    for step in reversed(range(trails.STEPS)):
        at = now - timedelta(seconds=step * trails.STEP_SECONDS)
        trail = trails.with_point(trail, "occupancy", dice.randrange(150), at, now)
    Load.objects.bulk_create(Load(hospital_id=pk, trail=trail, watched_since=now) for pk in hospitals)


def add_trips(now: datetime) -> None:
    """A year of them at ten busy hospitals, of which the one that is reviewed is one."""
    dice = random.Random(2)
    hospitals = list(Hospital.objects.order_by("pk")[:10])
    center = Center.objects.create(name="Center", slug="center", county=hospitals[0].county)
    trips = []
    for step in range(365 * TRIPS_A_DAY):
        at = now - YEAR + timedelta(days=step / TRIPS_A_DAY)
        for hospital in hospitals:
            times = {"started_at": at, "arrived_at": at, "ended_at": at + timedelta(minutes=dice.randrange(5, 50))}
            trips.append(Trip(hospital=hospital, center=center, outcome="transferred", is_erased=True, **times))
    with transaction.atomic():
        bulk.insert(trips)


def post_all(client: httpx.Client, tokens: dict[str, str]) -> None:
    dice = random.Random(3)
    codes = feeds.codes()

    def post(slug: str) -> None:
        headers = {"Authorization": f"Bearer {tokens[slug]}"}
        route = f"/api/v1/hospitals/{slug}/measures/"
        client.post(route, json=feeds.numbers(codes, dice), headers=headers).raise_for_status()

    start = time.perf_counter()
    with ThreadPoolExecutor(20) as pool:
        list(pool.map(post, tokens))
    show("500 feeds that post at the same moment", f"{time.perf_counter() - start:.1f} s")


def main() -> None:
    now = timezone.now()
    add_hospitals(0, feeds.HOSPITALS)
    feeds.turn_on()
    add_readings(now)
    add_trips(now)
    add_history()
    show("Readings on record, once thinned", f"{Reading.objects.count():,}")
    tokens = feeds.tokens()
    connection.close()
    with Server() as server, server.client() as programs, server.client(cookies=cookies(administrator())) as client:
        post_all(programs, tokens)
        assert client.get("/load/").text.count("data-until") >= 2 * feeds.HOSPITALS
        assert "The offload standard was" in client.get("/reports/review/?hospital=h7").text
        for work, path, limit in [
            ("The regional view", "/load/", 0.3),
            ("A hospital's monthly review", "/reports/review/?hospital=h7", 1),
        ]:
            took = median_seconds(partial(fetch, client, path))
            show(work, f"{took:.2f} s", f"under {limit} s", took < limit)
        show("The region's monthly review", f"{median_seconds(partial(fetch, client, '/reports/review/'), 3):.1f} s")
