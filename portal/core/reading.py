"""Helps with reads that are made many times a second."""

from typing import TypeVar

from django.db.models import Model, QuerySet

Row = TypeVar("Row", bound=Model)


def if_any(rows: QuerySet[Row]) -> list[Row]:
    """For a query with many joins that usually finds nothing. Django takes far longer to build it than to ask this."""
    return list(rows) if rows.exists() else []
