"""Request bodies through a real server, with a length and in chunks."""

import json
import socket
from contextlib import closing
from datetime import timedelta
from http.client import HTTPConnection

import pytest
from django.utils import timezone

from dispatch.incidents.models import IncidentEvent
from divert.models import Capacity, Divert
from tests.dispatch.helpers import cad
from tests.divert.helpers import declare
from tests.helpers import LGH

EVENTS = "/api/v1/cad/events/"
IMPORT = "/manage/import/hospitals/"
JSON = "application/json"
FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data; boundary=edge"
CSRF = "a" * 32


@pytest.fixture(params=["with a length", "chunked"])
def post(request, server):
    def send(path, body, kind=JSON, token=None, cookies=None):
        content = body.encode()
        if request.param == "chunked":
            content = iter([content[start : start + 50_000] for start in range(0, len(content), 50_000)])
        with server.client(token, cookies=cookies) as client:
            return client.post(path, content=content, headers={"Content-Type": kind, "X-CSRFToken": CSRF})

    return send


@pytest.fixture
def admin_cookies(web):
    return {"sessionid": web("admin").cookies["sessionid"].value, "csrftoken": CSRF}


def multipart(content, disposition='name="file"; filename="hospitals.csv"'):
    return f"--edge\r\nContent-Disposition: form-data; {disposition}\r\n\r\n{content}\r\n--edge--\r\n"


def test_capacity_is_read(post, token):
    post(f"/api/v1/hospitals/{LGH}/capacity/", '{"free_beds": 6}', token=token("user"))
    assert Capacity.objects.get().free_beds == 6


def test_a_renewal_lasts_as_long_as_was_asked(post, token):
    declare("ed")
    post(f"/api/v1/hospitals/{LGH}/diverts/ed/renew/", '{"minutes": 30}', token=token("user"))
    assert Divert.objects.get().expires_at <= timezone.now() + timedelta(minutes=30)


def test_an_empty_body_is_taken(post, token):
    declare("ed")
    assert post(f"/api/v1/hospitals/{LGH}/diverts/ed/end/", "", token=token("user")).status_code == 200


def test_an_uploaded_file_is_read(post, admin_cookies):
    reply = post(IMPORT, multipart("name\nPine Hollow Hospital"), MULTIPART, cookies=admin_cookies)
    assert "Pine Hollow Hospital" in reply.text


def test_a_thousand_full_events_are_taken(post, token):
    sizes = {"note": 2000, "address": 200, "cross_streets": 200, "caller": 150, "municipality": 100, "hospital": 170}
    fields = {name: "x" * size for name, size in sizes.items()}
    body = json.dumps([cad(-1, "note", **fields) for _ in range(1000)])
    assert len(body) > 3_000_000
    post(EVENTS, body, token=token("dispatcher"))
    assert IncidentEvent.objects.count() == 1000


def test_a_body_at_the_limit_is_taken(post, token):
    assert post(EVENTS, "[]".ljust(10_000_000), token=token("dispatcher")).status_code == 200


def test_a_body_one_byte_over_is_refused_with_the_limit(post, token):
    reply = post(EVENTS, "[]".ljust(10_000_001), token=token("dispatcher"))
    assert reply.status_code == 413
    assert "10 MB" in reply.json()["detail"]


@pytest.mark.parametrize(
    ("kind", "start", "size", "limit"),
    [
        (FORM, "name=", 10_000_001, "10 MB"),
        (MULTIPART, 'name="note"', 10_000_001, "10 MB"),
        (MULTIPART, 'name="file"; filename="a.csv"', 10_000_001, "10 MB"),
        (MULTIPART, 'name="file"; filename="a.csv"', 26_000_001, "25 MB"),
    ],
)
def test_a_page_refuses_a_large_body_with_its_limit(post, admin_cookies, kind, start, size, limit):
    body = start + "x" * size if kind == FORM else multipart("x" * size, start)
    reply = post(IMPORT, body, kind, cookies=admin_cookies)
    assert reply.status_code == 413
    assert f"limit of {limit}" in reply.text
    assert reply.headers["Content-Type"].startswith("text/html")


def test_a_form_with_too_many_fields_is_told_the_limit(post, admin_cookies):
    reply = post(IMPORT, "&".join(["a=1"] * 1001), FORM, cookies=admin_cookies)
    assert reply.status_code == 413
    assert "limit of 1,000 fields" in reply.text


@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_client_that_sends_everything_before_reading_sees_the_refusal(server, is_chunked):
    body = b" " * 30_000_000
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=10)) as link:
        link.request("POST", EVENTS, iter([body]) if is_chunked else body)
        assert link.getresponse().status == 413


def test_an_endless_body_is_cut_off(server):
    chunk = b"f4240\r\n" + b" " * 1_000_000 + b"\r\n"
    with socket.create_connection(("127.0.0.1", server.port), timeout=10) as link:
        link.sendall(f"POST {EVENTS} HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n".encode())
        with pytest.raises(ConnectionError):  # noqa: PT012
            for _ in range(200):
                link.sendall(chunk)


def test_a_body_sent_to_the_shared_board_is_ignored(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=10) as link:
        link.sendall(b"GET /api/v1/board/?county=york HTTP/1.1\r\nHost: localhost\r\nContent-Length: 90000000\r\n\r\n")
        assert b" 200 " in link.recv(100)
