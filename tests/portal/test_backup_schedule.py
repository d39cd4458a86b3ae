"""When backups are made and removed, and what health says of them. A file stands in for each backup."""

import os
from datetime import timedelta
from pathlib import Path
from unittest.mock import Mock

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from portal.clock.sweep import sweep
from portal.core.errors import Refused
from portal.ops import backups, schedule
from portal.region.models import Hospital, Region
from tests.helpers import command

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


def add_a_hospital():
    Hospital.objects.create(name="Oak", slug="oak")


def test_a_good_daily_backup_by_hand_ends_a_failure(client, folder):
    add_a_hospital()
    (folder / "backup-failed").write_text("No space left on device")
    command("backup", "--daily")
    assert client.get("/healthz").json()["backup"] == "ok"


@pytest.mark.parametrize("kept", [1, 14])
def test_a_failing_upgrade_keeps_the_backup_from_before_it(settings, folder, kept):
    settings.BACKUPS_KEPT = kept
    schedule.before_upgrade()
    [untouched] = folder.glob("before-upgrade-*")
    MigrationRecorder(connection).record_applied("region", "the_first_half")
    for _ in range(20):
        schedule.before_upgrade()
    assert untouched.exists()
    assert len(list(folder.glob("before-upgrade-*"))) == 2


def test_the_backups_of_earlier_upgrades_are_pruned(folder):
    for release in range(4):
        schedule.before_upgrade()
        MigrationRecorder(connection).record_applied("region", f"release_{release}")
    assert len(list(folder.glob("before-upgrade-*"))) == 2


def test_upgrading_again_after_going_back_keeps_the_first_backup(folder):
    schedule.before_upgrade()
    schedule.after_upgrade()
    [first] = folder.glob("before-upgrade-*")
    for _ in range(3):
        schedule.before_upgrade()
    assert first.exists()
    assert len(list(folder.glob("before-upgrade-*"))) == 2


def test_an_upgrade_whose_backup_fails_gives_the_cause_and_the_way_on(monkeypatch):
    monkeypatch.setattr(backups, "back_up", Mock(side_effect=Refused("The folder is locked.")))
    with pytest.raises(Refused, match=r"changed: The folder is locked\. To go on without one, set"):
        schedule.before_upgrade()


@pytest.fixture
def starts_a_backup(monkeypatch):
    """Runs one round of the server's loop."""

    def one_round():
        run = Mock(return_value=Mock(returncode=0))
        monkeypatch.setattr(schedule.subprocess, "run", run)
        schedule.back_up_forever(Mock(wait=Mock(side_effect=[False, True])))
        return run.called

    return one_round


def test_a_region_is_backed_up_only_once_it_has_data(starts_a_backup):
    assert not starts_a_backup()
    add_a_hospital()
    assert starts_a_backup()


def test_a_demo_starts_no_backup(starts_a_backup):
    add_a_hospital()
    Region.objects.update_or_create(pk=1, defaults={"is_demo": True})
    assert not starts_a_backup()


def daily(folder, days_ago):
    file = folder / f"daily-{timezone.now() - timedelta(days=days_ago):%Y%m%dT%H%M%S%fZ}.backup"
    file.touch()
    return file


def written(file, days_ago):
    os.utime(file, (0, (timezone.now() - timedelta(days=days_ago)).timestamp()))


def test_a_backup_from_a_clock_that_was_ahead_doesnt_pass_for_the_latest(client, folder):
    add_a_hospital()
    written(daily(folder, -365), -365)
    written(daily(folder, 3), 3)
    assert client.get("/healthz").json()["backup"] == "old"
    assert schedule.is_due(timezone.now())
    schedule.back_up_the_day()
    assert not schedule.is_due(timezone.now())


def test_a_backup_from_a_clock_that_was_ahead_takes_no_other_backups_place(folder):
    written(daily(folder, -365), -365)
    yesterdays = daily(folder, 1)
    schedule.back_up_the_day()
    assert yesterdays.exists()


def test_a_copied_backup_that_is_named_in_the_future_goes_in_its_turn(folder):
    copied = daily(folder, -365)
    written(copied, 2)
    yesterdays = daily(folder, 1)
    schedule.back_up_the_day()
    assert yesterdays.exists()
    assert not copied.exists()


@pytest.mark.parametrize("name", ["daily-for-the-lawyer.backup", "daily-20200101T000000000000Z-copy.backup"])
def test_someones_own_copy_isnt_one_of_the_daily_backups(folder, name):
    own_copy = folder / name
    own_copy.touch()
    yesterdays = daily(folder, 1)
    assert schedule.is_due(timezone.now())
    schedule.back_up_the_day()
    assert own_copy.exists()
    assert yesterdays.exists()


def test_an_old_backup_that_was_just_copied_here_is_old(client, folder):
    add_a_hospital()
    daily(folder, 7)
    assert client.get("/healthz").json()["backup"] == "old"
    assert schedule.is_due(timezone.now())


def test_the_draft_of_a_killed_backup_is_removed_after_a_day(folder):
    killed, running = (folder / f"{backups.DRAFT}{name}" for name in ("killed", "running"))
    for each in (killed, running):
        each.mkdir()
        (each / "draft").touch()
    written(killed, 2)
    schedule.back_up_the_day()
    assert list(folder.glob(f"{backups.DRAFT}*")) == [running]


def test_a_database_that_was_served_is_lost_even_with_no_daily_backup(starts_a_backup, folder):
    starts_a_backup()
    schedule.refuse_a_lost_database()
    add_a_hospital()
    starts_a_backup()
    Hospital.objects.all().delete()
    with pytest.raises(Refused, match="There is no backup in"):
        schedule.refuse_a_lost_database()


def test_the_refusal_names_the_latest_backup_that_nobody_chose_to_replace(folder):
    daily(folder, 1)
    by_hand = schedule.dated_file(folder)
    by_hand.touch()
    schedule.dated_file(folder, "before-restore").touch()
    with pytest.raises(Refused, match=by_hand.name):
        schedule.refuse_a_lost_database()


def test_a_move_to_postgresql_isnt_sent_to_a_stale_backup(folder, monkeypatch):
    daily(folder, 0.9)
    (folder / "divertboard.sqlite3").touch()
    monkeypatch.setattr(schedule, "connection", Mock(vendor="postgresql"))
    with pytest.raises(Refused, match="To move it from SQLite"):
        schedule.refuse_a_lost_database()


def test_health_sees_that_the_hospitals_cant_be_read(client):
    sweep()
    connection.cursor().execute("ALTER TABLE region_hospital RENAME TO gone")
    assert client.get("/healthz").json()["database"] == "damaged"
