from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.utils import timezone

from portal.accounts.models import User
from portal.core import commands
from portal.core.errors import Refused
from portal.ops import backups
from portal.region.models import Hospital


def dated_file(folder: Path, name: str = "divertboard") -> Path:
    folder.mkdir(exist_ok=True)
    return folder / f"{name}-{timezone.now():%Y%m%dT%H%M%S%fZ}.backup"


class Command(commands.Command):
    help = "Writes everything to one file. Safe while serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", nargs="?", type=Path, help="a new file or a folder (default: the data folder's backups)"
        )

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        if not User.objects.exists() and not Hospital.objects.exists():
            raise Refused(f"{connection.settings_dict['NAME']} is empty. Are DIVERTBOARD_DATA and DATABASE_URL set?")
        if file and not file.parent.is_dir():
            raise Refused(f"There is no folder {file.parent}.")
        if file is None or file.is_dir():
            file = dated_file(file or settings.DATA_FOLDER / "backups")
        backups.back_up(file)
        backups.note_made()
        self.stdout.write(str(file))
