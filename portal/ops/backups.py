"""Backups. One is always an SQLite file, whichever database it came from, so restoring also moves between them."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS as LIVE
from django.db import DatabaseError, OperationalError, connection, connections, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils import timezone
from psycopg.errors import DeadlockDetected

from portal.accounts import audit
from portal.accounts.models import User
from portal.core.bulk import insert_rows
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Region

FILE = "backup"


def _models() -> list[type[Model]]:
    # Django makes its own tables' rows again, and screens' versions must keep rising.
    kept_apart = {"admin", "auth", "contenttypes", "live"}
    return [model for model in apps.get_models(include_auto_created=True) if model._meta.app_label not in kept_apart]


@contextmanager
def _opened(path: Path) -> Iterator[None]:
    """Opens the file as a second database, migrated to this release."""
    config = {LIVE: {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}}
    connections.settings[FILE] = connections.configure_settings(config)[LIVE]
    try:
        if _is_from_later_release():
            raise Refused("That backup was made by a later release. Upgrade Divertboard first.")
        call_command("migrate", database=FILE, verbosity=0, interactive=False)
        yield
    finally:
        connections[FILE].close()
        del connections[FILE], connections.settings[FILE]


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


def _copy(source: str, target: str) -> None:
    """Replaces the target's rows with the source's, in the caller's transaction. Sign-ins aren't carried over."""
    into = connections[target]
    models = _models()
    tables = [model._meta.db_table for model in models]
    with into.cursor() as cursor:
        for statement in into.ops.sql_flush(no_style(), tables, allow_cascade=True):
            cursor.execute(statement)
        for model in models:
            if model._meta.app_label != "sessions":
                _copy_rows(model, source, target)
        for statement in into.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def back_up(path: Path) -> None:
    if path.exists():
        raise Refused(f"{path} already exists. Choose another name.")
    # Written beside it and then renamed, so that a file of this name is always whole.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / "draft"
        if connection.vendor == "sqlite":
            with connection.cursor() as cursor:
                cursor.execute("VACUUM INTO %s", [str(draft)])
        else:
            with _opened(draft), transaction.atomic(), transaction.atomic(using=FILE):
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                _copy(LIVE, FILE)
        draft.chmod(0o600)
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.rename(path)


def note_made() -> None:
    """For the checklist. A backup is often made from a database that can no longer be written."""
    with suppress(DatabaseError):
        Region.objects.update_or_create(pk=1, defaults={"backed_up_at": timezone.now()})


def _require_whole(path: Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as file:
            file.execute("SELECT count(*) FROM region_region")
            whole = file.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    except sqlite3.DatabaseError:
        whole = False
    if not whole:
        raise Refused("That file is damaged or isn't a Divertboard backup. Nothing was changed.")


def restore(path: Path) -> None:
    """One transaction, so a running server shows either the old data or the restored."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(shutil.copyfile(path, Path(folder) / "draft"))
        _require_whole(draft)
        with _opened(draft):
            despite_deadlocks(partial(_replace, path.name))


@topics.atomic()
def _replace(name: str) -> None:
    topics.touch(topics.REGION, *map(topics.person, User.objects.values_list("pk", flat=True)))
    _copy(FILE, LIVE)
    audit.record(None, f"Restored the backup {name}")


def despite_deadlocks(transact: Callable[[], None], tries: int = 5) -> None:
    """Emptying every table locks them one by one, which can deadlock with a running server's query."""
    try:
        transact()
    except OperationalError as error:
        if tries == 1 or not isinstance(error.__cause__, DeadlockDetected):
            raise
        despite_deadlocks(transact, tries - 1)
