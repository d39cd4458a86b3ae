"""Real Divertboard processes on loopback."""

import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psycopg

COMMAND = str(Path(sys.executable).with_name("divertboard"))

QUIET_BROWSER = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(check, seconds=20, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return found


def environment(changes):
    return os.environ | {"DJANGO_ALLOW_ASYNC_UNSAFE": ""} | changes


def run(*args, **env):
    return subprocess.run([COMMAND, *map(str, args)], env=environment(env), capture_output=True, text=True, timeout=300)


class Process:
    def __init__(self, *command, **env):
        self.command = [str(part) for part in command]
        self.env = env
        self.log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        self.process = None

    @property
    def output(self):
        self.log.seek(0)
        return self.log.read()

    def start(self):
        self.process = subprocess.Popen(self.command, env=environment(self.env), stdout=self.log, stderr=self.log)
        wait_for(self._started, 90, " ".join(self.command))
        return self

    def _started(self):
        assert self.process.poll() is None, self.output
        return self.is_ready()

    def is_ready(self):
        return True

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(20)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *error):
        self.stop()
        print(self.output[-3000:] * any(error), end="")


class Server(Process):
    def __init__(self, command="serve", *args, **env):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        super().__init__(COMMAND, command, "--port", self.port, *args, **env)

    def is_ready(self):
        try:
            return bool(httpx.get(f"{self.url}/healthz", trust_env=False, verify=False).content)
        except httpx.TransportError:
            return False

    def client(self, token=None, **options):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.Client(base_url=self.url, headers=headers, timeout=30, trust_env=False, verify=False, **options)


@contextmanager
def scratch_database(server_url):
    """A new PostgreSQL database on that server, dropped afterwards. With no URL, SQLite needs none."""
    if not server_url:
        yield ""
        return
    name = f"divertboard_scratch_{secrets.token_hex(4)}"
    with psycopg.connect(server_url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
    try:
        yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
    finally:
        with psycopg.connect(server_url, autocommit=True) as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
