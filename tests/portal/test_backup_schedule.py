"""When backups are made and removed, and what health says of them. A file stands in for each backup."""

from pathlib import Path

import pytest
from django.db import connection

from portal.clock.sweep import sweep
from portal.core.errors import Refused
from portal.ops import backups, schedule

pytestmark = pytest.mark.usefixtures("db")


@pytest.fixture(autouse=True)
def folder(settings, tmp_path, monkeypatch):
    settings.BACKUPS_KEPT = 2
    settings.DATA_FOLDER = tmp_path
    settings.BACKUP_FOLDER = tmp_path
    settings.POSTGRESQL_MARK = tmp_path / "uses-postgresql"
    monkeypatch.setattr(backups, "back_up", Path.touch)
    return tmp_path


def test_a_new_region_is_healthy(client):
    sweep()
    assert client.get("/healthz").status_code == 200


def test_a_database_that_is_empty_after_a_daily_backup_is_lost(client, folder):
    schedule.dated_file(folder, schedule.DAILY).touch()
    sweep()
    reply = client.get("/healthz")
    assert reply.status_code == 503
    assert reply.json()["database"] == "lost"


def test_a_forgotten_database_url_isnt_taken_for_a_loss(settings, folder):
    if connection.vendor != "sqlite":
        pytest.skip("DATABASE_URL is set")
    schedule.dated_file(folder, schedule.DAILY).touch()
    settings.POSTGRESQL_MARK.touch()
    with pytest.raises(Refused, match="DATABASE_URL isn't set"):
        schedule.refuse_a_lost_database()
