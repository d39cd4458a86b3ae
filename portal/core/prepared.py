"""Queries that run many times a second, whose SQL is built only once.

Django spends several times as long building a small query as the database spends answering it.
"""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import datetime
from functools import wraps
from typing import Any, NoReturn, TypeVar, TypeVarTuple

import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Expression, Model, QuerySet

Arguments = TypeVarTuple("Arguments")
Row = TypeVar("Row")

# For each query. It has one for each length of list, and for each scope of person.
MOST_STATEMENTS = 500


class NotPreparable(Exception):
    """The query's SQL might be wrong for the next caller."""


def prepared(build: Callable[[*Arguments], QuerySet[Any, Row]]) -> Callable[[*Arguments], list[Row]]:
    """Turns a function that builds a query into one that gives its rows.

    The function runs once, with a blank for each record, time, text, number or list. So it may only hand those to
    filters, and mustn't read the clock. A person is passed as they are, and it runs again for each new `scope`.
    """
    statements: dict[Hashable, _Statement] = {}

    @wraps(build)
    def rows(*arguments: *Arguments) -> list[Row]:
        values = [_values(argument) for argument in arguments]
        shape = tuple(map(_shape, arguments, values))
        statement = statements.get(shape)
        if statement is None:
            if len(statements) >= MOST_STATEMENTS:
                statements.clear()
            statement = statements[shape] = _Statement(build, arguments, values)
        return statement.run(values)

    return rows


def has_rows(build: Callable[[*Arguments], QuerySet[Any, Any]]) -> Callable[[*Arguments], bool]:
    """Turns a function that builds a query into one that says whether it finds anything."""

    def one_key(*arguments: *Arguments) -> QuerySet[Any, Any]:
        return build(*arguments).prefetch_related(None).order_by().values_list("pk")[:1]

    any_key = prepared(one_key)
    return lambda *arguments: bool(any_key(*arguments))


def prepared_if_any(build: Callable[[*Arguments], QuerySet[Any, Row]]) -> Callable[[*Arguments], list[Row]]:
    """For a query with many joins that usually finds nothing. PostgreSQL takes long to plan it, so ask first."""
    finds_any = has_rows(build)
    all_rows = prepared(build)

    @wraps(build)
    def rows(*arguments: *Arguments) -> list[Row]:
        return all_rows(*arguments) if finds_any(*arguments) else []

    return rows


def first(rows: list[Row]) -> Row | None:
    return rows[0] if rows else None


def _values(argument: object) -> list[object]:
    """What an argument puts into the blanks. One that puts nothing is built into the SQL."""
    if isinstance(argument, list):
        return [value for item in argument for value in _values(item)]
    if hasattr(argument, "scope") or isinstance(argument, bool):
        return []
    if isinstance(argument, Model):
        return [argument.pk]
    if isinstance(argument, datetime):
        return [connection.ops.adapt_datetimefield_value(argument)]
    return [argument] if isinstance(argument, str | int) else []


def _shape(argument: Any, values: list[object]) -> Hashable:
    """All of an argument that the SQL can depend on."""
    if values or isinstance(argument, list):
        return "blanks", len(values)
    return getattr(argument, "scope", argument)


@dataclass(frozen=True)
class _Slot:
    argument: int
    item: int

    def __str__(self) -> NoReturn:
        raise NotPreparable("It uses a lookup that rewrites its value, such as iexact.")


class _Blank(Expression):
    def __init__(self, argument: int, items: int) -> None:
        super().__init__()
        self.slots = [_Slot(argument, item) for item in range(items)]

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return ", ".join(["%s"] * len(self.slots)), list(self.slots)

    def __str__(self) -> NoReturn:
        raise NotPreparable("It makes text of an argument.")


def _refuse_to_read(*details: object) -> NoReturn:
    raise NotPreparable("It reads the database while it is being built.")


class _Statement:
    def __init__(self, build: Callable[..., Any], arguments: Sequence[object], values: list[list[object]]) -> None:
        stand_ins = list(arguments)
        for position, own in enumerate(values):
            if own:
                stand_ins[position] = _Blank(position, len(own))
        with connection.execute_wrapper(_refuse_to_read):
            self.rows = build(*stand_ins)
        # Compiling adds joins to a query, so it is given a copy.
        self.compiler = self.rows.query.chain().get_compiler(DEFAULT_DB_ALIAS)
        try:
            self.sql, self.parameters = self.compiler.as_sql()
        except EmptyResultSet:
            self.sql = ""
            return
        converters = self.compiler.get_converters([column for column, _, _ in self.compiler.select])
        self.compiler.get_converters = lambda columns: converters

    def run(self, values: list[list[Any]]) -> list[Any]:
        if not self.sql:
            return []
        filled = [values[each.argument][each.item] if isinstance(each, _Slot) else each for each in self.parameters]
        database = connections[DEFAULT_DB_ALIAS]
        with database.cursor() as cursor:
            if database.vendor == "postgresql":
                # Django's usual cursor writes the values into the SQL, so PostgreSQL would plan it anew each time.
                cursor.cursor = psycopg.Cursor(database.connection)
            cursor.execute(self.sql, filled)
            found = cursor.fetchall()
        return self._read(found, database) if found else []

    def _read(self, found: list[Any], database: BaseDatabaseWrapper) -> list[Any]:
        """Has Django make of the rows whatever the query asked for."""
        if self.compiler.has_extra_select:
            found = [row[: self.compiler.col_count] for row in found]
        # Threads share the statement, and each has its own connection.
        compiler = copy(self.compiler)
        compiler.connection = database
        compiler.execute_sql = lambda *_, **__: [found]
        rows = self.rows.all()
        rows.query.get_compiler = lambda *_, **__: compiler
        return list(rows)
