"""Sets a damaged database aside, so that a backup can take its place."""

import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path

from django.db import DatabaseError, connection
from django.utils import timezone

from portal.core.faults import DAMAGED, fault_behind

# A write-ahead log belongs to its own file, and would damage any other.
BESIDE_IT = ("-wal", "-shm")


class Damaged(DatabaseError):
    pass


def check() -> None:
    """Some damage shows in no query. An index that is wrong, for one, would go into a backup."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            if cursor.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
                raise Damaged


def is_damage(error: DatabaseError) -> bool:
    return isinstance(error, Damaged) or fault_behind(error) == DAMAGED or "no such table" in str(error)


def set_aside(replacement: Path) -> str:
    """Says where it now is. SQLite's file is swapped in one step, so a running server never makes an empty one."""
    stamp = f"damaged_{timezone.now():%Y%m%d_%H%M%S}"
    connection.close()
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ALTER SCHEMA public RENAME TO {stamp}; CREATE SCHEMA public")
        return f"the schema {stamp}"
    live = Path(connection.settings_dict["NAME"])
    aside = f"{live}.{stamp}"
    incoming = shutil.copyfile(replacement, f"{live}.incoming")
    os.link(live, aside)
    for suffix in BESIDE_IT:
        with suppress(FileNotFoundError):
            os.replace(f"{live}{suffix}", f"{aside}{suffix}")
    os.replace(incoming, live)
    return aside


def leave_a_replaced_file(stop: threading.Event) -> None:
    """A web process would go on using the old file. It ends instead, and the server starts another."""
    if connection.vendor != "sqlite":
        return
    live = Path(connection.settings_dict["NAME"])
    opened = live.stat().st_ino
    while not stop.wait(0.5):
        with suppress(FileNotFoundError):
            if live.stat().st_ino != opened:
                os._exit(1)
