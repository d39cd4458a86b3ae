"""Each release's snapshots."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

RELEASES = sorted(path for path in Path(__file__).parent.iterdir() if path.name[0].isdigit())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def snapshot(release, name):
    return json.loads((release / f"{name}.json").read_text())


def write_database(release, path):
    with closing(sqlite3.connect(path)) as database:
        for script in ("database.sql", "in_flight.sql"):
            database.executescript((release / script).read_text())
    return path


def lost_columns(release, client):
    lost = []
    for route, tables in snapshot(release, "reports").items():
        now = client.get(route).json()["tables"]
        lost += [(table, key) for table, keys in tables.items() for key in keys if key not in now[table][0]]
    return lost
