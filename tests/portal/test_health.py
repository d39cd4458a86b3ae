"""Health, metrics, the heartbeat and the request log."""

import io
import logging
import sqlite3
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.contrib.sessions.exceptions import SessionInterrupted
from django.db import DatabaseError, OperationalError, connection
from django.utils import timezone

from divert.models import Divert
from portal.clock.sweep import sweep
from portal.core import faults
from portal.ops import health
from portal.region.models import Region
from portal.web import views
from tests.divert.helpers import add_feed, declare, renew
from tests.pages import seen
from tests.receivers import webhook_receiver

pytestmark = pytest.mark.usefixtures("region", "clock")
HOUR = timedelta(hours=1)


def test_alerts_that_failed_for_want_of_e_mail_are_counted_and_administrators_are_told(settings, client, web):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    declare("ed", "york-hospital")
    sweep()
    assert client.get("/healthz").json()["alerts_failing"] > 0
    assert "couldn't be delivered in the last day" in seen(web("admin").get("/"))
    assert "couldn't be delivered" not in seen(web("user").get("/"))


def test_a_full_disk_is_named(client, monkeypatch):
    sweep()
    monkeypatch.setattr(health, "is_disk_full", lambda: True)
    reply = client.get("/healthz")
    assert reply.status_code == 503
    assert reply.json()["database"] == "disk full"


def test_a_sign_in_that_cant_be_saved_blames_the_disk_and_not_the_host_name(rf):
    full = sqlite3.OperationalError("database or disk is full")
    full.sqlite_errorcode = sqlite3.SQLITE_FULL
    interrupted = SessionInterrupted()
    interrupted.__context__ = OperationalError()
    interrupted.__context__.__cause__ = full
    reply = views.bad_request(rf.get("/"), interrupted)
    assert reply.status_code == 503
    assert "disk is full" in reply.text


def test_another_error_is_no_fault_of_the_databases():
    assert faults.fault_behind(KeyError()) == ""


def test_a_divert_can_be_renewed_after_the_clock_steps_back_and_health_says_so(client, web, clock, caplog):
    sweep()
    declare()
    clock.shift(-HOUR)
    renew(minutes=30)
    sweep()
    assert Divert.objects.get().expires_at == timezone.now() + HOUR / 2
    assert client.get("/healthz").json()["clock"] == "stepped back"
    assert "It went back 3600 seconds" in seen(web("admin").get("/manage/health/"))
    assert "The clock has gone back by 3600 seconds" in caplog.text


@pytest.mark.parametrize(("hours", "state"), [(5, "ok"), (49, "old")])
def test_health_gives_the_latest_backups_age(client, web, hours, state):
    Region.objects.update(backed_up_at=timezone.now() - hours * HOUR)
    assert client.get("/healthz").json()["backup"] == state
    assert f"{hours} h ago" in seen(web("admin").get("/manage/health/"))


def test_the_heartbeat_goes_only_while_all_is_well(settings, clock):
    with webhook_receiver() as monitor:
        settings.HEARTBEAT_URL = monitor.url
        sweep()
        health.send_heartbeat()
        clock.shift(30)
        health.send_heartbeat()
        assert len(monitor.calls) == 1


def test_metrics_need_their_own_token(settings, client, token):
    assert client.get("/metrics").status_code == 404
    settings.METRICS_TOKEN = "for-metrics"
    assert client.get("/metrics", headers={"Authorization": f"Bearer {token('admin')}"}).status_code == 401


def test_metrics_give_the_sweeps_age_the_outbox_and_feeds_silence(settings, client, clock):
    settings.METRICS_TOKEN = "for-metrics"
    sweep()
    declare("ed", "york-hospital")
    feed, _ = add_feed(heard_at=timezone.now())
    clock.shift(12)
    lines = client.get("/metrics", headers={"Authorization": "Bearer for-metrics"}).text.splitlines()
    assert "divertboard_sweep_age_seconds 12.0" in lines
    assert "divertboard_outbox_waiting 1.0" in lines
    assert f'divertboard_feed_silence_seconds{{feed="{feed.pk}",hospital="lancaster-general-hospital"}} 12.0' in lines


def test_the_request_log_has_routes_and_no_secrets(settings, client, caplog, monkeypatch):
    settings.LOGS_REQUESTS = True
    monkeypatch.setattr(logging.getLogger("divertboard.requests"), "propagate", True)
    client.get("/display/a-secret-link/?complaint=stroke")
    assert "GET display 404" in caplog.text
    assert "a-secret-link" not in caplog.text
    assert "stroke" not in caplog.text


def test_health_goes_by_this_machines_own_backups_and_says_why_they_fail(client, web, settings, tmp_path):
    settings.BACKUPS_KEPT = 2
    settings.DATA_FOLDER = settings.BACKUP_FOLDER = tmp_path
    Region.objects.update(backed_up_at=timezone.now())
    assert client.get("/healthz").json()["backup"] == "none"
    (tmp_path / "backup-failed").write_text("No space left on device")
    assert client.get("/healthz").json()["backup"] == "failing"
    assert "The last try failed No space left on device" in seen(web("admin").get("/manage/health/"))


@pytest.fixture
def server_log(monkeypatch):
    """What the server's own handler writes."""
    [console] = [each for each in logging.getLogger().handlers if each.name == "console"]
    monkeypatch.setattr(console, "stream", written := io.StringIO())
    return written.getvalue


def test_a_failed_request_is_logged_without_its_path(client, server_log, monkeypatch):
    monkeypatch.setattr(connection, "cursor", Mock(side_effect=DatabaseError))
    client.raise_request_exception = False
    assert client.get("/display/a-secret-link/").status_code == 500
    monkeypatch.undo()
    assert "GET display failed with 500" in server_log()
    assert "a-secret-link" not in server_log()


def test_a_refused_host_is_logged_with_the_setting_to_change(client, server_log):
    assert client.get("/", headers={"Host": "other.example.org"}).status_code == 400
    assert "'other.example.org' was refused" in server_log()
    assert "ALLOWED_HOSTS" not in server_log()
