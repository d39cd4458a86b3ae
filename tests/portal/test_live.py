"""The live path, through a real server."""

import asyncio
import socket
from datetime import timedelta

from django.utils import timezone

from divert.models import Divert
from portal.accounts.services import delete_person
from portal.live import topics
from portal.live.hub import MOST_BEHIND, Client, Hub
from tests.divert.helpers import active, declare, end
from tests.helpers import LGH, events, hospital, person
from tests.servers import Server, run, wait_for


def test_the_stream_gives_the_state_then_another_processs_change_then_its_expiry(server):
    with server.client() as client, client.stream("GET", "/api/v1/board/stream/") as reply:
        assert reply.headers["x-content-type-options"] == "nosniff"
        stream = events(reply)
        assert len(next(stream)[1]["hospitals"]) == 20
        declare(by="user", reason="Flooded")
        name, change = next(stream)
        assert name == "change"
        assert change["slug"] == LGH
        assert change["diverts"][0]["type"] == "ed"
        assert "Flooded" not in str(change)
        soon = timezone.now() + timedelta(seconds=1)
        Divert.objects.update(expires_at=soon, ends_at=soon)
        assert next(stream)[1]["diverts"] == []
    assert wait_for(Divert.objects.filter(outcome="expired").first).events.last().at == soon


def test_a_writer_reads_its_own_change_and_the_etag_follows_it(server, token):
    with server.client(token("user")) as client:
        known = {"If-None-Match": client.get("/api/v1/board/").headers["etag"]}
        assert client.get("/api/v1/board/", headers=known).status_code == 304
        client.post(f"/api/v1/hospitals/{LGH}/diverts/", json={"type": "ed"})
        assert '"type":"ed"' in client.get("/api/v1/board/", headers=known).text


def test_the_fast_path_checks_the_host(server):
    with server.client() as client:
        for path in ("/", "/api/v1/board/", "/api/v1/board/stream/", "/live/"):
            assert client.get(path, headers={"Host": "wrong.example"}).status_code == 400


def test_a_signed_in_page_is_never_given_to_the_public(server, web):
    with server.client(cookies={"sessionid": web("user").session.session_key}) as nurse, server.client() as public:
        assert "Demo user" in nurse.get("/").text
        assert "Demo user" not in public.get("/").text


def test_a_private_stream_ends_when_access_does(server, web):
    cookies = {"sessionid": web("user").session.session_key}
    with server.client(cookies=cookies) as client, client.stream("GET", "/live/") as reply:
        stream = events(reply)
        assert next(stream)[0] == "hello"
        topics.touch("center/999")
        delete_person(actor=person("admin"), person=person("user"))
        assert "center/999" not in str(list(stream))


def test_an_oversized_upload_is_refused_before_it_is_read(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=10) as link:
        link.sendall(b"POST /manage/import/hospitals/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 900000000\r\n\r\n")
        assert b" 413 " in link.recv(100)


def test_a_slow_client_is_dropped_not_buffered():
    hub = Hub()
    slow = Client(["board"])
    loop = asyncio.new_event_loop()
    slow.task = loop.create_future()
    hub.join(slow, since=0)
    for version in range(MOST_BEHIND * 2):
        hub.publish(version, {"board": b"change"})
    assert slow.task.cancelled()
    assert len(slow.waiting) == MOST_BEHIND
    loop.close()


def test_a_change_made_while_a_client_connects_is_not_missed():
    hub = Hub()
    late = Client(["board"])
    hub.publish(1, {"board": b"old"})
    hub.publish(2, {"board": b"new", "other": b"private"})
    hub.join(late, since=1)
    assert late.waiting == [b"new"]


def test_a_backup_restores_under_a_running_server(server, database_url, tmp_path):
    file = tmp_path / "region.backup"
    env = {"DATABASE_URL": database_url}
    declare(reason="Flooded")
    assert run("backup", file, **env).returncode == 0
    end()
    assert "--replace" in run("restore", file, **env).stderr
    with server.client() as client, client.stream("GET", "/live/") as reply:
        assert "Restored" in run("restore", file, "--replace", **env).stdout
        next(data for name, data in events(reply) if "region" in data.get("topics", []))
        assert '"type":"ed"' in client.get("/api/v1/board/").text
    assert hospital().diverts.get().reason == "Flooded"
    declare("total", mode="add")
    assert active() == {"ed", "total"}


def test_a_change_in_one_web_process_is_pushed_to_the_others_screens(server, database_url, web, token):
    cookies = {"sessionid": web("user").session.session_key}
    wanted = {"draw": f"inbound/{hospital().pk}", "since": 0}
    report = {"unit": "Medic 6-1", "hospital": LGH, "kind": "notification", "patient_class": 1, "complaint": "Croup"}
    with (
        Server(DATABASE_URL=database_url) as other,
        other.client(token("crew")) as crew,
        server.client(cookies=cookies) as nurse,
        nurse.stream("GET", "/live/", params=wanted) as reply,
    ):
        stream = events(reply)
        assert [next(stream)[0] for _ in range(3)] == ["hello", "part", "current"]
        crew.post("/api/v1/patches/", json=report).raise_for_status()
        assert "Croup" in next(stream)[1]["html"]


def test_a_download_streams_from_a_real_server(server, web):
    declare()
    today = timezone.localdate()
    with server.client(cookies={"sessionid": web("manager").session.session_key}) as manager:
        reply = manager.get("/reports/diverts/", params={"start": today, "end": today, "format": "csv"})
    assert "Lancaster General Hospital" in reply.text
