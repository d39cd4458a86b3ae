"""Audited writes to any app's lists."""

from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model, ProtectedError
from django.db.models.deletion import Collector
from django.utils.text import capfirst

from portal.accounts import audit
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.live import topics
from portal.region.services import store


@topics.atomic()
def save_record(*, actor: User | None, record: Model, changed: list[str] | None = None) -> None:
    verb = "Added" if record._state.adding else "Changed"
    store(record, changed)
    detail = f" ({', '.join(changed).replace('_', ' ')})" if changed and verb == "Changed" else ""
    audit.record(actor, f"{verb} {record._meta.verbose_name} {record}{detail}")
    topics.touch(topics.REGION)


def require_unused(record: Model) -> None:
    try:
        Collector(DEFAULT_DB_ALIAS).collect([record])
    except ProtectedError as error:
        if switch := next((field for field in record._meta.fields if field.name == "is_active"), None):
            why = f"it is in the records. Clear “{capfirst(switch.verbose_name)}” instead"
        else:
            users = sorted({str(each._meta.verbose_name_plural) for each in error.protected_objects})
            why = f"it has {', '.join(users[:3])}{' and more' if users[3:] else ''}"
        raise Conflict(f"{record} can't be deleted, because {why}.") from error


@topics.atomic()
def delete_record(*, actor: User | None, record: Model) -> None:
    name = str(record)
    require_unused(record)
    record.delete()
    audit.record(actor, f"Deleted {record._meta.verbose_name} {name}")
    topics.touch(topics.REGION)
