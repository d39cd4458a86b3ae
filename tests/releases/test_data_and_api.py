"""What a release promised: its data still opens, and its routes and fields are still there."""

import sqlite3
from contextlib import closing

from portal.api.docs import openapi
from tests.releases.stored import RELEASES, each_release, snapshot, write_database
from tests.servers import Server, run

# Rebuilt at each start, or due to change with time.
PASSING = {"django_migrations", "sqlite_sequence", "django_content_type", "auth_permission", "live_topic"}


def rows(database, table, columns):
    names = ", ".join(f'"{name}"' for name in columns)
    return set(database.execute(f'SELECT {names} FROM "{table}"'))


@each_release
def test_a_releases_database_opens_whole(release, tmp_path):
    env = {"DIVERTBOARD_DATA": str(tmp_path), "DATABASE_URL": ""}
    with closing(sqlite3.connect(write_database(release, tmp_path / "divertboard.sqlite3"))) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")} - PASSING
        columns = {table: [row[1] for row in database.execute(f'PRAGMA table_info("{table}")')] for table in tables}
        before = {table: rows(database, table, columns[table]) for table in tables}
        assert "entries, intact" in run("verify_log", **env).stdout
        assert [table for table in tables if before[table] - rows(database, table, columns[table])] == []
    with Server(**env) as server, server.client(run("create_token", "admin", **env).stdout.strip()) as client:
        (incident,) = client.get("/api/v1/incidents/?number=26-A1").json()["results"]
        assert "Medic 6-1 dispatched" in client.get(f"/api/v1/incidents/{incident['id']}/").text
        assert client.get("/api/v1/procedures/").json()["results"][0]["title"] == "DRILL: Air ambulance"
        assert client.get("/api/v1/reports/diverts/?start=2026-01-01&end=2026-12-31").json()["total"]["count"] == 2
        capacities = client.get("/api/v1/capacity/").json()["results"]
        [capacity] = [each for each in capacities if each["free_beds"] == 0]
        history = f"/api/v1/hospitals/{capacity['hospital']}/readings/?start=2026-06-10&end=2026-06-10"
        assert client.get(history).json()["results"][0]["values"] == {"free_beds": 0}


def promised(schema):
    """Every route, status, parameter, field and choice, as a set of paths."""

    def walk(node, path):
        if "$ref" in node:
            node = schema["components"]["schemas"][node["$ref"].rpartition("/")[2]]
        yield from (f"{path} = {choice}" for choice in node.get("enum", []))
        for child in [*node.get("allOf", []), *node.get("oneOf", []), *filter(None, [node.get("items")])]:
            yield from walk(child, path)
        for name, child in node.get("properties", {}).items():
            yield f"{path}.{name}"
            yield from walk(child, f"{path}.{name}")

    for route, methods in schema["paths"].items():
        for method, operation in methods.items():
            yield from (f"{method} {route} ?{each['name']}" for each in operation.get("parameters", []))
            for part, holder in {"request": operation.get("requestBody", {}), **operation["responses"]}.items():
                yield f"{method} {route} {part}"
                for content in holder.get("content", {}).values():
                    yield from walk(content["schema"], f"{method} {route} {part}")


@each_release
def test_no_route_or_field_has_disappeared(release):
    then = set(promised(snapshot(release, "openapi")))
    assert "get /api/v1/board/ 200.hospitals.diverts.expires_at" in then
    assert then - set(promised(openapi())) == set()


def test_an_upgraded_regions_own_choice_of_diverts_gives_the_verdicts_that_it_gave(tmp_path):
    """The first release had no needs, so only whether a type mattered to crews decided its verdicts."""
    with closing(sqlite3.connect(write_database(RELEASES[0], tmp_path / "divertboard.sqlite3"))) as database, database:
        database.execute("UPDATE divert_diverttype SET matters_to_crews = code IN ('psychiatric', 'total')")
    env = {"DIVERTBOARD_DATA": str(tmp_path), "DATABASE_URL": ""}
    with Server(**env) as server, server.client(run("create_token", "admin", **env).stdout.strip()) as client:

        def verdict(divert, need):
            client.post("/api/v1/hospitals/memorial-hospital/diverts/", json={"type": divert}).raise_for_status()
            found = client.get("/api/v1/destinations/", params={"need": need}).json()["results"]
            return next(each["verdict"] for each in found if each["slug"] == "memorial-hospital")

        assert verdict("psychiatric", "psychiatric") == "diverting"
        assert verdict("psychiatric", "stroke") == "accepting"
        assert verdict("total", "general") == "ask"
        assert verdict("ed", "general") == "accepting"
