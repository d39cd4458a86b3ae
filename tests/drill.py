"""`make drill`: breaks real servers that it starts itself, and checks that nothing is lost."""

import getpass
import itertools
import os
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import psycopg

from tests.helpers import events
from tests.receivers import webhook_receiver
from tests.servers import COMMAND, Process, Server, free_port, run, wait_for

HOSPITALS = 400
SETUP = """
from portal.accounts.models import User
from portal.alerts.models import Channel, Subscription
user = User.objects.create(username="admin", full_name="Administrator", is_admin=True)
channel = Channel.objects.create(user=user, kind="webhook", address="{url}")
Subscription.objects.create(user=user, channel=channel, kinds=["divert.started", "divert.expired"])
"""


class Postgres:
    def __init__(self, folder):
        found = shutil.which("pg_ctl") or max(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), default=None)
        assert found, "The drill needs PostgreSQL's server programs"
        self.bin, self.folder, self.port = Path(found).parent, folder, free_port()
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        shutil.chown(folder, self.user or getpass.getuser())
        self.url = f"postgresql://drill@127.0.0.1:{self.port}/postgres"

    def call(self, program, *args):
        command = [self.bin / program, "-D", f"{self.folder}/data", *args]
        subprocess.run(command, user=self.user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        self.call("pg_ctl", "-l", "log", "-o", f"-p {self.port} -h 127.0.0.1 -k {self.folder}", "-w", "start")

    def stop(self):
        self.call("pg_ctl", "-m", "immediate", "stop")

    def __enter__(self):
        self.call("initdb", "-U", "drill", "-A", "trust", "-E", "UTF8")
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()


class Display(threading.Thread):
    """Follows the stream and reconnects, as a wall display does."""

    def __init__(self, server):
        super().__init__(daemon=True)
        self.server, self.board, self.on = server, {}, True

    def run(self):
        while self.on:
            with (
                suppress(httpx.HTTPError),
                self.server.client() as c,
                c.stream("GET", "/api/v1/board/stream/") as reply,
            ):
                for name, data in events(reply):
                    rows = {each["slug"]: each["diverts"] for each in data.get("hospitals", [data])}
                    self.board = rows if name == "board" else self.board | rows
            time.sleep(0.3)

    @property
    def diverting(self):
        return {slug for slug, diverts in self.board.items() if diverts}


class Drill:
    def __init__(self, stack):
        start, port = stack.enter_context, free_port()
        self.folder = Path(start(tempfile.TemporaryDirectory()))
        self.postgres = start(Postgres(start(tempfile.TemporaryDirectory())))
        self.redis = start(
            Process("redis-server", "--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", self.folder)
        )
        self.cad = start(webhook_receiver())
        self.env = {"DIVERTBOARD_DATA": str(self.folder), "DATABASE_URL": self.postgres.url}
        self.env |= {"REDIS_URL": f"redis://127.0.0.1:{port}", "DIVERTBOARD_ALERTS_ALLOW": "127.0.0.1"}
        (self.folder / "list.csv").write_text("\n".join(["name", *(f"h{n}" for n in range(HOSPITALS))]))
        self.command("import_hospitals", self.folder / "list.csv")
        self.command("shell", "-c", SETUP.format(url=self.cad.url))
        self.server = start(Server(**self.env))
        self.worker = start(Process(COMMAND, "worker", **self.env))
        start(Process(COMMAND, "beat", **self.env))
        self.client = start(self.server.client(self.command("create_token", "admin").strip()))
        self.unused, self.acknowledged, self.display = itertools.count(), set(), Display(self.server)
        self.display.start()
        stack.callback(setattr, self.display, "on", False)

    def command(self, *args):
        done = run(*args, **self.env)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def declare(self, **more):
        slug = f"h{next(self.unused)}"
        with suppress(httpx.HTTPError):
            if self.client.post(f"/api/v1/hospitals/{slug}/diverts/", json={"type": "ed", **more}).status_code == 201:
                self.acknowledged.add(slug)
        return slug

    def health(self):
        return self.client.get("/healthz").status_code

    def stored(self, condition):
        with psycopg.connect(self.postgres.url) as database:
            query = "SELECT slug FROM divert_divertevent JOIN region_hospital h ON h.id = hospital_id WHERE "
            return [slug for (slug,) in database.execute(query + condition)]

    def alerted(self, kind="divert.started"):
        return {call["data"]["hospital"] for call in self.cad.calls if call["type"] == kind}

    def check(self, after):
        wait_for(lambda: self.health() == 200, 90, "the health check")
        stored = set(self.stored("kind = 'declared'"))
        assert self.acknowledged <= stored, "An acknowledged change is missing"
        wait_for(lambda: stored <= self.alerted(), 90, "every alert")
        wait_for(lambda: self.display.diverting == stored - set(self.stored("kind = 'expired'")), 30, "the display")
        print(f"{after}: {len(self.acknowledged)} acknowledged changes, all stored, alerted and displayed", flush=True)

    def kill_server_in_a_burst(self):
        before = len(self.acknowledged)
        burst = [threading.Thread(target=lambda: [self.declare() for _ in range(25)]) for _ in range(8)]
        for thread in burst:
            thread.start()
        wait_for(lambda: len(self.acknowledged) > before + 30)
        self.server.kill()
        for thread in burst:
            thread.join()
        assert len(self.acknowledged) < before + 200, "The burst was over before the kill"
        self.server.start()

    def kill_worker_while_sending(self):
        self.cad.answering.clear()
        slug = self.declare()
        wait_for(lambda: slug in self.alerted())
        self.worker.kill()
        unanswered = self.cad.calls.pop()["headers"]["webhook-id"]
        self.cad.answering.set()
        self.worker.start()
        wait_for(lambda: any(call["headers"]["webhook-id"] == unanswered for call in self.cad.calls), 90, "the retry")

    def stop_redis(self):
        self.redis.kill()
        slug = self.declare()
        wait_for(lambda: slug in self.display.diverting, what="the board to work without Redis")
        wait_for(lambda: self.health() == 503, 60, "the health check to fail")
        self.redis.start()

    def restart_postgresql(self):
        self.postgres.stop()
        assert self.health() == 503
        self.postgres.start()
        wait_for(lambda: self.declare() in self.acknowledged, 60, "a change to be taken")

    def expire_under_two_workers(self):
        with Process(COMMAND, "worker", **self.env):
            brief = {self.declare(minutes=1) for _ in range(10)}
            wait_for(lambda: brief <= self.alerted("divert.expired"), 120, "the expiries")
        assert sorted(self.stored("kind = 'expired'")) == sorted(brief), "An expiry wasn't logged exactly once"

    def restore_a_backup(self):
        self.command("backup", self.folder / "drill.backup")
        later = self.declare()
        wait_for(lambda: later in self.display.diverting)
        self.command("restore", self.folder / "drill.backup", "--replace")
        self.acknowledged.remove(later)
        assert later not in self.stored("kind = 'declared'")
        assert self.declare() in self.acknowledged


def test_nothing_is_lost():
    with ExitStack() as stack:
        drill = Drill(stack)
        drill.check("Started")
        for step in (
            drill.kill_server_in_a_burst,
            drill.kill_worker_while_sending,
            drill.stop_redis,
            drill.restart_postgresql,
            drill.expire_under_two_workers,
            drill.restore_a_backup,
        ):
            step()
            drill.check(step.__name__.replace("_", " ").capitalize())
