"""Backups, proxies and limits, through the real command."""

import sqlite3
from contextlib import closing

from portal.accounts.models import AuditEntry
from portal.alerts.models import Channel, Subscription
from tests.divert.helpers import declare
from tests.helpers import LGH, person
from tests.receivers import webhook_receiver
from tests.servers import Server, run, wait_for

HTTPS = {"DIVERTBOARD_URL": "https://board.example.org"}


def test_a_damaged_or_later_backup_is_refused(tmp_path):
    file = tmp_path / "region.backup"
    env = {"DATABASE_URL": "", "DIVERTBOARD_DATA": str(tmp_path)}
    assert "is empty" in run("backup", file, **env).stderr
    run("add_user", "admin", "--admin", DIVERTBOARD_PASSWORD="quiet-ward-7", **env)
    run("backup", file, **env)
    assert {path.stat().st_mode & 0o077 for path in tmp_path.iterdir()} == {0}
    with closing(sqlite3.connect(file, isolation_level=None)) as later:
        later.execute("INSERT INTO django_migrations (app, name, applied) VALUES ('divert', '9999', '2099-01-01')")
    assert "later release" in run("restore", file, "--replace", **env).stderr
    file.write_bytes(file.read_bytes()[:20_000])
    assert "damaged" in run("restore", file, "--replace", **env).stderr


def test_the_deployment_check_is_clean_for_an_https_host():
    checked = run("check", "--deploy", "--fail-level", "WARNING", **HTTPS)
    assert checked.returncode == 0, checked.stderr


def test_behind_a_proxy_addresses_and_limits_are_the_clients_own(transactional_db, region, database_url):
    def proxied(address):
        return {"Host": "board.example.org", "X-Forwarded-Proto": "https", "X-Forwarded-For": f"1.1.1.1, {address}"}

    with Server(DATABASE_URL=database_url, DIVERTBOARD_RATE_LIMIT="3", **HTTPS) as server, server.client() as client:
        assert client.get("/").headers["location"].startswith("https://")
        secret = client.get("/sign-in/", headers=proxied("203.0.113.5")).cookies["csrftoken"]
        headers = proxied("203.0.113.5") | {"Cookie": f"csrftoken={secret}", "Origin": HTTPS["DIVERTBOARD_URL"]}
        client.post(
            "/sign-in/", data={"username": "x", "password": "y", "csrfmiddlewaretoken": secret}, headers=headers
        )
        assert AuditEntry.objects.first().address == "203.0.113.5"
        assert 429 in [client.get("/api/v1/capacity/", headers=proxied("203.0.113.5")).status_code for _ in range(8)]
        assert {client.get("/api/v1/board/", headers=proxied("203.0.113.6")).status_code for _ in range(30)} == {200}


def test_a_hung_receiver_delays_no_other(transactional_db, region, database_url):
    with webhook_receiver() as hung, webhook_receiver() as well:
        hung.answering.clear()
        for receiver in (hung, well):
            channel = Channel.objects.create(user=person("crew"), kind="webhook", address=receiver.url)
            Subscription.objects.create(user=person("crew"), channel=channel, kinds=["divert.started"])
        with Server(DATABASE_URL=database_url, DIVERTBOARD_ALERTS_ALLOW="127.0.0.1"):
            declare("ed")
            wait_for(lambda: hung.calls)
            declare("total", mode="add")
            wait_for(lambda: len(well.calls) == 2)
            assert len(hung.calls) == 1
            assert well.calls[0]["data"]["hospital"] == LGH
