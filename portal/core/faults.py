"""Names what is wrong with the database, for health checks, error pages and commands."""

import shutil
import sqlite3
from pathlib import Path

from django.db import DatabaseError, connection

# SQLite needs room for its journal before it can take any change.
LEAST_FREE_BYTES = 5_000_000
DISK_FULL = "disk full"
DAMAGED = "damaged"
READ_ONLY = "read-only"
UNREACHABLE = "unreachable"
RESTORE_ADVICE = "Load a backup with “divertboard restore FILE --replace”."
SQLITE_FAULTS = {
    sqlite3.SQLITE_FULL: DISK_FULL,
    sqlite3.SQLITE_CORRUPT: DAMAGED,
    sqlite3.SQLITE_NOTADB: DAMAGED,
    sqlite3.SQLITE_READONLY: READ_ONLY,
}
POSTGRESQL_FAULTS = {"53100": DISK_FULL, "XX001": DAMAGED, "XX002": DAMAGED, "42P01": DAMAGED, "25006": READ_ONLY}


class Damaged(DatabaseError):
    """Damage that the database itself doesn't report."""


def in_words(fault: str) -> str:
    if fault == DISK_FULL:
        return "The server's disk is full"
    if fault == DAMAGED:
        # A query can't tell a table that is gone from a database that is.
        return "The server's database is damaged or lost"
    return f"The server's database is {fault}"


def database_in_words() -> str:
    config = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"the SQLite database {config['NAME']}"
    return f"the PostgreSQL database {config['NAME']} on {config['HOST'] or 'this machine'}"


def is_disk_full() -> bool:
    """Of SQLite's disk. PostgreSQL's may be another machine's, and shows only in its errors."""
    if connection.vendor != "sqlite":
        return False
    return shutil.disk_usage(Path(connection.settings_dict["NAME"]).parent).free < LEAST_FREE_BYTES


def fault_behind(error: BaseException | None) -> str:
    """Gives "" if neither the error nor any that led to it shows a known fault."""
    while error:
        if isinstance(error, Damaged):
            return DAMAGED
        # The low byte of an extended code is its primary one.
        by_sqlite = SQLITE_FAULTS.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if fault := by_sqlite or POSTGRESQL_FAULTS.get(getattr(error, "sqlstate", None) or ""):
            return fault
        if isinstance(error, sqlite3.Error) and "no such table" in str(error):
            return DAMAGED
        error = error.__cause__ or error.__context__
    return DISK_FULL if is_disk_full() else ""
