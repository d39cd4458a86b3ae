from argparse import ArgumentParser
from typing import Any

from portal.core import commands
from portal.core.errors import Refused
from portal.core.formats import full_when
from portal.tables.models import Import
from portal.tables.undo import undo

MOST_LISTED = 20
LARGEST_ID = 2**63 - 1


def _line(record: Import) -> str:
    state = record.summary or "It didn't finish."
    if record.undone_at:
        state += f" Then undone: {record.undo_summary}"
    return f"{record.pk}  {full_when(record.at)}  {record}. {state}"


class Command(commands.Command):
    help = "Undoes an import. What has been used since is named and kept."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("id", nargs="?", type=int, help="the import's ID (default: the latest)")
        parser.add_argument("--list", action="store_true", help="list the latest imports, and undo none")

    def handle(self, *args: Any, id: int | None, **options: Any) -> None:
        latest = list(Import.objects.all()[:MOST_LISTED])
        listing = "\n".join(map(_line, latest)) or "Nothing has been imported."
        if options["list"]:
            self.stdout.write(listing)
            return
        record = undo(actor=None, record=_chosen(id, latest, listing))
        for line in record.kept:
            self.stdout.write(f"Kept: {line}")
        self.stdout.write(f"Undid {record.pk}, {record}. {record.undo_summary}")


def _chosen(pk: int | None, latest: list[Import], listing: str) -> Import:
    if pk is not None:
        record = Import.objects.filter(pk=pk).first() if abs(pk) <= LARGEST_ID else None
        if record is None:
            raise Refused(f"There is no import {pk}.\n{listing}")
        return record
    if not latest:
        raise Refused(listing)
    # Running the command twice mustn't take an earlier import with it.
    if latest[0].undone_at:
        raise Refused(f"The latest import has been undone. To undo another, give its ID.\n{listing}")
    return latest[0]
