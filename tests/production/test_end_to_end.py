"""Production mode for real. These need PostgreSQL and Redis, so only `make test-services` collects them."""

import json
import os
import secrets
from contextlib import ExitStack
from datetime import timedelta

import psycopg
import redis
from django.utils import timezone

from divert.models import Divert, DivertEvent
from portal.alerts.models import Channel, Subscription
from tests.helpers import LGH, events, person
from tests.receivers import mail_server, webhook_receiver
from tests.servers import COMMAND, Process, Server, run, scratch_database, wait_for


def connections(url):
    with psycopg.connect(url) as database:
        return database.execute("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()").fetchone()[
            0
        ]


def test_two_web_processes_a_worker_and_beat(transactional_db, token, database_url):
    with ExitStack() as stack:
        start = stack.enter_context
        mailbox = start(mail_server())
        cad = start(webhook_receiver())
        queue = f"divertboard-test-{secrets.token_hex(4)}"
        env = {"DATABASE_URL": database_url, "REDIS_URL": os.environ["TEST_REDIS_URL"], "DIVERTBOARD_QUEUE": queue}
        env |= {"DIVERTBOARD_EMAIL_URL": mailbox.url, "DIVERTBOARD_ALERTS_ALLOW": "127.0.0.1"}
        stack.callback(redis.from_url(env["REDIS_URL"]).delete, queue, f"_kombu.binding.{queue}")
        channel = Channel.objects.create(user=person("crew"), kind="webhook", address=cad.url)
        for by in (channel, None):
            Subscription.objects.create(user=person("crew"), channel=by, kinds=["divert.started", "divert.expired"])
        writer = start(start(Server(**env)).client(token("user")))
        reader = start(start(Server(**env)).client())
        assert reader.get("/healthz").status_code == 503
        start(Process(COMMAND, "worker", **env))
        start(Process(COMMAND, "beat", **env))
        wait_for(lambda: reader.get("/healthz").is_success, 60)

        before = connections(database_url)
        streams = [events(start(reader.stream("GET", "/api/v1/board/stream/"))) for _ in range(60)]
        assert {next(stream)[0] for stream in streams} == {"board"}
        assert connections(database_url) < before + 20
        assert writer.post(f"/api/v1/hospitals/{LGH}/diverts/", json={"type": "ed"}).status_code == 201
        assert {next(stream)[1]["slug"] for stream in streams} == {LGH}
        wait_for(lambda: cad.calls and mailbox)
        soon = timezone.now() + timedelta(seconds=1)
        Divert.objects.update(expires_at=soon, ends_at=soon)
        wait_for(lambda: len(cad.calls) == len(mailbox) == 2)
        assert [call["type"] for call in cad.calls] == ["divert.started", "divert.expired"]
        assert mailbox[1]["Subject"] == "Lancaster General Hospital is off ED divert"
        assert DivertEvent.objects.get(kind="expired").at == soon


def test_a_region_moves_from_sqlite_to_postgresql_whole(tmp_path):
    sqlite = {"DIVERTBOARD_DATA": str(tmp_path), "DATABASE_URL": ""}
    assert (
        run("shell", "-c", "from portal import commands, demo; commands.migrate(); demo.prepare()", **sqlite).returncode
        == 0
    )
    # First, since making a backup notes when it was made.
    before = dump(sqlite)
    run("backup", tmp_path / "moving", **sqlite)
    with scratch_database(os.environ["TEST_DATABASE_URL"]) as url:
        postgres = sqlite | {"DATABASE_URL": url}
        assert run("restore", tmp_path / "moving", **postgres).returncode == 0
        assert before.count("divert.divert") > 1000
        assert records(dump(postgres)) == records(before)
        assert run("create_token", "admin", **postgres).returncode == 0


def dump(env):
    left_out = [f"--exclude={name}" for name in ("live", "auth", "contenttypes", "accounts.AuditEntry")]
    return run("dumpdata", "--format=jsonl", *left_out, **env).stdout


def records(lines):
    return sorted(json.dumps(json.loads(line), sort_keys=True) for line in lines.splitlines())
