"""Checks and stores a record of any app's list. portal.lists.services adds the audit entry."""

from collections.abc import Callable

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils import timezone

from portal.core.errors import Refused
from portal.core.extensions import ExtensionPoint
from portal.region import positions
from portal.region.models import Hospital, Named
from portal.region.rules import free_slug

# Each runs in the transaction of an edit to any list. Raising `Refused` undoes the edit.
AFTER_EDIT = ExtensionPoint[Callable[[], None]]()


def check(record: Model) -> None:
    """Refuses a record that fails its fields' own validation. Links to other rows are the database's to check."""
    links = [field.name for field in record._meta.fields if field.is_relation]
    try:
        record.clean_fields(exclude=["slug", *links])
    except ValidationError as error:
        field, found = next(iter(error.message_dict.items()))
        raise Refused(f"{field}: {found[0]}", field) from error


def store(record: Model, changed: list[str] | None = None) -> None:
    """With `changed`, only those fields are written, so that an edit doesn't undo what happened meanwhile."""
    if isinstance(record, Hospital) and (changed is None or {"address", "zip_code"} & set(changed)):
        positions.place(record)
        changed = changed and [*changed, "zip_latitude", "zip_longitude"]
    if isinstance(record, Hospital) and (changed is None or record._state.adding or "is_active" in changed):
        record.note_whether_on_board(timezone.now().timestamp())
        changed = changed and [*changed, "off_board"]
    if changed is not None and not record._state.adding:
        record.save(update_fields={field.name for field in record._meta.concrete_fields} & set(changed))
        return
    if isinstance(record, Named) and not record.slug:
        similar = type(record)._default_manager.filter(slug__startswith=free_slug(record.name, ()))
        record.slug = free_slug(record.name, set(similar.values_list("slug", flat=True)))
    record.save()


def tell_apps() -> None:
    """After an edit to the region's lists, lets each app bring what depends on them up to date."""
    for react in AFTER_EDIT:
        react()
