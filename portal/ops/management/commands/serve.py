import multiprocessing
import os
import resource
import socket
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import connection, connections
from django.urls import reverse
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from portal.accounts import first_admin
from portal.core import commands
from portal.core.errors import Refused
from portal.ops import metrics, schedule

# Granian's default would stop accepting after 1,024 open displays.
CONNECTIONS = 20_000
EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(commands.Command):
    help = "Migrates the database and serves Divertboard."
    runs_for_long = True
    application = "portal.asgi:application"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: loopback)")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=settings.WEB_WORKERS, help="web processes (default: 1)")

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        listen_on = _free_address(host, port)
        name = _name_in_url(host)
        served_at = f"http://{name}:{port}"
        for warning in _warnings():
            self.stderr.write(f"Warning: {warning}")
        _note_which_database()
        schedule.note_in_use()
        metrics.share_between_processes()
        # The web processes read their settings from the environment.
        if not os.environ.get("DIVERTBOARD_HOSTS") and not os.environ.get("DIVERTBOARD_URL"):
            os.environ["DIVERTBOARD_HOSTS"] = "*" if host in EVERY_ADDRESS else name
        os.environ["DIVERTBOARD_SERVED_AT"] = served_at
        self.announce(os.environ.get("DIVERTBOARD_URL", "").rstrip("/") or served_at)
        self.stdout.flush()
        connections.close_all()
        _allow_many_connections()
        # A forked worker would share this process's database pool.
        multiprocessing.set_start_method("spawn", force=True)
        Granian(
            self.application,
            address=listen_on,
            port=port,
            interface=Interfaces.ASGI,
            workers=workers,
            websockets=False,
            backlog=8192,
            backpressure=CONNECTIONS,
            respawn_failed_workers=True,
            workers_kill_timeout=10,
            log_level=LogLevels.warning,
        ).serve()

    def announce(self, address: str) -> None:
        self.stdout.write(f"Divertboard is at {address}/\nIts data folder is {settings.DATA_FOLDER}")
        if settings.REDIS_URL:
            self.stdout.write("REDIS_URL is set, so alerts need `divertboard worker` and `divertboard beat` too.")
        if first_admin.is_needed():
            link = address + reverse("first-admin", args=[first_admin.token()])
            self.stdout.write(f"\nCreate the first administrator with this one-time link:\n{link}\n")


def _warnings() -> Iterator[str]:
    if os.environ.get("DIVERTBOARD_HOSTS") and not settings.HAS_PUBLIC_URL:
        yield "DIVERTBOARD_URL isn't set, so links in e-mail will lead to this machine's own address."
    if settings.TIME_ZONE in ("EST", "MST"):
        yield f"The zone {settings.TIME_ZONE} has no daylight time. Did you mean one like America/New_York?"


def _note_which_database() -> None:
    if connection.vendor == "postgresql":
        settings.POSTGRESQL_MARK.touch()
    else:
        settings.POSTGRESQL_MARK.unlink(missing_ok=True)


def _name_in_url(host: str) -> str:
    if host in EVERY_ADDRESS:
        return "localhost"
    is_ipv6 = ":" in host
    return f"[{host}]" if is_ipv6 else host


def _free_address(host: str, port: int) -> str:
    """Granian shares a port with whatever is on it, which would mix two boards."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)[0]
        socket.create_server((address[0], port), family=family).close()
    except (OSError, OverflowError) as error:
        raise Refused(f"Can't listen on {host} port {port}: {error}. Try another --port.") from error
    return str(address[0])


def _allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = CONNECTIONS + 1000
    if hard > 0:  # Otherwise there is no limit.
        wanted = min(wanted, hard)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
