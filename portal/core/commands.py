"""The base of Divertboard's commands: each works on a new data folder with no earlier step."""

import fcntl
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from portal.core.errors import Refused
from portal.core.extensions import ExtensionPoint

# Each runs before serving, and raises `Refused` if a file or a setting of the region's is unfit to serve with.
START_CHECKS = ExtensionPoint[Callable[[], None]]()


def migrate() -> None:
    with (settings.DATA_FOLDER / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False)


class Command(BaseCommand):
    requires_system_checks: list[str] = []
    # A server checks the region's own files first. A mistake in one mustn't stop a backup.
    runs_for_long = False

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            migrate()
            if self.runs_for_long:
                for check in START_CHECKS:
                    check()
            return super().execute(*args, **options)
        except (Refused, PermissionDenied) as refusal:
            raise CommandError(str(refusal)) from refusal
        except OSError as error:
            raise CommandError(f"{error.strerror}: {error.filename}") from error
        except OperationalError as error:
            raise CommandError(f"The database can't be used: {error}") from error
