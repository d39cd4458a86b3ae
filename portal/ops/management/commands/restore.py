from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import DatabaseError

from portal.core import commands
from portal.core.errors import Refused
from portal.core.faults import database_in_words
from portal.ops import backups, damage
from portal.ops.backups import Before
from portal.ops.schedule import dated_file, forget_failure


class Command(commands.Command):
    help = "Loads a backup from either kind of database. Safe while serving."
    migrates_first = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--replace", action="store_true", help="replace existing data, after backing it up")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        if not file.is_file():
            raise Refused(f"There is no file {file}.")
        with backups.upgraded(file) as draft:
            try:
                before = self._keep_what_is_there(draft, replace)
            except DatabaseError as error:
                if not damage.is_damage(error):
                    raise
                before = self._set_aside(draft, replace)
            if damage.has_no_tables():
                backups.load_with_tables(draft, file.name, before)
            else:
                backups.load(draft, file.name, before)
        if before is not Before.KNOWN:
            # Its cause was the database that has just been replaced, and its advice is to restore.
            forget_failure()
        self.stdout.write(f"Restored into {database_in_words()}.")
        self.stdout.write("Everyone must sign in again. Ask hospitals to check their status.")

    def _keep_what_is_there(self, draft: Path, replace: bool) -> Before:
        if damage.is_missing():
            damage.swap_in(draft)
            return Before.EMPTY
        if damage.has_no_tables():
            return Before.EMPTY
        damage.check()
        commands.migrate()
        if backups.is_database_empty():
            return Before.EMPTY
        if not replace:
            raise Refused("This database holds data. Add --replace to replace it; it is backed up first.")
        kept = dated_file(settings.BACKUP_FOLDER, "before-restore")
        backups.back_up(kept)
        self.stdout.write(f"The data as it was is in {kept}")
        return Before.KNOWN

    def _set_aside(self, draft: Path, replace: bool) -> Before:
        if not replace:
            raise Refused("This database is damaged. Add --replace to set it aside and load the backup.")
        self.stdout.write(f"The database was damaged, and has been set aside as {damage.set_aside(draft)}")
        return Before.LOST
