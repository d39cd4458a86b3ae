from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection

from portal.accounts.models import User
from portal.core import commands
from portal.core.errors import Refused
from portal.core.faults import database_in_words
from portal.ops import backups
from portal.ops.schedule import DAILY, back_up_and_prune, dated_file
from portal.region.models import Hospital, Region


class Command(commands.Command):
    help = "Writes everything to one file. Safe while serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="a new file or a folder (default: the backups folder)")
        parser.add_argument("--daily", action="store_true", help="make the day's backup, and prune the oldest")

    def handle(self, *args: Any, file: Path | None, daily: bool = False, **options: Any) -> None:
        is_empty = not User.objects.exists() and not Hospital.objects.exists()
        if daily and (is_empty or Region.current().is_demo):
            return
        if connection.vendor == "sqlite" and settings.POSTGRESQL_MARK.exists():
            raise Refused("This data folder was last served with PostgreSQL, but DATABASE_URL isn't set here.")
        if is_empty:
            raise Refused(f"{connection.settings_dict['NAME']} is empty. Are DIVERTBOARD_DATA and DATABASE_URL set?")
        made = back_up_and_prune(DAILY) if daily else _back_up_to(file)
        backups.note_made()
        # Apart from the file's name, which a script may read.
        self.stderr.write(f"Backed up {database_in_words()}.", style_func=str)
        self.stdout.write(str(made))


def _back_up_to(file: Path | None) -> Path:
    if file and not file.parent.is_dir():
        raise Refused(f"There is no folder {file.parent}.")
    if file is None or file.is_dir():
        file = dated_file(file or settings.BACKUP_FOLDER)
    backups.back_up(file)
    return file
