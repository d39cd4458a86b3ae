"""The backups that nobody has to ask for: each day, and before an upgrade."""

import fcntl
import logging
import subprocess
import sys
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone
from django.utils.text import capfirst

from portal.core.errors import Refused
from portal.core.faults import database_in_words
from portal.ops import backups
from portal.region.models import Region

logger = logging.getLogger(__name__)

DAILY = "daily"
BEFORE_UPGRADE = "before-upgrade"
EVERY = timedelta(days=1)
# Seconds.
LOOK_EVERY = 60
AFTER_A_FAILURE = 3600


def dated_file(folder: Path, name: str = "divertboard") -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{name}-{timezone.now():%Y%m%dT%H%M%S%fZ}.backup"


def _made(name: str) -> list[Path]:
    return sorted(settings.BACKUP_FOLDER.glob(f"{name}-*.backup"))


def back_up_and_prune(name: str) -> Path:
    """Older ones go only once the new one has been checked. Those that a person made are never touched."""
    file = dated_file(settings.BACKUP_FOLDER, name)
    backups.back_up(file)
    for old in _made(name)[: -max(settings.BACKUPS_KEPT, 1)]:
        if old != file:
            old.unlink(missing_ok=True)
    return file


def before_upgrade() -> None:
    if not settings.BACKUPS_KEPT or "region_region" not in connection.introspection.table_names():
        return
    try:
        file = back_up_and_prune(BEFORE_UPGRADE)
    except (OSError, DatabaseError, Refused) as error:
        advice = "Make room, or set DIVERTBOARD_BACKUPS_KEPT=0 to go on without one."
        raise Refused(f"The backup before upgrading failed, so nothing was changed: {error}. {advice}") from error
    print(f"Upgrading the database. It was backed up first, to {file}", file=sys.stderr)


def latest() -> datetime | None:
    """By this machine's own folder, since a restored database remembers another's backups."""
    if not settings.BACKUPS_KEPT:
        return Region.current().backed_up_at
    times = [file.stat().st_mtime for file in settings.BACKUP_FOLDER.glob("*.backup")]
    return datetime.fromtimestamp(max(times), UTC) if times else None


def _failure_note() -> Path:
    return settings.DATA_FOLDER / "backup-failed"


def failure() -> str:
    """Why the latest daily backup failed, if it did."""
    with suppress(FileNotFoundError):
        return _failure_note().read_text()
    return ""


def has_real_data() -> bool:
    return not backups.is_database_empty() and not Region.current().is_demo


def is_database_lost() -> bool:
    """Only real data gets a daily backup, so a database that is empty after one has lost it."""
    return bool(_made(DAILY)) and backups.is_database_empty()


def refuse_a_lost_database() -> None:
    """Migrating would turn it into an empty board, which tells every crew that nobody is on divert."""
    if not is_database_lost():
        return
    backups.refuse_a_leftover_file()
    raise Refused(
        f"{capfirst(database_in_words())} is empty, but this server has made backups. Load the latest with "
        f"“divertboard restore {_made(DAILY)[-1]}”, or move them away to start a new region."
    )


def is_due(now: datetime) -> bool:
    made = _made(DAILY)
    return not made or abs(now - datetime.fromtimestamp(made[-1].stat().st_mtime, UTC)) >= EVERY


def back_up_if_due() -> bool:
    """Says whether all is well. It runs as a command, so that the web process stays quick."""
    with (settings.DATA_FOLDER / "backup.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_due(timezone.now()):
            return True
        command = [
            sys.executable,
            "-P",
            "-c",
            "import os, portal.cli; os.nice(10); portal.cli.main()",
            "backup",
            "--daily",
        ]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2].removeprefix("CommandError: ")
        logger.error("The daily backup failed: %s", cause)
        _failure_note().write_text(cause or "It was stopped.")
    else:
        _failure_note().unlink(missing_ok=True)
    return not done.returncode


def back_up_forever(stop: threading.Event) -> None:
    pause = LOOK_EVERY
    while settings.BACKUPS_KEPT and not stop.wait(pause):
        try:
            pause = LOOK_EVERY if back_up_if_due() else AFTER_A_FAILURE
        except OSError:
            logger.exception("The daily backup failed")
            pause = AFTER_A_FAILURE
