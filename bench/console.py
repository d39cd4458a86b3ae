"""A console with 1,000 open incidents, and importing a CAD's history."""

import os
import shutil
import subprocess
import time
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from playwright.sync_api import sync_playwright

from bench.common import add_hospitals, administrator, cookies, median_seconds, process_figure, show
from dispatch.incidents.services.intake import Intake
from dispatch.units.models import CenterSetup
from portal.region.models import Center, County
from tests.servers import COMMAND, QUIET_BROWSER, Server

URL = "/console/busy/"
IS_SHOWN = "unit => [...document.querySelectorAll('.due:not([hidden])')].some(row => row.textContent.includes(unit))"


def dispatched(number: int, seconds_ago: float) -> dict[str, Any]:
    at = (timezone.now() - timedelta(seconds=seconds_ago)).isoformat()
    return {"id": f"d{number}", "incident": str(number), "at": at, "event": "dispatched", "unit": f"U{number}"}


def open_incidents(first: int, last: int) -> None:
    """Every other one has a prompt that is overdue."""
    events = [dispatched(number, 400 * (number % 2)) for number in range(first, last)]
    assert not Intake(None, "busy").take(events).errors


def queries() -> int:
    client = Client(headers={"host": "localhost"})
    client.cookies.load(cookies(administrator()))
    client.get(URL)
    with CaptureQueriesContext(connection) as made:
        assert client.get(URL).status_code == 200
    return len(made)


def prompts_on_screen() -> None:
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright runs an event loop in this thread.
    session = cookies(administrator())
    with Server() as server, server.client(cookies=session) as client, sync_playwright() as playwright:
        show("The console's page with 1,000 open incidents", f"{median_seconds(lambda: client.get(URL)):.2f} s")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_BROWSER).new_page()
        page.context.add_cookies([{"name": "sessionid", "value": session["sessionid"], "url": server.url}])
        page.goto(server.url + URL)
        delays = []
        # Some with a few seconds' notice, and some that are already due when the CAD reports them.
        for number, notice in enumerate([2.2, 0, 2.4, 0, 2.6, 0], start=5000):
            due_at = time.perf_counter() + notice
            Intake(None, "busy").take(dispatched(number, 360 - notice))
            page.wait_for_function(IS_SHOWN, arg=f"U{number}")
            delays.append(time.perf_counter() - due_at)
    show("A prompt on screen after falling due, slowest of six", f"{max(delays):.2f} s", "2 s", max(delays) < 2)


def imported(rows: int) -> tuple[float, int]:
    """Seconds and peak KB, for the whole command."""
    path, start = settings.DATA_FOLDER / "export.csv", timezone.localtime() - timedelta(days=400)
    with path.open("w") as file:
        file.write("Incident,Unit,Call Type,Address,Received,Dispatched,En Route,On Scene,Transport Time,Available\n")
        for row in range(rows):
            times = (start + timedelta(minutes=row // 2 * 5 + later) for later in (0, 1, 3, 9, 25, 60))
            file.write(f"{row // 2},M{row % 90},Medical,{row} Example Street,")
            file.write(",".join(f"{moment:%m/%d/%Y %I:%M:%S %p}" for moment in times) + "\n")
    began = time.perf_counter()
    command = [COMMAND, "import_incidents", str(path), "--center", f"history-{rows}", "--create-missing"]
    process, peak = subprocess.Popen(command, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        # Not ru_maxrss, which would include the size of this process, from before the child's exec.
        with suppress(StopIteration, OSError):
            peak = process_figure(process.pid, "VmHWM")
        time.sleep(0.05)
    assert process.returncode == 0
    return time.perf_counter() - began, peak


def main() -> None:
    (few_seconds, few_kb), (seconds, kb) = imported(10_000), imported(100_000)
    figure = f"{100_000 / seconds:,.0f} rows a second; {10_000 / few_seconds:,.0f} for 10,000"
    show("Importing 100,000 unit rows", figure, "2,000, and linear", seconds < min(50, 12 * few_seconds))
    show("Its peak memory", f"{kb // 1024} MB; {few_kb // 1024} MB for 10,000", "flat (within 20%)", kb < few_kb * 1.2)
    add_hospitals(0, 50)
    CenterSetup.of(Center.objects.create(name="Busy", slug="busy", county=County.objects.first()))
    open_incidents(0, 10)
    few = queries()
    open_incidents(10, 1000)
    show("The console's queries", f"{queries()} with 1,000 open; {few} with 10", "the same", queries() == few)
    prompts_on_screen()
