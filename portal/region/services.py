"""Writes to the region's lists. Any app's list can use them."""

from django.core.exceptions import ValidationError
from django.db import DEFAULT_DB_ALIAS
from django.db.models import Model, ProtectedError
from django.db.models.deletion import Collector
from django.utils.text import capfirst

from portal import hooks
from portal.accounts import audit
from portal.accounts.models import User
from portal.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Named
from portal.region.rules import free_slug


def check(record: Model) -> None:
    """The model's own field validation, as a refusal. Links to other rows are the database's to check."""
    try:
        record.clean_fields(exclude=["slug", *(f.name for f in record._meta.fields if f.is_relation)])
    except ValidationError as error:
        field, found = next(iter(error.message_dict.items()))
        raise Refused(f"{field}: {found[0]}", field) from error


def store(record: Model, changed: list[str] | None = None) -> None:
    """With `changed`, only those fields are written, so that an edit doesn't undo what happened meanwhile."""
    if changed is not None and not record._state.adding:
        record.save(update_fields={field.name for field in record._meta.concrete_fields} & set(changed))
        return
    if isinstance(record, Named) and not record.slug:
        similar = type(record)._default_manager.filter(slug__startswith=free_slug(record.name, ()))
        record.slug = free_slug(record.name, set(similar.values_list("slug", flat=True)))
    record.save()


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


def tell_apps() -> None:
    """After an edit to the region's lists, lets each app bring what depends on them up to date."""
    for react in hooks.collect("plugs", "region_changed"):
        react()
