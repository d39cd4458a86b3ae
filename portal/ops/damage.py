"""Sets a damaged database aside, so that a backup can take its place."""

import logging
import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from django.db import DatabaseError, connection
from django.utils import timezone

from portal.core.faults import DAMAGED, Damaged, fault_behind
from portal.ops.sqlite.fingerprint import fingerprint

logger = logging.getLogger(__name__)

# A write-ahead log belongs to its own file, and would damage any other.
BESIDE_IT = ("-wal", "-shm")
# Seconds. Granian takes a web process that ends sooner for a crash loop, and stops the whole server.
SHORTEST_LIFE = 5.5


def check() -> None:
    """Some damage shows in no query. An index that is wrong, for one, would go into a backup."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            if cursor.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
                raise Damaged("it failed its integrity check")


def is_damage(error: DatabaseError) -> bool:
    return fault_behind(error) == DAMAGED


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
    """Whether SQLite's file is gone, emptied, or the blank one that opening it makes."""
    if connection.vendor != "sqlite":
        return False
    # Opening an emptied file waits for every process that had it open before.
    return _is_emptied(Path(connection.settings_dict["NAME"])) or has_no_tables()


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


def _is_emptied(file: Path) -> bool:
    with suppress(FileNotFoundError):
        return file.stat().st_size == 0
    return False


def _start_again(cause: str) -> NoReturn:
    logger.warning("%s, so this web process is starting again.", cause)
    # Closing a connection would remove the write-ahead log of whatever file has taken the database's place.
    os._exit(1)


def leave_a_replaced_file(stop: threading.Event) -> None:
    """A web process would go on writing to a file that nobody else has. It ends, and the server starts another."""
    if connection.vendor != "sqlite":
        return
    # While a connection is open, SQLite itself never removes the write-ahead log.
    with suppress(DatabaseError):
        connection.ensure_connection()
    live = Path(connection.settings_dict["NAME"])
    log = Path(f"{live}-wal")
    opened = fingerprint(live)
    opened_log = _identity(log) if connection.connection else None
    stop.wait(SHORTEST_LIFE)
    while not stop.wait(0.2):
        if fingerprint(live) != opened or _is_emptied(live):
            _start_again("The database's file was replaced, overwritten or removed")
        if opened_log and _identity(log) != opened_log:
            # The latest changes are only in that log, which this connection can still read.
            with suppress(DatabaseError):
                connection.cursor().execute("PRAGMA wal_checkpoint(FULL)")
            _start_again("The database's write-ahead log was removed")
