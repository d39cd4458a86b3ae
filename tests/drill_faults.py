"""More of `make drill`: the faults of one machine, each on SQLite and on PostgreSQL where it can be."""

import sqlite3
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import httpx
import psycopg
import pytest

from tests.drill import SETUP, Display, Postgres
from tests.receivers import Tunnel, webhook_receiver
from tests.servers import Server, run, wait_for

FIRST_RELEASE = "1f1408b"
on_both = pytest.mark.parametrize("site", ["SQLite", "PostgreSQL"], indirect=True)


class Site:
    def __init__(self, stack, database):
        self.enter = stack.enter_context
        self.stack = stack
        self.folder = Path(self.enter(tempfile.TemporaryDirectory()))
        self.postgres = (
            self.enter(Postgres(self.enter(tempfile.TemporaryDirectory()))) if database == "PostgreSQL" else None
        )
        self.cad = self.enter(webhook_receiver())
        self.env = {
            "DIVERTBOARD_DATA": str(self.folder),
            "DATABASE_URL": self.postgres.url if self.postgres else "",
            "DIVERTBOARD_ALERTS_ALLOW": "127.0.0.1",
        }

    def command(self, *args):
        done = run(*args, **self.env)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def set_up(self):
        (self.folder / "list.csv").write_text("\n".join(["name", *(f"h{number}" for number in range(20))]))
        self.command("import_hospitals", self.folder / "list.csv")
        self.command("shell", "-c", SETUP.format(url=self.cad.url))
        self.token = self.command("create_token", "admin").strip()

    def serve(self, server=None):
        self.server = self.enter(server or Server(**self.env))
        self.client = self.enter(self.server.client(self.token))
        self.display = Display(self.server)
        self.display.start()
        self.stack.callback(setattr, self.display, "on", False)

    def declare(self, slug):
        return self.client.post(f"/api/v1/hospitals/{slug}/diverts/", json={"type": "ed"})

    def health(self):
        with suppress(httpx.TransportError):
            return self.client.get("/healthz").json()
        return {}

    def works(self, slug):
        wait_for(lambda: self.health().get("ok"), 90, "the health check")
        self.declare(slug).raise_for_status()
        wait_for(lambda: slug in self.display.diverting, 30, "the display")
        wait_for(lambda: any(call["data"]["hospital"] == slug for call in self.cad.calls), 60, "the alert")


@pytest.fixture
def site(request):
    with ExitStack() as stack:
        yield Site(stack, request.param)


@on_both
def test_a_damaged_database(site):
    site.set_up()
    site.serve()
    site.works("h0")
    site.command("backup", site.folder / "good.backup")
    if site.postgres:
        with psycopg.connect(site.postgres.url) as database:
            database.execute("DROP TABLE clock_pulse, region_hospital CASCADE")
        wait_for(lambda: site.health().get("database") == "damaged")
    else:
        with closing(sqlite3.connect(site.folder / "divertboard.sqlite3")) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        with (site.folder / "divertboard.sqlite3").open("r+b") as file:
            file.write(bytes(4096))
    assert "set aside" in site.command("restore", site.folder / "good.backup", "--replace")
    site.works("h1")
    assert site.display.diverting == {"h0", "h1"}


@pytest.mark.parametrize("site", ["SQLite"], indirect=True)
def test_a_full_disk(site):
    """The server gets a small disk of its own, which no other process has."""
    site.set_up()
    small = site.folder / "small"
    small.mkdir()
    server = Server(**site.env | {"DIVERTBOARD_DATA": str(small)})
    mount = f'mount -t tmpfs -o size=30m none {small} && cp {site.folder}/divertboard.sqlite3 {small} && exec "$@"'
    server.command = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, "sh", *server.command]
    site.serve(server)
    site.works("h0")
    filler = Path(f"/proc/{server.process.pid}/root{small}/filler")
    with pytest.raises(OSError, match="No space"):
        filler.write_bytes(bytes(30 * 2**20))
    assert site.health()["database"] == "disk full"
    replies = {slug: site.declare(slug) for slug in (f"h{number}" for number in range(2, 20))}
    refused = [reply for reply in replies.values() if not reply.is_success]
    assert {reply.json()["detail"] for reply in refused} == {"The server's disk is full."}
    filler.unlink()
    site.works("h1")
    assert site.display.diverting == {"h0", "h1", *(slug for slug, reply in replies.items() if reply.is_success)}


@pytest.mark.parametrize("site", ["PostgreSQL"], indirect=True)
def test_connections_dropped_in_silence(site):
    site.set_up()
    tunnel = site.enter(closing(Tunnel(site.postgres.port)))
    site.serve(Server(**site.env | {"DATABASE_URL": f"postgresql://drill@127.0.0.1:{tunnel.port}/postgres"}))
    site.works("h0")
    tunnel.swallow()
    start = time.monotonic()
    site.works("h1")
    print(f"Working again {time.monotonic() - start:.0f} s after its connections were dropped")


@on_both
def test_a_clock_that_steps_back(site):
    """The first server's clock is an hour fast."""
    site.set_up()
    (site.folder / "fast").mkdir()
    ahead = "import time, time_machine; time_machine.travel(time.time() + 3600).start()"
    (site.folder / "fast" / "sitecustomize.py").write_text(ahead)
    with Server(**site.env, PYTHONPATH=str(site.folder / "fast")) as fast, fast.client(site.token) as client:
        client.post("/api/v1/hospitals/h0/diverts/", json={"type": "ed"}).raise_for_status()
        wait_for(lambda: site.cad.calls)
    site.serve()
    wait_for(lambda: site.health().get("clock") == "stepped back")
    site.client.post("/api/v1/hospitals/h0/diverts/ed/renew/", json={"minutes": 30}).raise_for_status()
    site.works("h1")
    assert site.display.diverting == {"h0", "h1"}


@on_both
def test_a_slow_receiver_and_one_that_fails_half_the_time(site):
    site.set_up()
    slow = site.enter(webhook_receiver())
    add_slow = (
        SETUP.format(url=slow.url.replace("http", "json")).replace('"admin"', '"other"').replace("webhook", "apprise")
    )
    site.command("shell", "-c", add_slow)
    site.serve()
    slow.answering.clear()
    slugs = [f"h{number}" for number in range(6)]
    for number, slug in enumerate(slugs):
        site.cad.status = [500, 204][number % 2]
        site.declare(slug).raise_for_status()
        time.sleep(2.5)
    slow.answering.set()
    count = "from portal.alerts.models import Message; print(Message.objects.filter(state='sent').count())"
    wait_for(lambda: site.command("shell", "-v0", "-c", count).strip() == "12", 120, "every alert")
    assert Counter(call["title"] for call in slow.calls) == {f"{slug} is on ED divert": 1 for slug in slugs}


def first_release(folder):
    """Gives the environment in which the command runs it."""
    archive = subprocess.run(
        ["git", "archive", FIRST_RELEASE], cwd=Path(__file__).parents[1], capture_output=True, check=True
    )
    folder.mkdir()
    subprocess.run(["tar", "--extract", "--directory", folder], input=archive.stdout, check=True)
    return {"PYTHONPATH": str(folder)}


@on_both
def test_an_upgrade_from_the_first_release_with_calls_under_way(site, monkeypatch):
    # The web server looks in its working folder first, and would find this release there.
    monkeypatch.chdir(site.folder)
    old = site.env | first_release(site.folder / "old")
    call = {"center": "lancaster", "incident": "drill-1", "unit": "Medic 6-1"}
    inbound = "/api/v1/trips/?hospital=lancaster-general-hospital"

    def send(client, event, **details):
        now = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
        client.post(
            "/api/v1/cad/events/", json=call | {"id": event, "event": event, "at": now, **details}
        ).raise_for_status()

    def state(client):
        board = client.get("/api/v1/board/").json()["hospitals"]
        trips = client.get(inbound).json()["results"]
        return {each["slug"] for each in board if each["diverts"]}, {each["id"] for each in trips}

    with Server("demo", **old) as server:
        token = run("create_token", "admin", **old).stdout.strip()
        with server.client(token) as client:
            assert client.get("/api/v1/hospitals/york-hospital/measures/").status_code == 404
            send(client, "dispatched")
            send(client, "transporting", hospital="lancaster-general-hospital")
            before = state(client)
    with Server(**site.env, DIVERTBOARD_BACKUPS_KEPT="2") as server, server.client(token) as client:
        assert "backed up first" in server.output
        assert all(before)
        assert state(client) == before
        send(client, "at_hospital")
        [trip] = [each for each in client.get(inbound).json()["results"] if each["unit"] == "Medic 6-1"]
        assert trip["arrived_at"]
