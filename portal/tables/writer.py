"""Downloads as CSV or XLSX, in flat memory. Users' text never becomes a formula."""

import csv
import io
import tempfile
from collections.abc import AsyncIterator, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, tzinfo
from functools import partial
from itertools import islice
from typing import Any

import xlsxwriter
from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIRequest
from django.db import connections
from django.http import HttpRequest, StreamingHttpResponse
from django.utils import timezone
from django.utils.text import slugify
from xlsxwriter.worksheet import Worksheet

Rows = Iterable[Sequence[Any]]
SHEET_ROWS = 1_048_575
FORMULA_STARTS = ("=", "+", "-", "@")


def _local(moment: datetime, zone: tzinfo) -> datetime:
    return moment.astimezone(zone).replace(tzinfo=None, microsecond=0)


def _csv(header: Sequence[str], rows: Rows) -> Iterator[bytes]:
    zone = timezone.get_default_timezone()
    rows = iter(rows)

    def plain(cell: object) -> object:
        if isinstance(cell, str):
            return "'" + cell if cell.lstrip().startswith(FORMULA_STARTS) else cell
        return _local(cell, zone) if isinstance(cell, datetime) else cell
        return _local(cell, zone) if isinstance(cell, datetime) else cell

    yield b"\xef\xbb\xbf"  # Excel needs the mark to read UTF-8.
    batch: Rows = [header]
    while batch:
        text = io.StringIO()
        csv.writer(text).writerows(map(plain, row) for row in batch)
        yield text.getvalue().encode()
        batch = list(islice(rows, 2000))


def _xlsx(header: Sequence[str], rows: Rows) -> Iterator[bytes]:
    with tempfile.TemporaryFile() as file:
        with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
            _fill(book, header, rows)
        file.seek(0)
        yield from iter(partial(file.read, 1 << 18), b"")


def _fill(book: xlsxwriter.Workbook, header: Sequence[str], rows: Rows) -> None:
    zone = timezone.get_default_timezone()
    bold = book.add_format({"bold": True})
    as_time = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    as_day = book.add_format({"num_format": "yyyy-mm-dd"})

    def new_sheet() -> Worksheet:
        sheet = book.add_worksheet()
        sheet.set_column(0, len(header) - 1, 20)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, header, bold)
        return sheet

    sheet = new_sheet()
    line = 0
    for row in rows:
        if line == SHEET_ROWS:
            sheet = new_sheet()
            line = 0
        line += 1
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(line, column, cell)
            elif isinstance(cell, datetime):
                sheet.write_datetime(line, column, _local(cell, zone), as_time)
            elif isinstance(cell, date):
                sheet.write(line, column, cell, as_day)
            else:
                sheet.write(line, column, cell)


async def _in_turns(chunks: Iterator[bytes]) -> AsyncIterator[bytes]:
    """Under ASGI, Django would gather a plain iterator into one list before sending any of it."""
    # The rows come from an open query, so a download has a thread and a connection of its own.
    thread = ThreadPoolExecutor(1)
    next_chunk = sync_to_async(lambda: next(chunks, b""), thread_sensitive=False, executor=thread)
    try:
        while chunk := await next_chunk():
            yield chunk
    finally:
        thread.submit(_finish, chunks)
        thread.shutdown(wait=False)


def _finish(chunks: Iterator[bytes]) -> None:
    try:
        if isinstance(chunks, Generator):
            chunks.close()
    finally:
        connections.close_all()


FORMATS = {
    "csv": (_csv, "text/csv; charset=utf-8"),
    "xlsx": (_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def wants_download(request: HttpRequest) -> bool:
    return request.GET.get("format") in FORMATS


def download(request: HttpRequest, name: str, header: Sequence[str], rows: Rows) -> StreamingHttpResponse:
    extension = request.GET["format"]
    write, content_type = FORMATS[extension]
    chunks = write(header, rows)
    content = _in_turns(chunks) if isinstance(request, ASGIRequest) else chunks
    response = StreamingHttpResponse(content, content_type)
    response["Content-Disposition"] = f'attachment; filename="{slugify(name)}.{extension}"'
    return response
