"""The commands, as an operator runs them on a new folder."""

import re

import pytest

from tests.servers import Server, run


@pytest.fixture
def folder(tmp_path):
    return {"DIVERTBOARD_DATA": str(tmp_path / "data"), "DATABASE_URL": ""}


def test_serve_starts_empty_and_prints_the_first_administrators_link(folder):
    with Server(**folder) as server, server.client() as client:
        assert "Set up your region" in client.get(re.search(r"http://\S+/setup/\S+", server.output)[0]).text
        assert client.get("/api/v1/board/").json()["hospitals"] == []
        assert "divert-demo" not in client.get("/sign-in/").text
        assert "nothing at this address" in client.get("/missing/").text
        assert client.get("/static/js/live.js").status_code == 200
        second = run("serve", "--port", server.port, **folder)
        assert second.returncode == 1
        assert "Can't listen" in second.stderr
        with client.stream("GET", "/live/"):
            server.stop()
    assert server.process.returncode == 0


def test_the_demo_has_active_diverts_and_says_that_it_is_invented(folder):
    with Server("demo", **folder) as server, server.client() as client:
        assert sum(bool(each["diverts"]) for each in client.get("/api/v1/board/").json()["hospitals"]) >= 3
        assert "invented" in client.get("/").text
        assert "dispatcher" in server.output


def test_the_demo_refuses_real_data(folder, table):
    ascii_only = {"PYTHONIOENCODING": "ascii"}
    imported = run("import_hospitals", table("name,Café\nMercy,"), **folder, **ascii_only)
    assert imported.returncode == 0
    assert "Caf\\xe9" in imported.stdout
    refused = run("demo", **folder)
    assert refused.returncode == 1
    assert "real data" in refused.stderr


def test_a_bad_setting_is_named(folder):
    refused = run("serve", DIVERTBOARD_TIME_ZONE="Mars/Olympus", **folder)
    assert refused.returncode == 1
    assert "DIVERTBOARD_TIME_ZONE" in refused.stderr
