"""Several web processes' metrics, and connections that go without a word."""

import re
from contextlib import ExitStack, closing, suppress
from urllib.parse import urlsplit

import httpx
import pytest

from tests.divert.helpers import declare
from tests.helpers import LGH, events
from tests.receivers import Tunnel
from tests.servers import Server, run, wait_for

pytestmark = pytest.mark.usefixtures("transactional_db", "region")


def test_metrics_add_up_every_web_process(database_url):
    settings = {"DATABASE_URL": database_url, "DIVERTBOARD_METRICS_TOKEN": "for-metrics"}
    with Server("serve", "--workers", 2, **settings) as server, ExitStack() as streams:

        def figure(name):
            with server.client("for-metrics") as scraper:
                found = re.search(rf"(?m)^{re.escape(name)} (\S+)$", scraper.get("/metrics").text)
            return found and float(found[1])

        for _ in range(20):
            client = streams.enter_context(server.client())
            client.get("/sign-in/").raise_for_status()
            streams.enter_context(client.stream("GET", "/api/v1/board/stream/")).raise_for_status()
        declare()
        wait_for(lambda: figure("divertboard_streams") == 20)
        wait_for(lambda: figure("divertboard_push_delay_seconds_count"))
        counts = {figure('divertboard_request_seconds_count{route="sign-in",status="2xx"}') for _ in range(10)}
        assert counts == {20}


def test_live_updates_come_back_after_connections_are_dropped_in_silence(database_url):
    address = urlsplit(database_url)
    with closing(Tunnel(address.port or 5432)) as tunnel:
        user = address.netloc.rpartition("@")[0]
        through = address._replace(netloc=f"{user}@127.0.0.1:{tunnel.port}").geturl()
        with Server(DATABASE_URL=through) as server, server.client() as client:
            tunnel.swallow()
            declare()

            def is_shown():
                with suppress(httpx.HTTPError), client.stream("GET", "/api/v1/board/stream/") as reply:
                    for _, data in events(reply):
                        if any(each["slug"] == LGH and each["diverts"] for each in data.get("hospitals", [data])):
                            return True
                return False

            wait_for(is_shown, 90)
            assert "dropped a connection without a word" in server.output


def test_a_pooler_gets_no_server_side_cursors(database_url):
    show = "from django.db import connection; print(connection.settings_dict['DISABLE_SERVER_SIDE_CURSORS'])"
    assert run("shell", "-v0", "-c", show, DATABASE_URL=database_url, DIVERTBOARD_KEEP_PLANS="0").stdout == "True\n"


def test_redis_over_tls_has_its_certificate_checked():
    show = "from portal.celery import app; print(app.connection().ssl)"
    printed = run("shell", "-v0", "-c", show, REDIS_URL="rediss://127.0.0.1:9/0").stdout
    assert "CERT_REQUIRED" in printed
    assert "'ssl_check_hostname': True" in printed


def test_doubtful_settings_are_warned_of_at_start(database_url):
    with Server(
        DATABASE_URL=database_url, DIVERTBOARD_HOSTS="board.example.org", DIVERTBOARD_TIME_ZONE="EST"
    ) as server:
        assert "DIVERTBOARD_URL isn't set" in server.output
        assert "EST has no daylight time" in server.output
