"""The base of Divertboard's commands: each works on a new data folder with no earlier step."""

import fcntl
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError, call_command
from django.db import DatabaseError, OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils.text import capfirst

from portal.core.errors import Refused
from portal.core.extensions import ExtensionPoint
from portal.core.faults import DAMAGED, RESTORE_ADVICE, database_in_words, fault_behind

# Each runs before serving, and raises `Refused` if a file or a setting of the region's is unfit to serve with.
START_CHECKS = ExtensionPoint[Callable[[], None]]()
# Each runs before a command migrates, and raises `Refused` if the database mustn't be used. It may have no tables yet.
DATABASE_CHECKS = ExtensionPoint[Callable[[], None]]()
# Each runs before a database that is in use gets a new release's migrations.
BEFORE_MIGRATING = ExtensionPoint[Callable[[], None]]()
# Each runs after a database has been migrated without an error.
AFTER_MIGRATING = ExtensionPoint[Callable[[], None]]()


def migrate() -> None:
    with (settings.DATA_FOLDER / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            for prepare in BEFORE_MIGRATING if executor.loader.applied_migrations else []:
                prepare()
            call_command("migrate", verbosity=0, interactive=False)
            for finish in AFTER_MIGRATING:
                finish()


class Command(BaseCommand):
    requires_system_checks: list[str] = []
    # A server checks the region's own files first. A mistake in one mustn't stop a backup.
    runs_for_long = False
    # A restore must start even when the database can't be opened.
    migrates_first = True

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            if self.migrates_first:
                for check in DATABASE_CHECKS:
                    check()
                migrate()
            if self.runs_for_long:
                for check in START_CHECKS:
                    check()
            return super().execute(*args, **options)
        except (Refused, PermissionDenied) as refusal:
            raise CommandError(str(refusal)) from refusal
        except OSError as error:
            raise CommandError(f"{error.strerror}: {error.filename}") from error
        except DatabaseError as error:
            if fault_behind(error) == DAMAGED:
                cause = f"{capfirst(database_in_words())} is damaged: {error}."
                raise CommandError(f"{cause} {RESTORE_ADVICE}") from error
            if not isinstance(error, OperationalError):
                raise
            raise CommandError(f"The database can't be used: {error}") from error
