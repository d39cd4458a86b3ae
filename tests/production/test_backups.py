"""Backups and restores through the real command, on both databases."""

import os
import shutil
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import httpx
import psycopg
import pytest
from django.utils import timezone

from portal.ops import schedule
from tests.receivers import webhook_receiver
from tests.servers import Server, free_port, run, scratch_database, wait_for

SUBSCRIBE = """
from portal.accounts.models import User
from portal.alerts.models import Channel, Subscription
user = User.objects.create(username="admin", full_name="Administrator", is_admin=True)
channel = Channel.objects.create(user=user, kind="webhook", address="{url}")
Subscription.objects.create(user=user, channel=channel, kinds=["divert.started", "divert.ended"])
"""
COPY_THEN_WRITE = """
import subprocess
from django.db import transaction
from portal.region.models import Hospital
Hospital.objects.count()
subprocess.run(["cp", "{backup}", "{live}"], check=True)
with transaction.atomic():
    Hospital.objects.create(name="Elm", slug="elm")
"""


@pytest.fixture(params=["SQLite", "PostgreSQL"])
def env(request, tmp_path):
    """The settings of a region of two hospitals."""
    with scratch_database(os.environ["TEST_DATABASE_URL"] if request.param == "PostgreSQL" else "") as url:
        settings = {"DIVERTBOARD_DATA": str(tmp_path), "DATABASE_URL": url, "DIVERTBOARD_ALERTS_ALLOW": "127.0.0.1"}
        (tmp_path / "list.csv").write_text("name\nOak\nAsh")
        command("import_hospitals", tmp_path / "list.csv", **settings)
        yield settings


def command(*args, **env):
    done = run(*args, **env)
    assert done.returncode == 0, done.stderr
    return done.stdout


def damage(env, folder):
    if env["DATABASE_URL"]:
        with psycopg.connect(env["DATABASE_URL"]) as database:
            database.execute("DROP TABLE region_hospital CASCADE")
        return
    with closing(sqlite3.connect(folder / "divertboard.sqlite3")) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with (folder / "divertboard.sqlite3").open("r+b") as file:
        file.write(bytes(4096))


def diverting(client):
    try:
        reply = client.get("/api/v1/board/")
    except httpx.TransportError:
        return None
    return reply.is_success and [each["slug"] for each in reply.json()["hospitals"] if each["diverts"]]


def test_a_restore_tells_subscribers_what_it_changed_and_mends_a_damaged_database_under_a_server(env, tmp_path):
    file = tmp_path / "region.backup"
    with webhook_receiver() as cad:
        command("shell", "-c", SUBSCRIBE.format(url=cad.url), **env)
        with Server(**env) as server, server.client(command("create_token", "admin", **env).strip()) as client:

            def told(count):
                wait_for(lambda: len(cad.calls) == count, 60)
                return {
                    (call["type"], call["data"]["hospital"]) for call in cad.calls if "backup" in call["data"]["text"]
                }

            client.post("/api/v1/hospitals/oak/diverts/", json={"type": "ed"})
            told(1)
            command("backup", file, **env)
            client.post("/api/v1/hospitals/oak/diverts/ed/end/")
            client.post("/api/v1/hospitals/ash/diverts/", json={"type": "ed"})
            told(3)
            assert "Restored into the " in command("restore", file, "--replace", **env)
            assert told(5) == {("divert.started", "oak"), ("divert.ended", "ash")}

            cad.calls.clear()
            damage(env, tmp_path)
            assert "is damaged" in run("backup", **env).stderr
            assert "Add --replace" in run("restore", file, **env).stderr
            assert "set aside as" in command("restore", file, "--replace", **env)
            assert told(1) == {("divert.started", "oak")}
            assert wait_for(lambda: diverting(client), 60) == ["oak"]


def test_an_upgrade_is_backed_up_first_and_that_backup_loads(env, tmp_path):
    command("migrate", "clock", "0002", **env)
    upgrade = run("export_policy", **env | {"DIVERTBOARD_BACKUPS_KEPT": "2"})
    [file] = (tmp_path / "backups").glob("before-upgrade-*")
    assert str(file) in upgrade.stderr
    with closing(sqlite3.connect(file)) as backup:
        assert backup.execute("SELECT count(*) FROM django_migrations WHERE app = 'clock'").fetchone() == (2,)
    elsewhere = {"DIVERTBOARD_DATA": str(tmp_path / "elsewhere"), "DATABASE_URL": ""}
    command("restore", file, **elsewhere)
    assert "2 unchanged" in command("import_hospitals", tmp_path / "list.csv", **elsewhere)


def test_a_second_upgrade_from_the_same_release_keeps_the_backup_of_the_first(env, tmp_path):
    for _ in range(2):
        command("migrate", "clock", "0002", **env)
        command("export_policy", **env | {"DIVERTBOARD_BACKUPS_KEPT": "2"})
    assert len(list((tmp_path / "backups").glob("before-upgrade-*"))) == 2


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
def test_a_backup_is_made_each_day_and_only_the_oldest_daily_ones_go(env, tmp_path, settings, monkeypatch):
    settings.BACKUP_FOLDER = tmp_path / "kept"
    for name, value in (env | {"DIVERTBOARD_BACKUPS": str(tmp_path / "kept"), "DIVERTBOARD_BACKUPS_KEPT": "2"}).items():
        monkeypatch.setenv(name, value)
    by_hand = command("backup").strip()
    made = []
    for _ in range(3):
        assert schedule.back_up_if_due()
        assert not schedule.is_due(timezone.now() + timedelta(hours=23))
        made.append(max(settings.BACKUP_FOLDER.glob("daily-*")))
        os.utime(made[-1], (0, time.time() - 24 * 3600))
    assert set(settings.BACKUP_FOLDER.iterdir()) == {Path(by_hand), *made[1:]}


@pytest.mark.parametrize("env", ["PostgreSQL"], indirect=True)
def test_a_settings_file_may_hold_an_ampersand_and_a_leftover_file_is_never_backed_up(env, tmp_path):
    leftover = env | {"DATABASE_URL": ""}
    command("import_hospitals", tmp_path / "list.csv", **leftover)
    with Server(**env):
        pass
    assert "last served with PostgreSQL" in run("backup", **leftover).stderr
    (tmp_path / "settings").write_text(
        f"# Ours\nDATABASE_URL={env['DATABASE_URL']}?sslmode=prefer&application_name=board\n"
    )
    assert "Backed up the PostgreSQL database" in run("--env", tmp_path / "settings", "backup", **leftover).stderr


def empty_in_place(file):
    file.write_bytes(b"")


def overwrite(file):
    file.write_bytes(b"?" * file.stat().st_size)


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
def test_nothing_is_written_once_a_backup_is_copied_over_the_open_database(env, tmp_path):
    file = command("backup", **env).strip()
    script = COPY_THEN_WRITE.format(backup=file, live=tmp_path / "divertboard.sqlite3")
    assert "replaced, overwritten or removed" in run("shell", "-c", script, **env).stderr


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
@pytest.mark.parametrize("put_in_place", [shutil.copyfile, os.replace])
def test_a_backup_put_over_a_served_database_is_damage_until_it_is_restored(env, tmp_path, put_in_place):
    file = command("backup", **env).strip()
    spare = shutil.copyfile(file, tmp_path / "spare")
    with Server(**env) as server, server.client() as client:
        put_in_place(spare, tmp_path / "divertboard.sqlite3")
        wait_for(lambda: "starting again" in server.output, 60)
        wait_for(lambda: diverting(client) is False, 60)
        assert client.get("/healthz").json()["database"] == "damaged"
    assert "divertboard restore FILE --replace" in run("serve", "--port", free_port(), **env).stderr
    assert "set aside as" in command("restore", file, "--replace", **env)
    assert "2 unchanged" in command("import_hospitals", tmp_path / "list.csv", **env)


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
@pytest.mark.parametrize("lose", [Path.unlink, empty_in_place, overwrite])
def test_no_divert_is_accepted_into_a_file_that_is_no_longer_the_database(env, tmp_path, lose):
    command("add_user", "admin", "--admin", DIVERTBOARD_PASSWORD="a long enough phrase", **env)
    token = command("create_token", "admin", **env).strip()
    with Server(**env) as server, server.client(token) as client:

        def is_accepted(hospital):
            try:
                return client.post(f"/api/v1/hospitals/{hospital}/diverts/", json={"type": "ed"}).is_success
            except httpx.TransportError:
                return False

        # A connection that has read every page it needs can write without looking at the file.
        for _ in range(10):
            assert is_accepted("oak")
        lose(tmp_path / "divertboard.sqlite3")
        for _ in range(10):
            assert not is_accepted("ash")


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
@pytest.mark.parametrize("lose", [Path.unlink, empty_in_place])
def test_a_lost_database_is_never_served_as_an_empty_board(env, tmp_path, lose):
    file = command("backup", "--daily", **env).strip()
    with Server(**env) as server, server.client() as client:
        lose(tmp_path / "divertboard.sqlite3")
        wait_for(lambda: "starting again" in server.output, 60)
        wait_for(lambda: diverting(client) is False, 60)
        assert client.get("/healthz").json()["database"] == "lost"
        assert "damaged or lost" in client.get("/api/v1/board/").text
        wait_for(lambda: "divertboard restore FILE" in server.output)
        assert "Traceback" not in server.output
        command("restore", file, "--replace", **env)
        wait_for(lambda: diverting(client) == [], 60)
        assert len(client.get("/api/v1/board/").json()["hospitals"]) == 2
    for each in tmp_path.glob("divertboard.sqlite3*"):
        each.unlink()
    assert f"divertboard restore {file}" in run("serve", "--port", free_port(), **env).stderr


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
def test_the_server_outlives_a_restore_just_after_a_loss(env, tmp_path):
    file = command("backup", **env).strip()
    with Server(**env) as server, server.client() as client:
        (tmp_path / "divertboard.sqlite3").unlink()
        wait_for(lambda: "starting again" in server.output, 60)
        wait_for((tmp_path / "divertboard.sqlite3").exists, 60)
        command("restore", file, **env)
        wait_for(lambda: diverting(client) == [], 60)


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
def test_an_emptied_database_is_restored_while_another_program_has_it_open(env, tmp_path):
    file = command("backup", **env).strip()
    with closing(sqlite3.connect(tmp_path / "divertboard.sqlite3")) as left_open:
        left_open.execute("SELECT count(*) FROM region_hospital").fetchall()
        # Another process does it, since closing the file here would drop this process's lock on it.
        subprocess.run(["truncate", "--size=0", tmp_path / "divertboard.sqlite3"], check=True)
        assert "Restored" in command("restore", file, **env)


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
def test_no_divert_is_lost_when_the_write_ahead_log_is_removed_under_a_server(env, tmp_path):
    command("add_user", "admin", "--admin", DIVERTBOARD_PASSWORD="a long enough phrase", **env)
    token = command("create_token", "admin", **env).strip()
    with Server(**env) as server, server.client(token) as client:
        client.post("/api/v1/hospitals/oak/diverts/", json={"type": "ed"})
        (tmp_path / "divertboard.sqlite3-wal").unlink()
        wait_for(lambda: "starting again" in server.output, 60)
        assert wait_for(lambda: diverting(client), 60) == ["oak"]
        client.post("/api/v1/hospitals/ash/diverts/", json={"type": "ed"})
    with Server(**env) as server, server.client() as client:
        assert diverting(client) == ["ash", "oak"]


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
@pytest.mark.parametrize("arguments", [["backup", "--daily"], ["export_policy"]])
def test_no_command_migrates_a_lost_database(env, tmp_path, arguments):
    file = command("backup", "--daily", **env).strip()
    for each in tmp_path.glob("divertboard.sqlite3*"):
        each.unlink()
    assert f"divertboard restore {file}" in run(*arguments, **env).stderr
    with closing(sqlite3.connect(tmp_path / "divertboard.sqlite3")) as database:
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == []


@pytest.mark.parametrize("env", ["PostgreSQL"], indirect=True)
@pytest.mark.parametrize(
    "loss", ["DROP SCHEMA public CASCADE; CREATE SCHEMA public", "DROP TABLE region_hospital CASCADE"]
)
def test_no_empty_board_is_served_during_a_restore(env, loss):
    file = command("backup", **env).strip()
    with Server(**env) as server, server.client() as client, ThreadPoolExecutor() as pool:
        with psycopg.connect(env["DATABASE_URL"]) as database:
            database.execute(loss)
        restoring = pool.submit(command, "restore", file, "--replace", **env)
        while not restoring.done():
            reply = client.get("/api/v1/board/")
            assert not reply.is_success or len(reply.json()["hospitals"]) == 2
            time.sleep(0.1)
        assert "Restored" in restoring.result()
        wait_for(lambda: diverting(client) == [], 60)


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
def test_a_database_that_is_deleted_before_its_first_daily_backup_is_lost(env, tmp_path):
    with Server(**env | {"DIVERTBOARD_BACKUPS_KEPT": "2"}):
        pass
    for each in tmp_path.glob("divertboard.sqlite3*"):
        each.unlink()
    assert "has held a region" in run("export_policy", **env).stderr


@pytest.mark.parametrize("env", ["SQLite"], indirect=True)
def test_a_restore_ends_the_backup_failure_that_the_damage_caused(env, tmp_path):
    file = command("backup", **env).strip()
    damage(env, tmp_path)
    (tmp_path / "backup-failed").write_text("The database is damaged.")
    command("restore", file, "--replace", **env)
    assert not (tmp_path / "backup-failed").exists()
