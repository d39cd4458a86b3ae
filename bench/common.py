"""What the benchmark's parts share. Importing it sets up Django on the part's database."""

import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
django.setup()

from django.test import Client  # noqa: E402

from portal.accounts.models import User  # noqa: E402
from portal.core.commands import migrate  # noqa: E402
from portal.people.sessions import BACKEND  # noqa: E402
from portal.region.models import County, Hospital  # noqa: E402

migrate()


def show(work: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{work:<58}{figure:<46}{target:<34}{verdict}", flush=True)


def median_seconds(work: Callable[[], Any], times: int = 5) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(times))


def add_hospitals(first: int, last: int) -> None:
    """Ten to a county."""
    counties = County.objects.bulk_create(
        County(name=f"County {n}", slug=f"c{n}") for n in range(first // 10, last // 10)
    )
    Hospital.objects.bulk_create(
        Hospital(name=f"Hospital {n}", slug=f"h{n}", county=counties[(n - first) // 10]) for n in range(first, last)
    )


def administrator() -> User:
    return User.objects.get_or_create(username="admin", full_name="Administrator", is_admin=True)[0]


def cookies(user: User) -> dict[str, str]:
    client = Client()
    client.force_login(user, BACKEND)
    return {"sessionid": str(client.session.session_key)}


def process_figure(pid: int, name: str) -> int:
    """A line of /proc/PID/status, such as VmRSS in KB or Threads, summed over the process and its children."""
    own = next(line for line in Path(f"/proc/{pid}/status").read_text().splitlines() if line.startswith(f"{name}:"))
    children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")).split()
    return int(own.split()[1]) + sum(process_figure(int(child), name) for child in children)
