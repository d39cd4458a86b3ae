"""The product, leaving one byte in a file for each database query."""

import os
from typing import Any

from django.db.backends.signals import connection_created

TALLY = os.open(os.environ["BENCH_TALLY"], os.O_WRONLY | os.O_APPEND)


def _count(execute: Any, *args: Any) -> Any:
    os.write(TALLY, b".")
    return execute(*args)


def _watch(connection: Any, **signal: Any) -> None:
    connection.execute_wrappers[:] = [_count]


connection_created.connect(_watch)

from portal.asgi import application  # noqa: E402, F401
