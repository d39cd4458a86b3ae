"""Turns addresses pasted from an e-mail or a spreadsheet into a file for the people import."""

import csv
import io
import re
from collections.abc import Iterator

ADDRESS = re.compile(r"[^\s<>(),;:\"]+@[^\s<>(),;:\"]+")
LABELS = re.compile(r"(?im)mailto:|^\s*(to|cc|bcc):")
AROUND_A_NAME = " \t,<>()\"'"


def people(text: str) -> Iterator[tuple[str, str]]:
    """Each name and address. What has no address is given as one, so that the preview points it out."""
    for entry in filter(None, map(str.strip, re.split(r"[;\r\n]", LABELS.sub("", text)))):
        addresses = ADDRESS.findall(entry)
        around = [" ".join(part.strip(AROUND_A_NAME).split()) for part in ADDRESS.split(entry)]
        if not addresses:
            yield "", entry
        elif len(addresses) == 1:
            yield around[0] or around[1], addresses[0].strip("'")
        else:
            yield from zip(around, addresses, strict=False)


def as_file(text: str, place: str, role: str) -> bytes:
    file = io.StringIO()
    rows = csv.writer(file)
    rows.writerow(["name", "email", "place", "role"])
    rows.writerows([name, address, place, role] for name, address in people(text))
    return file.getvalue().encode()
