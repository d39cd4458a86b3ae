"""Writes many rows at once, for imports, backups and the demo."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model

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


def insert(records: Sequence[Model]) -> None:
    """Inserts new records of one model. They aren't given their primary keys."""
    if records:
        fields = [field for field in records[0]._meta.concrete_fields if not field.primary_key]
        read = attrgetter(*(field.attname for field in fields))
        insert_rows(type(records[0]), fields, map(read, records), DEFAULT_DB_ALIAS)
