"""One record of any kind, by a prepared query. Most requests begin by finding or locking one."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from django.db.models import Model
from django.http import Http404

from portal.core.prepared import prepared

Record = TypeVar("Record", bound=Model)


@cache
def _finder(model: type[Model]) -> Callable[[str], list[Any]]:
    return prepared(lambda slug: model._default_manager.filter(slug=slug).order_by())


@cache
def _locker(model: type[Model]) -> Callable[[int], list[Any]]:
    return prepared(lambda pk: model._base_manager.filter(pk=pk).order_by().select_for_update(no_key=True))


def by_slug_or_404(model: type[Record], slug: str) -> Record:
    for record in _finder(model)(slug):
        return record
    raise Http404(f"No {model._meta.object_name} matches the given query.")


def locked_record(model: type[Record], pk: int) -> Record:
    """Locks the row until the transaction ends, and gives it as it then is."""
    for record in _locker(model)(pk):
        return record
    raise model.DoesNotExist  # type: ignore[attr-defined]
