from pkgutil import resolve_name
from typing import Any

from django.conf import settings
from django.db import connections

from portal.core import commands
from portal.core.errors import Refused


class Command(commands.Command):
    help = "Runs a Celery worker, which sweeps and sends alerts. Needs REDIS_URL."
    runs_for_long = True
    arguments = ["worker", "--pool", "threads", "--without-gossip", "--without-mingle", "--without-heartbeat"]

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise Refused("Set REDIS_URL first. Without it, `serve` does this work itself.")
        connections.close_all()
        resolve_name("portal.celery:app").start(self.arguments)
