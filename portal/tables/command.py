"""The command of any import."""

import io
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.forms import BooleanField

from portal.core import commands
from portal.core.errors import Refused
from portal.tables.importer import Importer, open_table, run_import
from portal.tables.results import Lines, Result


class ImportCommand(commands.Command):
    importer: type[Importer]

    def __init_subclass__(cls) -> None:
        cls.help = f"{cls.importer.title} from a CSV, TSV or XLSX file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        kind = self.importer
        parser.description = f"{kind.about} CSV, TSV or XLSX, up to {kind.megabytes} MB."
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="say what would change, and change nothing")
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="OURS=THEIRS",
            help=f"name the file's header for one of: {', '.join(column.name for column in kind.columns)}",
        )
        for name, field in kind.options_form.base_fields.items():
            flag, action = (
                "--" + name.replace("_", "-"),
                "store_true" if isinstance(field, BooleanField) else "store",
            )
            parser.add_argument(flag, action=action, required=field.required, help=str(field.label))

    def handle(self, *args: Any, file: Path, dry_run: bool, column: list[str], **options: Any) -> None:
        form = self.importer.options_form(options)
        for name, errors in form.errors.items():
            raise Refused(f"--{name.replace('_', '-')}: {errors[0]}")
        mapping = {ours.strip(): theirs for ours, _, theirs in (pair.partition("=") for pair in column)}
        try:
            with Path(file).open("rb") as opened:
                source = opened if opened.seekable() else io.BytesIO(opened.read())
                table = open_table(self.importer, source, mapping)
                result = run_import(
                    self.importer,
                    table,
                    actor=None,
                    options=form.cleaned_data,
                    dry_run=dry_run,
                    progress=self.show,
                )
        except OSError as error:
            raise Refused(f"Can't read {file}: {error.strerror}.") from error
        if self.stderr.isatty():
            self.stderr.write("\r\033[K", str, ending="")
        self.stdout.write("Columns: " + ", ".join(f"{ours} = {theirs}" for ours, theirs in table.mapping.items()))
        if table.unused:
            self.stdout.write(f"Not used (see --column): {table.unused}")
        self.report(result, dry_run, form.cleaned_data["skip_invalid"])

    def show(self, done: int, total: int | None) -> None:
        if self.stderr.isatty():
            bar = f"Importing [{'#' * (30 * done // total):<30}]" if total else "Checking"
            self.stderr.write(f"\r{bar} {done:,} rows", str, ending="")

    def report(self, result: Result, dry_run: bool, skip_invalid: bool) -> None:
        self.list("Warning: ", result.warnings)
        if result.errors.total == result.rows or (result.errors and not skip_invalid):
            more = f"\n…and {result.errors.more:,} more." if result.errors.more else ""
            advice = "Nothing was imported. Correct these rows, or use --skip-invalid."
            raise Refused("\n".join([advice, *result.errors]) + more)
        self.list("Skipped: ", result.errors)
        for why, number in result.left_out_reasons:
            self.stdout.write(f"Left out {number:,}: {why}.")
        self.stdout.write(("Dry run, nothing changed. " if dry_run else "") + result.summary)

    def list(self, prefix: str, lines: Lines) -> None:
        for line in [*lines, *([f"…and {lines.more:,} more."] if lines.more else [])]:
            self.stdout.write(prefix + line)
