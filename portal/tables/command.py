"""The command of any import."""

import io
import shlex
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.forms import BooleanField

from portal.core import commands
from portal.core.errors import Refused
from portal.tables.guess import Question
from portal.tables.importer import Importer, flag, open_table, run_import
from portal.tables.reader import ColumnNeeded, Table, Unsettled
from portal.tables.results import MOST_SHOWN, LeftOutRows, Lines, Result
from portal.web.fields import LinesField

BAR_WIDTH = 30
CLEAR_LINE = "\r\033[K"


class ImportCommand(commands.Command):
    importer: type[Importer]
    names_every_row = False

    def __init_subclass__(cls) -> None:
        cls.help = f"{cls.importer.title} from a file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        kind = self.importer
        parser.description = f"{kind.about} {kind.formats()}, up to {kind.megabytes} MB."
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
            action = "store"
            if isinstance(field, BooleanField):
                action = "store_true"
            elif isinstance(field, LinesField):
                action = "append"
            about = f"{field.label}. {field.help_text}"
            parser.add_argument(flag(name), action=action, required=field.required, help=about)

    def handle(self, *args: Any, file: Path, dry_run: bool, column: list[str], **options: Any) -> None:
        self.names_every_row = options["verbosity"] > 1
        form = self.importer.options_form(options)
        if form.errors:
            name, errors = next(iter(form.errors.items()))
            raise Refused(f"{flag(name)}: {errors[0]}")
        try:
            with Path(file).open("rb") as opened:
                source = opened if opened.seekable() else io.BytesIO(opened.read())
                table = open_table(self.importer, source, _mapping(column), form.cleaned_data["sheet"])
                self._report_columns(table)
                result = self._run(table, form.cleaned_data | {"file_name": Path(file).name}, dry_run)
        except OSError as error:
            raise Refused(f"Can't read {file}: {error.strerror}.") from error
        if self.stderr.isatty():
            self.stderr.write(CLEAR_LINE, str, ending="")
        self.report(result, dry_run, form.cleaned_data["skip_invalid"])

    def _run(self, table: Table, options: dict[str, Any], dry_run: bool) -> Result:
        try:
            return run_import(
                self.importer, table, actor=None, options=options, dry_run=dry_run, progress=self.show_progress
            )
        except Unsettled as doubt:
            asked = [line for question in doubt.questions for line in _with_flags(question, table)]
            raise Refused("\n".join(["Nothing was imported. Run it again with an answer to each.", *asked])) from doubt
        except ColumnNeeded as need:
            flags = [f"  --column {shlex.quote(name + '=' + (need.header or 'HEADER'))}" for name in need.columns]
            raise Refused("\n".join([f"{need} To settle it, run it again with:", *flags])) from need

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
        read = [f"{ours} = {' + '.join(each.header for each in theirs)}" for ours, theirs in table.sources.items()]
        self.stdout.write(f"Columns: {', '.join(read)}")
        if table.unused:
            self.stdout.write(f"Not used (see --column): {table.unused}")

    def report(self, result: Result, dry_run: bool, skip_invalid: bool) -> None:
        self.write_lines("Warning: ", result.warnings)
        left_out = self._left_out_lines(result)
        if result.has_nothing_to_import and not result.errors:
            raise Refused("\n".join(["Nothing was imported, because every row was left out.", *left_out]))
        if result.is_refused(skip_invalid):
            advice = "Nothing was imported. Correct these rows, or use --skip-invalid."
            if result.has_nothing_to_import:
                advice = "Nothing was imported, because no row could be. Correct these rows."
            raise Refused("\n".join([advice, *_with_count_of_rest(result.errors)]))
        self.write_lines("Skipped: ", result.errors)
        for line in left_out:
            self.stdout.write(line)
        if dry_run:
            self._report_first_rows(result)
            self.stdout.write(f"Dry run, nothing changed. {result.summary}")
            return
        for note in result.notes:
            self.stdout.write(note)
        if result.advice:
            self.stdout.write(result.advice)
        if result.import_id:
            self.stdout.write(f"To undo this: divertboard undo_import {result.import_id}")
            self.stdout.write("If it added anything wrongly, undo it first: importing again removes nothing.")
        self.stdout.write(result.summary)

    def _left_out_lines(self, result: Result) -> list[str]:
        most = None if self.names_every_row else MOST_SHOWN
        lines = [_left_out(rows, most) for rows in result.left_out_rows]
        if most and any(len(rows.names) > most for rows in result.left_out_rows):
            lines.append("To see every name, run it again with --dry-run --verbosity 2.")
        return lines

    def _report_first_rows(self, result: Result) -> None:
        if not result.stored:
            return
        rows = result.stored_table
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        self.stdout.write("The first rows, as they would be stored:")
        for row in rows:
            self.stdout.write("  " + "  ".join(map(str.ljust, row, widths)).rstrip())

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


def _with_flags(question: Question, table: Table) -> list[str]:
    lines = [str(question)]
    for header in question.headers:
        values = ", ".join(table.samples[table.place_of(header)].values[:4])
        lines.append(f"  --column {shlex.quote(f'{question.column}={header}')}    It holds: {values}")
    if question.may_be_absent:
        lines.append(f"  --column {question.column}=    The file has no such column.")
    return lines


def _left_out(rows: LeftOutRows, most: int | None) -> str:
    line = f"Left out {rows.count:,}: {rows.why}."
    if names := rows.names[:most]:
        line += f" {'; '.join(names)}"
        line += f"; and {rows.count - len(names):,} more." if rows.count > len(names) else "."
    return line


def _with_count_of_rest(lines: Lines) -> list[str]:
    if lines.more:
        return [*lines, f"…and {lines.more:,} more."]
    return lines
