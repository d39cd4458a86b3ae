"""Sets a damaged database aside, so that a backup can take its place."""

import logging
import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path

from django.db import DatabaseError, connection
from django.utils import timezone

from portal.core.faults import DAMAGED, fault_behind

logger = logging.getLogger(__name__)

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
    return isinstance(error, Damaged) or fault_behind(error) == DAMAGED


def set_aside(replacement: Path) -> str:
    """Moves the damaged database out of the way, and says where it now is."""
    stamp = f"damaged_{timezone.now():%Y%m%d_%H%M%S}"
    connection.close()
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ALTER SCHEMA public RENAME TO {stamp}; CREATE SCHEMA public")
        return f"the schema {stamp}"
    aside = f"{connection.settings_dict['NAME']}.{stamp}"
    os.link(connection.settings_dict["NAME"], aside)
    for suffix in BESIDE_IT:
        with suppress(FileNotFoundError):
            os.replace(f"{connection.settings_dict['NAME']}{suffix}", f"{aside}{suffix}")
    swap_in(replacement)
    return aside


def has_no_tables() -> bool:
    return not connection.introspection.table_names()


def is_missing() -> bool:
    """Whether SQLite's file is gone, or is the blank one that opening it makes."""
    return connection.vendor == "sqlite" and has_no_tables()


def swap_in(replacement: Path) -> None:
    """Replaces SQLite's file in one step, so that a running server never shows an empty board."""
    connection.close()
    live = connection.settings_dict["NAME"]
    incoming = shutil.copyfile(replacement, f"{live}.incoming")
    for suffix in BESIDE_IT:
        Path(f"{live}{suffix}").unlink(missing_ok=True)
    os.replace(incoming, live)


def _identity(file: Path) -> int | None:
    with suppress(FileNotFoundError):
        return file.stat().st_ino
    return None


def leave_a_replaced_file(stop: threading.Event) -> None:
    """A web process would go on writing to a file that nobody else has. It ends, and the server starts another."""
    if connection.vendor != "sqlite":
        return
    live = Path(connection.settings_dict["NAME"])
    opened = _identity(live)
    while not stop.wait(0.2):
        if opened and _identity(live) != opened:
            logger.warning("The database's file was replaced or removed, so this web process is starting again.")
            os._exit(1)
        opened = opened or _identity(live)
