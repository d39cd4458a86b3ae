"""Invites the addresses pasted from an e-mail or a spreadsheet, by way of the people import."""

import csv
import io
import re
from collections.abc import Iterator

from django.utils.text import capfirst

from portal.accounts.models import User
from portal.core.errors import Refused
from portal.people.importer import Invitee, PeopleImporter
from portal.region.models import Place
from portal.tables.importer import run_import
from portal.tables.reader import Row, Table
from portal.tables.results import MOST_NAMED, Lines, Result

COLUMNS = ["name", "email", "place", "role"]
ADDRESS = re.compile(r"[^\s<>(),;:\"]+@[^\s<>(),;:\"]+")
LABELS = re.compile(r"(?im)mailto:|^\s*(to|cc|bcc):")
QUOTES = "\"'‘’“”"
AROUND_A_NAME = f" \t,<>(){QUOTES}"
NAME_IN_BRACKETS = re.compile(r"[\s>\"]*\(([^()]*)\)")


def people(text: str) -> Iterator[tuple[str, str]]:
    """Each name and address. What has no address is given as one, so that the preview points it out."""
    for entry in filter(None, map(str.strip, re.split(r"[;\r\n]", LABELS.sub("", text)))):
        addresses = [address.strip(QUOTES) for address in ADDRESS.findall(entry)]
        if addresses:
            yield from zip(_names(ADDRESS.split(entry)), addresses, strict=True)
        else:
            yield "", entry


def _names(around: list[str]) -> list[str]:
    """Gives a name for each address, from the texts before, between and after them."""
    first, *following = around
    bracketed = []
    gaps = []
    for text in following:
        found = NAME_IN_BRACKETS.match(text)
        bracketed.append(found[1] if found else "")
        gaps.append(text[found.end() :] if found else text)
    plain = gaps if _names_follow(first, gaps) else [first, *gaps[:-1]]
    return [_tidy(name) or _tidy(in_brackets) for name, in_brackets in zip(plain, bracketed, strict=True)]


def _names_follow(first: str, gaps: list[str]) -> bool:
    """Whether it is like "a@x.org Ann, b@x.org Bob", and not like "Ann a@x.org, Bob b@x.org"."""
    if _tidy(first):
        return False
    ends_with_a_name = bool(_tidy(gaps[-1]))
    return ends_with_a_name or any(_tidy(gap) and gap.rstrip().endswith(",") for gap in gaps)


def _tidy(name: str) -> str:
    return " ".join(name.strip(AROUND_A_NAME).split())


def as_file(text: str, place: str, role: str) -> bytes:
    file = io.StringIO()
    rows = csv.writer(file)
    rows.writerow(COLUMNS)
    rows.writerows([name, address, place, role] for name, address in people(text))
    return file.getvalue().encode()


class _Unnumbered(Lines):
    """The rows are those of a file that nobody saw, so their numbers would mean nothing."""

    def add_for_row(self, number: int, text: str) -> None:
        self.add(f"{capfirst(text)}.")


class PastedImporter(PeopleImporter):
    title = "Invite people"
    named_by = "email"

    def prepare(self) -> None:
        self.result.nouns = ("address", "addresses")
        self.result.errors = _Unnumbered()
        self.result.warnings = _Unnumbered(MOST_NAMED)
        super().prepare()

    def parse(self, row: Row) -> Invitee:
        try:
            return super().parse(row)
        except Refused as refusal:
            if row["email"].casefold() in str(refusal).casefold():
                raise
            raise Refused(f"“{row['email']}”: {refusal}") from refusal

    def _also_listed(self, invitee: Invitee) -> str:
        return "listed twice"

    def _say_if_no_managers(self) -> None:
        """The form has just asked."""


def invite(
    *, actor: User, addresses: str, place: Place, as_managers: bool = False, skip_invalid: bool, dry_run: bool
) -> Result:
    if next(people(addresses), None) is None:
        raise Refused("Paste at least one address.", "addresses")
    file = as_file(addresses, place.key, "manager" if as_managers else "user")
    table = Table(io.BytesIO(file), PastedImporter.columns)
    table.remap({name: name for name in COLUMNS})
    options = {"file_name": "the pasted list", "deleted_too": True, "skip_invalid": skip_invalid}
    return run_import(PastedImporter, table, actor=actor, options=options, dry_run=dry_run)
