"""A query's SQL, and how its rows are read."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, NoReturn

import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Model, Prefetch
from django.db.models.base import ModelState
from django.db.models.query import FlatValuesListIterable, ModelIterable, ValuesListIterable

from portal.core.prepared.blanks import NotPreparable, Slot, slot_or_constant, stand_in_for

# Django's reader of times is written in Python. The connection is in UTC, so psycopg's own gives the same.
TIMES = psycopg.adapters.types["timestamptz"].oid
COMPILED_TIME_READER: Any = psycopg.adapters.get_loader(TIMES, psycopg.pq.Format.TEXT)


def _refuse_to_read(*details: object) -> NoReturn:
    raise NotPreparable("It reads the database while it is being built.")


class Statement:
    def __init__(self, build: Callable[..., Any], arguments: Sequence[object], values: list[list[object]]) -> None:
        stand_ins = [
            stand_in_for(argument, [Slot(position, item) for item in range(len(values[position]))])
            for position, argument in enumerate(arguments)
        ]
        with connection.execute_wrapper(_refuse_to_read):
            rows = build(*stand_ins)
        self.model: type[Model] = rows.model
        self.prefetches = [Prefetch(each) if isinstance(each, str) else each for each in rows._prefetch_related_lookups]
        # Compiling adds joins to a query, so it is given a copy.
        compiler = rows.query.chain().get_compiler(DEFAULT_DB_ALIAS)
        try:
            self.sql, parameters = compiler.as_sql()
        except EmptyResultSet:
            self.sql = ""
            return
        if connection.vendor == "postgresql":
            self.sql %= tuple(f"${number}" for number in range(1, len(parameters) + 1))
        self.parameters: list[Any] = [slot_or_constant(each) for each in parameters]
        self.converters = compiler.get_converters([column for column, _, _ in compiler.select])
        self.read = _reader(rows._iterable_class, compiler)

    def run(self, values: list[list[Any]]) -> list[Any]:
        if not self.sql:
            return []
        filled = [values[each.argument][each.item] if isinstance(each, Slot) else each for each in self.parameters]
        database = connections[DEFAULT_DB_ALIAS]
        rows = list(map(list, _fetch(database, self.sql, filled)))
        for position, (converters, column) in self.converters.items():
            for convert in converters:
                for row in rows:
                    row[position] = convert(row[position], column, database)
        return list(map(self.read, rows))


def _fetch(database: Any, sql: str, parameters: list[Any]) -> list[tuple[Any, ...]]:
    if database.vendor != "postgresql":
        with database.cursor() as cursor:
            cursor.execute(sql, parameters)
            return cursor.fetchall()
    database.ensure_connection()
    cursor = database._prepare_cursor(_keeping_plans(database.connection))
    cursor.execute(sql, parameters)
    return cursor.fetchall()


# One for each connection, since making a cursor takes as long as a small query.
@lru_cache(maxsize=32)
def _keeping_plans(postgresql: psycopg.Connection) -> psycopg.RawCursor:
    """Django's usual cursor writes the values into the SQL, so PostgreSQL would plan it anew each time."""
    cursor = psycopg.RawCursor(postgresql)
    cursor.adapters.register_loader(TIMES, COMPILED_TIME_READER)
    return cursor


def _reader(kind: type, compiler: Any) -> Callable[[list[Any]], Any]:
    if kind is ModelIterable:
        return _RecordReader(compiler.klass_info, compiler.select, compiler.annotation_col_map).read
    if kind is FlatValuesListIterable:
        return itemgetter(0)
    if kind is ValuesListIterable:
        # Any more columns are only for ordering.
        count = compiler.col_count
        return lambda row: tuple(row[:count])
    raise NotPreparable("It gives neither records nor a list of values.")


class _RecordReader:
    """Makes a record, and those joined to it, as unpickling would. A model's `__init__` takes five times as long."""

    def __init__(self, about: dict[str, Any], select: list[Any], annotations: dict[str, int]) -> None:
        self.about = about
        self.model = about["model"]
        columns = {select[position][0].target.attname: position for position in about["select_fields"]}
        self.key_position = columns[self.model._meta.pk.attname]
        columns |= annotations
        self.names = list(columns)
        # One position more, since `itemgetter` gives no tuple for a single one.
        self.values_in = itemgetter(*columns.values(), 0)
        self.joined = [_RecordReader(each, select, {}) for each in about.get("related_klass_infos", [])]

    def read(self, row: list[Any]) -> Model | None:
        if row[self.key_position] is None:
            return None
        record = self.model.__new__(self.model)
        record.__dict__ = dict(zip(self.names, self.values_in(row), strict=False))
        record._state = ModelState()
        record._state.adding = False
        record._state.db = DEFAULT_DB_ALIAS
        for reader in self.joined:
            other = reader.read(row)
            reader.about["local_setter"](record, other)
            if other is not None:
                reader.about["remote_setter"](other, record)
        return record
