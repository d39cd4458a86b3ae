"""Audited writes to any app's lists."""

from collections.abc import Iterable

from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model, ProtectedError
from django.db.models.deletion import Collector
from django.utils.text import capfirst

from portal.accounts import audit
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.core.formats import words
from portal.live import topics
from portal.region.models import Coded
from portal.region.services import store


@topics.atomic()
def save_record(*, actor: User | None, record: Model, changed: list[str] | None = None) -> None:
    is_new = record._state.adding
    store(record, changed)
    noun = record._meta.verbose_name
    if is_new:
        audit.record(actor, f"Added {noun} {record}")
    elif changed:
        audit.record(actor, f"Changed {noun} {record} ({words(', '.join(changed))})")
    else:
        audit.record(actor, f"Changed {noun} {record}")
    topics.touch(topics.REGION)


@topics.atomic()
def delete_record(*, actor: User | None, record: Model) -> None:
    name = str(record)
    require_unused(record)
    record.delete()
    audit.record(actor, f"Deleted {record._meta.verbose_name} {name}")
    topics.touch(topics.REGION)


def require_unused(record: Model) -> None:
    if isinstance(record, Coded) and (why := record.why_kept()):
        raise Conflict(f"{record} can't be deleted, because {why}.")
    try:
        Collector(DEFAULT_DB_ALIAS).collect([record])
    except ProtectedError as error:
        raise Conflict(f"{record} can't be deleted, because {_why_kept(record, error.protected_objects)}.") from error


def _why_kept(record: Model, dependents: Iterable[Model]) -> str:
    for field in record._meta.fields:
        if field.name == "is_active":
            return f"it is in the records. Clear “{capfirst(field.verbose_name)}” instead"
    nouns = sorted({str(each._meta.verbose_name_plural) for each in dependents})
    why = f"it has {', '.join(nouns[:3])}"
    if len(nouns) > 3:
        why += " and more"
    return why
