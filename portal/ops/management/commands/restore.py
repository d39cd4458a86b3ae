from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from portal.accounts.models import User
from portal.core import commands
from portal.core.errors import Refused
from portal.ops import backups
from portal.ops.management.commands.backup import dated_file
from portal.region.models import Hospital


class Command(commands.Command):
    help = "Loads a backup from either kind of database. Safe while serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--replace", action="store_true", help="replace existing data, after backing it up")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        if not file.is_file():
            raise Refused(f"There is no file {file}.")
        if User.objects.exists() or Hospital.objects.exists():
            if not replace:
                raise Refused("This database holds data. Add --replace to replace it; it is backed up first.")
            kept = dated_file(settings.DATA_FOLDER / "backups", "before-restore")
            backups.back_up(kept)
            self.stdout.write(f"The data as it was is in {kept}")
        backups.restore(file)
        self.stdout.write("Restored. Everyone must sign in again. Ask hospitals to check their status.")
