"""Turns addresses pasted from an e-mail or a spreadsheet into a file for the people import."""

import csv
import io
import re
from collections.abc import Iterator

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
    rows.writerow(["name", "email", "place", "role"])
    rows.writerows([name, address, place, role] for name, address in people(text))
    return file.getvalue().encode()
