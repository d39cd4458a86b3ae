"""Lets people write while a long run of transactions goes on."""

import time

from django.db import connection

# SQLite has one writer and no queue: one that is kept out tries again about every 25 ms. So all long runs, in every
# process, leave the same gaps, by the machine's clock.
PERIOD = 0.11
GAP = 0.045


def give_way() -> None:
    """Call this before each transaction of a long run."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return
    into_period = time.monotonic() % PERIOD
    if into_period < GAP:
        time.sleep(GAP - into_period)
