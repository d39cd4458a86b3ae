"""Tells whether a database's file is still the one that was opened. SQLite itself would write on without looking."""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

# The format's name, the page size and the kind of journal. No write changes these.
FIXED_HEADER_BYTES = 20
# A backup uses no write-ahead log, so its fixed bytes end like this.
WITHOUT_LOG = b"\x01\x01"


class Fingerprint(NamedTuple):
    inode: int
    header: bytes


@cache
def _descriptor(file: Path, inode: int) -> int:
    """It is never closed, since closing any descriptor of a file drops SQLite's locks on it in this process."""
    return os.open(file, os.O_RDONLY)


def fingerprint(file: Path) -> Fingerprint | None:
    try:
        inode = file.stat().st_ino
        return Fingerprint(inode, os.pread(_descriptor(file, inode), FIXED_HEADER_BYTES, 0))
    except OSError:
        return None


def has_another_files_log(file: Path) -> bool:
    """A backup that is copied over the database finds the old one's log beside it, and SQLite would mix the two."""
    # The log is looked at first, since a file's header changes before its own log is made.
    try:
        has_log = Path(f"{file}-wal").stat().st_size > 0
    except OSError:
        return False
    found = fingerprint(file)
    return has_log and found is not None and found.header.endswith(WITHOUT_LOG)
