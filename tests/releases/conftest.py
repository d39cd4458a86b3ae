import shutil
from pathlib import Path

import pytest
from django.db.backends.sqlite3.base import DatabaseWrapper as SQLiteDatabase

from portal.ops import backups
from tests.helpers import at
from tests.releases.stored import write_database


@pytest.fixture(scope="module")
def migrated(request, tmp_path_factory, django_db_setup, django_db_blocker):
    """The database of the module's `RELEASE` as a backup of this one, so that it is migrated once."""
    path = write_database(request.module.RELEASE, tmp_path_factory.mktemp("release") / "old.sqlite3")
    with django_db_blocker.unblock(), backups.upgraded(path) as upgraded:
        return Path(shutil.copyfile(upgraded, path))


@pytest.fixture
def upgraded_region(migrated, db, time_machine, monkeypatch):
    time_machine.move_to(at("2026-06-10T12:20:00-04:00").timestamp(), tick=False)
    with monkeypatch.context() as patch:
        # Django's tests refuse a database that isn't in the settings.
        patch.setattr(SQLiteDatabase, "ensure_connection", _ensure_connection)
        backups.restore(migrated)


def _ensure_connection(database):
    if database.connection is None:
        database.connect()
