"""Queries that run many times a second, whose SQL is built only once.

Django spends several times as long building a small query as the database spends answering it.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple

from django.db.models import ManyToOneRel, Model, Prefetch, QuerySet, prefetch_related_objects

from portal.core.prepared.blanks import NotPreparable, shape_of, values_of
from portal.core.prepared.statements import Statement

__all__ = ["NotPreparable", "first", "has_rows", "prepared", "prepared_if_any"]

Arguments = TypeVarTuple("Arguments")
Row = TypeVar("Row")
# Adds related records to those that a query found.
Follow = Callable[[list[Any]], None]

# For each query. It has one for each size of list, and for each mix of roles.
MOST_STATEMENTS = 500


def prepared(build: Callable[[*Arguments], QuerySet[Any, Row]]) -> Callable[[*Arguments], list[Row]]:
    """Turns a function that builds a query into one that gives its rows.

    The function runs once, with a blank for each record, time, text, number or list, and for each of a person's
    places. So it may only hand those to filters, and mustn't read the clock.
    """
    statements: dict[Hashable, tuple[Statement, list[Follow]]] = {}

    @wraps(build)
    def rows(*arguments: *Arguments) -> list[Row]:
        values = [values_of(argument) for argument in arguments]
        shape = tuple(map(shape_of, arguments, values))
        ready = statements.get(shape)
        if ready is None:
            if len(statements) >= MOST_STATEMENTS:
                statements.clear()
            statement = Statement(build, arguments, values)
            ready = statements[shape] = statement, [_follow(statement.model, each) for each in statement.prefetches]
        statement, follows = ready
        found = statement.run(values)
        if found:
            for follow in follows:
                follow(found)
        return found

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


def _follow(model: type[Model], prefetch: Prefetch) -> Follow:
    """The query for a record's children is prepared too. Any other relation is left to Django."""
    relations = {each.get_accessor_name(): each for each in model._meta.related_objects}
    relation = relations.get(prefetch.prefetch_through)
    if not isinstance(relation, ManyToOneRel) or not relation.one_to_many:
        return lambda found: prefetch_related_objects(found, prefetch)
    link = relation.field
    every = link.model._default_manager.all() if prefetch.queryset is None else prefetch.queryset
    children_of = prepared(lambda parents: every.filter(**{f"{link.name}__in": parents}))

    def follow(parents: list[Model]) -> None:
        by_parent = defaultdict(list)
        for child in children_of(parents):
            by_parent[getattr(child, link.attname)].append(child)
        for parent in parents:
            for child in by_parent[parent.pk]:
                link.set_cached_value(child, parent)
            _keep_children(parent, prefetch, by_parent[parent.pk])

    return follow


def _keep_children(parent: Model, prefetch: Prefetch, children: list[Model]) -> None:
    """Puts them where Django's own prefetching would."""
    if prefetch.to_attr:
        setattr(parent, prefetch.to_attr, children)
        return
    fetched = getattr(parent, prefetch.prefetch_through).get_queryset()
    fetched._result_cache = children
    fetched._prefetch_done = True
    vars(parent).setdefault("_prefetched_objects_cache", {})[prefetch.prefetch_through] = fetched
