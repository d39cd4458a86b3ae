"""What stands for a query's arguments while its SQL is built, and what then fills their places."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NoReturn

from django.db import connection
from django.db.models import Expression, Model

# Filters turn a person's places into plain numbers, so those can't be expressions. They get IDs that no record has.
UNUSED_IDS_FROM = 2**62
MOST_PLACES = 2**20


class NotPreparable(Exception):
    """The query's SQL might be wrong for the next caller."""


@dataclass(frozen=True)
class Slot:
    """Where one of an argument's values goes."""

    argument: int
    item: int

    def __str__(self) -> NoReturn:
        raise NotPreparable("It uses a lookup that rewrites its value, such as iexact.")

    @property
    def unused_id(self) -> int:
        return UNUSED_IDS_FROM + self.argument * MOST_PLACES + self.item


class _Blank(Expression):
    def __init__(self, slots: list[Slot]) -> None:
        super().__init__()
        self.slots = slots

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return ", ".join(["%s"] * len(self.slots)), list(self.slots)

    def __str__(self) -> NoReturn:
        raise NotPreparable("It makes text of an argument.")


def _is_person(argument: object) -> bool:
    return hasattr(argument, "with_place_ids")


def values_of(argument: Any) -> list[object]:
    """What an argument puts into the blanks. One that puts nothing is built into the SQL."""
    if isinstance(argument, list):
        return _padded([value for item in argument for value in values_of(item)])
    if isinstance(argument, bool):
        return []
    if isinstance(argument, str | int):
        return [argument]
    if _is_person(argument):
        return [place.pk for place in argument.places()]
    if isinstance(argument, Model):
        return [argument.pk]
    if isinstance(argument, datetime):
        return [connection.ops.adapt_datetimefield_value(argument)]
    return []


def _padded(values: list[object]) -> list[object]:
    """Repeats the last up to a power of two, so that lists of about one length share their SQL."""
    length = 1 << (len(values) - 1).bit_length()
    return values + values[-1:] * (length - len(values))


def shape_of(argument: Any, values: list[object]) -> Hashable:
    """All of an argument that the SQL can depend on."""
    if _is_person(argument):
        return argument.kinds_of_role
    if values or isinstance(argument, list):
        return "blanks", len(values)
    return argument


def stand_in_for(argument: Any, slots: list[Slot]) -> object:
    if _is_person(argument):
        return argument.with_place_ids([slot.unused_id for slot in slots])
    return _Blank(slots) if slots else argument


def slot_or_constant(parameter: object) -> object:
    """What one parameter of the built SQL is."""
    if isinstance(parameter, int) and parameter >= UNUSED_IDS_FROM:
        return Slot(*divmod(parameter - UNUSED_IDS_FROM, MOST_PLACES))
    return parameter
