"""Backups. One is always an SQLite file, whichever database it came from, so restoring also moves between them."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from enum import Enum, auto
from functools import partial
from itertools import islice
from pathlib import Path

from django.apps import apps
from django.apps.registry import Apps
from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS as LIVE
from django.db import DatabaseError, OperationalError, connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from django.utils import timezone
from psycopg.errors import DeadlockDetected

from portal.accounts import audit
from portal.accounts.models import User
from portal.core import commands
from portal.core.bulk import insert_rows
from portal.core.errors import Refused
from portal.core.extensions import ExtensionPoint
from portal.live import topics
from portal.region.models import Hospital, Region

FILE = "backup"
DRAFT = ".divertboard-draft-"
# Each is called before the data is replaced, and told whether that data is what people last saw. What it gives is
# called afterwards, to tell them of the difference.
RESTORE_WATCHERS = ExtensionPoint[Callable[[bool], Callable[[], None]]]()


class Before(Enum):
    """What a restore replaces."""

    EMPTY = auto()
    KNOWN = auto()
    LOST = auto()


def is_database_empty() -> bool:
    if not MigrationRecorder(connection).has_table():
        return True
    return not User.objects.exists() and not Hospital.objects.exists()


def refuse_a_leftover_file() -> None:
    if connection.vendor == "sqlite" and settings.POSTGRESQL_MARK.exists():
        raise Refused("This data folder was last served with PostgreSQL, but DATABASE_URL isn't set here.")


def _models(registry: Apps) -> list[type[Model]]:
    # Django makes its own tables' rows again, and screens' versions must keep rising.
    kept_apart = {"admin", "auth", "contenttypes", "live"}
    every = registry.get_models(include_auto_created=True)
    return [model for model in every if model._meta.app_label not in kept_apart]


@contextmanager
def _opened(path: Path) -> Iterator[None]:
    """Opens the file as a second database."""
    config = {LIVE: {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}}
    connections.settings[FILE] = connections.configure_settings(config)[LIVE]
    try:
        yield
    finally:
        connections[FILE].close()
        del connections[FILE], connections.settings[FILE]


def _latest_applied_migrations() -> list[tuple[str, str]]:
    """Each app's last migration in the live database."""
    loader = MigrationLoader(connection)
    applied = loader.applied_migrations.keys() & loader.graph.nodes.keys()
    latest = []
    for app, name in sorted(applied):
        children = loader.graph.node_map[app, name].children
        successors = {child.key for child in children if child.key[0] == app}
        if not successors & applied:
            latest.append((app, name))
    return latest


def _make_live_tables_in_file() -> Apps:
    """Gives the models of the tables that it made. Before an upgrade, those aren't this release's."""
    return MigrationExecutor(connections[FILE]).migrate(_latest_applied_migrations()).apps


def _is_from_later_release() -> bool:
    loader = MigrationLoader(connections[FILE])
    unknown = [key for key in loader.applied_migrations if key not in loader.disk_migrations]
    return any(app in loader.migrated_apps for app, _ in unknown)


def _copy_rows(model: type[Model], source: str, target: str) -> None:
    fields = model._meta.concrete_fields
    columns = [field.attname for field in fields]
    rows = model._base_manager.using(source).order_by().values_list(*columns).iterator(500)
    while batch := list(islice(rows, 500)):
        insert_rows(model, fields, batch, target)


def _copy(source: str, target: str, registry: Apps = apps) -> None:
    """Replaces the target's rows with the source's, in the caller's transaction. Sign-ins aren't carried over."""
    into = connections[target]
    models = _models(registry)
    tables = [model._meta.db_table for model in models]
    with into.cursor() as cursor:
        for statement in into.ops.sql_flush(no_style(), tables, allow_cascade=True):
            cursor.execute(statement)
        for model in models:
            if model._meta.app_label != "sessions":
                _copy_rows(model, source, target)
        for statement in into.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def _copy_postgresql_into(path: Path) -> None:
    with _opened(path):
        registry = _make_live_tables_in_file()
        with transaction.atomic(), transaction.atomic(using=FILE):
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            _copy(LIVE, FILE, registry)


def back_up(path: Path) -> None:
    if path.exists():
        raise Refused(f"{path} already exists. Choose another name.")
    if not os.access(path.parent, os.W_OK):
        raise Refused(f"No backup can be written in {path.parent}. Mend that folder, or set DIVERTBOARD_BACKUPS.")
    # Written beside it and then renamed, so that a file of this name is always whole.
    with tempfile.TemporaryDirectory(prefix=DRAFT, dir=path.parent) as folder:
        draft = Path(folder) / "draft"
        if connection.vendor == "sqlite":
            with connection.cursor() as cursor:
                cursor.execute("VACUUM INTO %s", [str(draft)])
        else:
            _copy_postgresql_into(draft)
        if not is_whole(draft):
            raise Refused("The backup came out damaged, so it wasn't kept. The database itself may be damaged.")
        draft.chmod(0o600)
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.rename(path)


def note_made() -> None:
    """Notes the time for the checklist. A backup is often made from a database that can no longer be written."""
    with suppress(DatabaseError):
        Region.objects.update_or_create(pk=1, defaults={"backed_up_at": timezone.now()})


def is_whole(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path)) as file:
            file.execute("SELECT count(*) FROM region_region")
            return file.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    except sqlite3.DatabaseError:
        return False


@contextmanager
def upgraded(path: Path) -> Iterator[Path]:
    """Gives a checked copy of a backup, migrated to this release."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(shutil.copyfile(path, Path(folder) / "draft"))
        if not is_whole(draft):
            raise Refused("That file is damaged or isn't a Divertboard backup. Nothing was changed.")
        with _opened(draft):
            if _is_from_later_release():
                raise Refused("That backup was made by a later release. Upgrade Divertboard first.")
            call_command("migrate", database=FILE, verbosity=0, interactive=False)
        yield draft


def restore(path: Path) -> None:
    with upgraded(path) as draft:
        load(draft, path.name, Before.KNOWN)


def load(draft: Path, name: str, before: Before) -> None:
    """Loads a backup in one transaction, so that a running server shows either the old data or the restored."""
    with _opened(draft):
        despite_deadlocks(partial(_replace, name, before))


def load_with_tables(draft: Path, name: str, before: Before) -> None:
    """Makes PostgreSQL's tables in the same transaction. A running server would show empty ones as an empty board."""
    with transaction.atomic(), connection.cursor() as cursor:
        # A table can't be altered or emptied while checks of the rows that migrations add are pending.
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        commands.migrate()
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        load(draft, name, before)


@topics.atomic()
def _replace(name: str, before: Before) -> None:
    topics.touch(topics.REGION, *map(topics.person, User.objects.values_list("pk", flat=True)))
    tellers = [watch(before is Before.KNOWN) for watch in RESTORE_WATCHERS] if before is not Before.EMPTY else []
    _copy(FILE, LIVE)
    audit.record(None, f"Restored the backup {name}")
    for tell in tellers:
        tell()


def despite_deadlocks(transact: Callable[[], None], tries: int = 5) -> None:
    """Emptying every table locks them one by one, which can deadlock with a running server's query."""
    try:
        transact()
    except OperationalError as error:
        if tries == 1 or not isinstance(error.__cause__, DeadlockDetected):
            raise
        despite_deadlocks(transact, tries - 1)
