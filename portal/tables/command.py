"""The command of any import."""

import io
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.forms import BooleanField

from portal.core import commands
from portal.core.errors import Refused
from portal.tables.importer import Importer, flag, open_table, run_import
from portal.tables.reader import Table
from portal.tables.results import Lines, Result

BAR_WIDTH = 30
CLEAR_LINE = "\r\033[K"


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
            action = "store_true" if isinstance(field, BooleanField) else "store"
            parser.add_argument(flag(name), action=action, required=field.required, help=str(field.label))

    def handle(self, *args: Any, file: Path, dry_run: bool, column: list[str], **options: Any) -> None:
        form = self.importer.options_form(options)
        if form.errors:
            name, errors = next(iter(form.errors.items()))
            raise Refused(f"{flag(name)}: {errors[0]}")
        try:
            with Path(file).open("rb") as opened:
                source = opened if opened.seekable() else io.BytesIO(opened.read())
                table = open_table(self.importer, source, _mapping(column))
                result = run_import(
                    self.importer,
                    table,
                    actor=None,
                    options=form.cleaned_data,
                    dry_run=dry_run,
                    progress=self.show_progress,
                )
        except OSError as error:
            raise Refused(f"Can't read {file}: {error.strerror}.") from error
        if self.stderr.isatty():
            self.stderr.write(CLEAR_LINE, str, ending="")
        self._report_columns(table)
        self.report(result, dry_run, form.cleaned_data["skip_invalid"])

    def show_progress(self, done: int, total: int | None) -> None:
        if not self.stderr.isatty():
            return
        if total:
            bar = "#" * (BAR_WIDTH * done // total)
            stage = f"Importing [{bar.ljust(BAR_WIDTH)}]"
        else:
            stage = "Checking"
        self.stderr.write(f"\r{stage} {done:,} rows", str, ending="")

    def _report_columns(self, table: Table) -> None:
        self.stdout.write("Columns: " + ", ".join(f"{ours} = {theirs}" for ours, theirs in table.mapping.items()))
        if table.unused:
            self.stdout.write(f"Not used (see --column): {table.unused}")

    def report(self, result: Result, dry_run: bool, skip_invalid: bool) -> None:
        self.write_lines("Warning: ", result.warnings)
        if result.is_refused(skip_invalid):
            advice = "Nothing was imported. Correct these rows, or use --skip-invalid."
            raise Refused("\n".join([advice, *_with_count_of_rest(result.errors)]))
        self.write_lines("Skipped: ", result.errors)
        for why, number in result.left_out_reasons:
            self.stdout.write(f"Left out {number:,}: {why}.")
        if dry_run:
            self.stdout.write(f"Dry run, nothing changed. {result.summary}")
        else:
            self.stdout.write(result.summary)

    def write_lines(self, prefix: str, lines: Lines) -> None:
        for line in _with_count_of_rest(lines):
            self.stdout.write(prefix + line)


def _mapping(pairs: list[str]) -> dict[str, str]:
    """Reads the values of --column, each like OURS=THEIRS."""
    mapping = {}
    for pair in pairs:
        ours, _, theirs = pair.partition("=")
        mapping[ours.strip()] = theirs
    return mapping


def _with_count_of_rest(lines: Lines) -> list[str]:
    if lines.more:
        return [*lines, f"…and {lines.more:,} more."]
    return lines
