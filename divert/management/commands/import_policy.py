from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from divert import policy_file
from portal.core import commands
from portal.core.formats import counted


class Command(commands.Command):
    help = "Adds or updates capabilities, needs and divert types from a TOML file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="say what would change, and change nothing")
        parser.add_argument("--skip-invalid", action="store_true", help="has no effect: a policy is taken whole")

    def handle(self, *args: Any, file: Path, dry_run: bool, **options: Any) -> None:
        with Path(file).open("rb") as opened:
            text = policy_file.decode(opened.read(policy_file.MOST_BYTES + 1))
        outcome = policy_file.load(actor=None, text=text, dry_run=dry_run, file_name=Path(file).name)
        for change in outcome.changes:
            self.stdout.write(change)
        for warning in outcome.warnings:
            self.stdout.write(f"Warning: {warning}")
        changes = counted(len(outcome.changes), "change")
        self.stdout.write(f"Dry run, nothing changed. It would make {changes}." if dry_run else f"Made {changes}.")
