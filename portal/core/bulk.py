"""Writes many rows at once, for imports, backups and the demo."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache
from operator import attrgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model
from django.db.models.base import ModelState

Record = TypeVar("Record", bound=Model)

AS_THEY_ARE = (str, int, float, type(None))


def insert_rows(
    model: type[Model],
    fields: Sequence[Field],
    rows: Iterable[Sequence[Any]],
    using: str,
    same: Mapping[Field, Any] | None = None,
) -> None:
    """Inserts rows as they are. It is a few times faster than bulk_create, and stamps no new times on them.

    `same` has the other fields, whose values every row shares.
    """
    same = same or {}
    into = connections[using]
    quote = into.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in [*fields, *same])
    target = f"{quote(model._meta.db_table)} ({columns})"

    def stored(field: Field, value: object) -> Any:
        if isinstance(value, datetime):
            return into.ops.adapt_datetimefield_value(value)
        return field.get_db_prep_save(value, into)

    shared = [stored(field, value) for field, value in same.items()]
    values = [
        [
            value if isinstance(value, AS_THEY_ARE) else stored(field, value)
            for field, value in zip(fields, row, strict=True)
        ]
        + shared
        for row in rows
    ]
    with into.cursor() as cursor:
        if into.vendor == "postgresql":
            with into.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in values:
                    copy.write_row(row)
        else:
            placeholders = ", ".join(["%s"] * (len(fields) + len(same)))
            cursor.executemany(f"INSERT INTO {target} VALUES ({placeholders})", values)


@cache
def _defaults(model: type[Model]) -> tuple[dict[str, Any], list[Field]]:
    """The defaults that every record can share, and the fields that need a new one each time."""
    fields = model._meta.concrete_fields
    shared = {
        field.attname: field.get_default() for field in fields if not (field.has_default() and callable(field.default))
    }
    return shared, [field for field in fields if field.attname not in shared]


def new(model: type[Record], **values: object) -> Record:
    """An unsaved record, in a fifth of the time that its `__init__` takes. Give related records by their IDs."""
    shared, fresh = _defaults(model)
    if unknown := values.keys() - shared.keys() - {field.attname for field in fresh}:
        raise TypeError(f"{model.__name__} has no field {min(unknown)}")
    record = model.__new__(model)
    record.__dict__ = shared | {field.attname: field.get_default() for field in fresh} | values
    record._state = ModelState()
    return record


def insert(records: Sequence[Model]) -> None:
    """Inserts new records of one model. They aren't given their primary keys."""
    if records:
        fields = [field for field in records[0]._meta.concrete_fields if not field.primary_key]
        read = attrgetter(*(field.attname for field in fields))
        insert_rows(type(records[0]), fields, map(read, records), DEFAULT_DB_ALIAS)
