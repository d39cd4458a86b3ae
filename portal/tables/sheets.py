"""Reads a workbook or GeoJSON through the converter, which is given memory in proportion to the file."""

import json
import subprocess
import sys
import tempfile
import weakref
import zipfile
from collections.abc import Iterator
from typing import IO

from portal.core.errors import Refused
from portal.tables import converter

MOST_UNPACKED = 300_000_000
LEAST_MEMORY = 200_000_000
MOST_MEMORY = 1_500_000_000
MEMORY_PER_BYTE = 12
MOST_SECONDS = 120

DAMAGED = {
    "workbook": "The workbook is damaged, locked or not a spreadsheet. Save it as CSV or XLSX and try again.",
    "geojson": "The file looks like JSON, but isn't a whole GeoJSON collection of features.",
}
TOO_LARGE = {
    "workbook": (
        "The workbook has too many cells to open. A stray cell far below or to the right of the table does that: "
        "copy the table into a new workbook, and try again."
    ),
    "geojson": "The file has too many features to open. Split it and import each part.",
}


class Sheets:
    """A file's visible sheets. Their rows wait on disk, so memory doesn't grow with the file."""

    def __init__(self, file: IO[bytes], kind: str) -> None:
        self._rows = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._rows.close)
        _convert(file, kind, self._rows)
        # For each sheet's name, where its rows start.
        self.starts: dict[str, int] = {}
        self._rows.seek(0)
        for line in self._rows:
            if line.startswith(b'"'):
                self.starts[json.loads(line)] = self._rows.tell()

    def lines(self, name: str) -> Iterator[tuple[int, list[str]]]:
        self._rows.seek(self.starts[name])
        for number, line in enumerate(self._rows, start=1):
            if line.startswith(b'"'):
                return
            yield number, json.loads(line)


def _unpacked_size(file: IO[bytes], content: bytes) -> int:
    if not content.startswith(b"PK"):
        return len(content)
    try:
        return sum(part.file_size for part in zipfile.ZipFile(file).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError) as error:
        raise Refused(DAMAGED["workbook"]) from error


def _convert(file: IO[bytes], kind: str, output: IO[bytes]) -> None:
    file.seek(0)
    content = file.read()
    size = _unpacked_size(file, content)
    if size > MOST_UNPACKED:
        raise Refused("The file is too large when unpacked. Save it as CSV and try again.")
    memory = min(LEAST_MEMORY + MEMORY_PER_BYTE * size, MOST_MEMORY)
    command = [sys.executable, "-P", converter.__file__, kind, str(memory)]
    try:
        ended = subprocess.run(command, input=content, stdout=output, stderr=subprocess.DEVNULL, timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise Refused(TOO_LARGE[kind]) from error
    if ended.returncode == converter.DAMAGED:
        raise Refused(DAMAGED[kind])
    if ended.returncode:
        raise Refused(TOO_LARGE[kind])
