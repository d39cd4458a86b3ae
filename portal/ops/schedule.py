"""The backups that nobody has to ask for: each day, and before an upgrade."""

import fcntl
import logging
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django.utils.text import capfirst

from portal.core.connections import release_connection
from portal.core.errors import Refused
from portal.core.faults import database_in_words
from portal.ops import backups
from portal.region.models import Region

logger = logging.getLogger(__name__)

DAILY = "daily"
BEFORE_UPGRADE = "before-upgrade"
EVERY = timedelta(days=1)
STAMP = r"\d{8}T\d{12}Z"
# Seconds.
LOOK_EVERY = 60
AFTER_A_FAILURE = 3600


def dated_file(folder: Path, name: str = "divertboard", ending: str = "") -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{name}-{timezone.now():%Y%m%dT%H%M%S%fZ}{ending}.backup"


def _every_backup() -> list[Path]:
    return sorted(settings.BACKUP_FOLDER.glob("*.backup"))


def _made(name: str) -> list[Path]:
    """A copy that someone has given a name of their own is theirs, and is never counted or removed."""
    return [file for file in _every_backup() if re.fullmatch(rf"{name}-{STAMP}(-schema\d+)?", file.stem)]


def _made_at(file: Path) -> datetime:
    """A copy's own time is that of the copying, so the name is believed if it is earlier."""
    written = datetime.fromtimestamp(file.stat().st_mtime, UTC)
    if stamp := re.search(STAMP, file.name):
        with suppress(ValueError):
            return min(written, datetime.strptime(stamp[0], "%Y%m%dT%H%M%S%f%z"))
    return written


def _times(files: Iterable[Path], now: datetime) -> dict[Path, datetime]:
    """Leaves out what was made while the clock was far ahead, which would pass for the latest."""
    times = {}
    for file in files:
        with suppress(FileNotFoundError):
            times[file] = _made_at(file)
    return {file: min(at, now) for file, at in times.items() if at - now < EVERY}


def _remove_old_drafts() -> None:
    """A backup that was killed leaves its draft, which is as large as the database."""
    for folder in settings.BACKUP_FOLDER.glob(f"{backups.DRAFT}*"):
        with suppress(OSError):
            if timezone.now() - _made_at(folder) >= EVERY:
                shutil.rmtree(folder)


def _prune(files: list[Path], *, keep: int, new: Path) -> None:
    """The new file stays even if a clock that stepped back has named it as the oldest."""
    times = _times(files, timezone.now())
    times.pop(new, None)
    newest_first = sorted(times, key=times.__getitem__, reverse=True)
    for old in newest_first[keep - 1 :]:
        old.unlink(missing_ok=True)


def back_up_the_day() -> Path:
    """Older daily backups go only once the new one has been checked."""
    _remove_old_drafts()
    file = dated_file(settings.BACKUP_FOLDER, DAILY)
    backups.back_up(file)
    forget_failure()
    _prune(_made(DAILY), keep=max(settings.BACKUPS_KEPT, 1), new=file)
    return file


def _unfinished_upgrade_note() -> Path:
    """Holds the name of the backup that the latest try made."""
    return settings.DATA_FOLDER / "upgrade-unfinished"


def _back_up_this_schema() -> Path:
    """A failing upgrade is tried at each restart, so its backups replace each other and not the one from before it."""
    schema = f"-schema{len(MigrationRecorder(connection).applied_migrations())}"
    file = dated_file(settings.BACKUP_FOLDER, BEFORE_UPGRADE, schema)
    backups.back_up(file)
    with suppress(FileNotFoundError):
        last_try = settings.BACKUP_FOLDER / _unfinished_upgrade_note().read_text()
        if last_try.stem.endswith(schema):
            last_try.unlink()
    _unfinished_upgrade_note().write_text(file.name)
    # With room for only one, a half-upgraded database's would be the one.
    _prune(_made(BEFORE_UPGRADE), keep=max(settings.BACKUPS_KEPT, 2), new=file)
    return file


def before_upgrade() -> None:
    if not settings.BACKUPS_KEPT or "region_region" not in connection.introspection.table_names():
        return
    try:
        file = _back_up_this_schema()
    except (OSError, DatabaseError, Refused) as error:
        cause = str(error).removesuffix(".")
        advice = "To go on without one, set DIVERTBOARD_BACKUPS_KEPT=0."
        raise Refused(f"The backup before upgrading failed, so nothing was changed: {cause}. {advice}") from error
    print(f"Upgrading the database. It was backed up first, to {file}", file=sys.stderr)


def after_upgrade() -> None:
    _unfinished_upgrade_note().unlink(missing_ok=True)


def latest() -> datetime | None:
    """The time of the newest backup in this machine's folder. A restored database remembers another machine's."""
    if not settings.BACKUPS_KEPT:
        return Region.current().backed_up_at
    return max(_times(_every_backup(), timezone.now()).values(), default=None)


def _failure_note() -> Path:
    return settings.DATA_FOLDER / "backup-failed"


def forget_failure() -> None:
    _failure_note().unlink(missing_ok=True)


def failure() -> str:
    """Why the latest daily backup failed, if it did."""
    if not settings.BACKUPS_KEPT:
        return ""
    with suppress(FileNotFoundError):
        return _failure_note().read_text()
    return ""


def has_real_data() -> bool:
    return not backups.is_database_empty() and not Region.current().is_demo


def _in_use_mark() -> Path:
    return settings.DATA_FOLDER / "in-use"


def note_in_use() -> None:
    """Daily backups alone don't show it: there is none just after an upgrade, or while their disk isn't mounted."""
    if settings.BACKUPS_KEPT and has_real_data():
        with suppress(OSError):
            _in_use_mark().touch()


def is_database_lost() -> bool:
    """Only real data gets the mark or a daily backup, so a database that is empty after either has lost it."""
    return (_in_use_mark().exists() or bool(_made(DAILY))) and backups.is_database_empty()


def _way_back() -> str:
    in_sqlite = (settings.DATA_FOLDER / "divertboard.sqlite3").exists() and not settings.POSTGRESQL_MARK.exists()
    if connection.vendor == "postgresql" and in_sqlite:
        return "To move it from SQLite, run “divertboard backup” without DATABASE_URL, and restore that file with it."
    times = _times(_every_backup(), timezone.now())
    wanted = [file for file in times if not file.name.startswith("before-restore")]
    if not wanted:
        return f"There is no backup in {settings.BACKUP_FOLDER}. Find one, and load it with “divertboard restore FILE”."
    return f"Load the latest backup with “divertboard restore {max(wanted, key=times.__getitem__)}”."


def refuse_a_lost_database() -> None:
    """Migrating would turn it into an empty board, which tells every crew that nobody is on divert."""
    if not is_database_lost():
        return
    backups.refuse_a_leftover_file()
    raise Refused(
        f"{capfirst(database_in_words())} is empty, but this server has held a region. {_way_back()} "
        "A new region needs new folders for its data and its backups."
    )


def is_due(now: datetime) -> bool:
    return all(now - at >= EVERY for at in _times(_made(DAILY), now).values())


def back_up_if_due() -> bool:
    """Gives False if the backup failed. It is made by another process, so that the web process stays quick."""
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
    return not done.returncode


def _may_have_real_data() -> bool:
    try:
        note_in_use()
        return has_real_data()
    except DatabaseError:
        # The backup will fail too, and note why.
        return True
    finally:
        release_connection()


def back_up_forever(stop: threading.Event) -> None:
    pause = LOOK_EVERY
    while settings.BACKUPS_KEPT and not stop.wait(pause):
        try:
            is_well = back_up_if_due() if _may_have_real_data() else True
            pause = LOOK_EVERY if is_well else AFTER_A_FAILURE
        except OSError:
            logger.exception("The daily backup failed")
            pause = AFTER_A_FAILURE
