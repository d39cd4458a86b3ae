"""Tells whether a database's file is still the one that was opened. SQLite itself would write on without looking."""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

# The format's name, the page size and the kind of journal. No write changes these.
FIXED_HEADER_BYTES = 20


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
