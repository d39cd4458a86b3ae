from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection

from portal.core import commands
from portal.core.errors import Refused
from portal.core.faults import database_in_words
from portal.ops import backups, schedule


class Command(commands.Command):
    help = "Writes everything to one file. Safe while serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="a new file or a folder (default: the backups folder)")
        parser.add_argument("--daily", action="store_true", help="make the day's backup, and prune the oldest")

    def handle(self, *args: Any, file: Path | None, daily: bool = False, **options: Any) -> None:
        if daily and not schedule.has_real_data():
            return
        backups.refuse_a_leftover_file()
        if backups.is_database_empty():
            raise Refused(f"{connection.settings_dict['NAME']} is empty. Are DIVERTBOARD_DATA and DATABASE_URL set?")
        made = schedule.back_up_the_day() if daily else _back_up_to(file)
        backups.note_made()
        # Apart from the file's name, which a script may read.
        self.stderr.write(f"Backed up {database_in_words()}.", style_func=str)
        self.stdout.write(str(made))


def _back_up_to(file: Path | None) -> Path:
    if file and not file.parent.is_dir():
        raise Refused(f"There is no folder {file.parent}.")
    if file is None or file.is_dir():
        file = schedule.dated_file(file or settings.BACKUP_FOLDER)
    backups.back_up(file)
    return file
