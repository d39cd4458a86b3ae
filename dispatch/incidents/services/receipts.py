"""What a CAD is told of its batch."""

from dataclasses import dataclass, field
from typing import TypedDict

from portal.core.errors import Conflict, Refused


class NotYours(Refused):
    status = 403


class InBatch(Conflict):
    def __init__(self, index: int, message: str, field: str) -> None:
        super().__init__(message, field)
        self.index = index


class EventError(TypedDict):
    # Both are None if the fault is the whole batch's.
    index: int | None
    id: str | None
    field: str | None
    message: str


class RaisedFlag(TypedDict):
    center: str
    incident: str
    flag: str


@dataclass
class Receipt:
    status: int = 200
    stored: list[str] = field(default_factory=list)
    duplicates: list[str] = field(default_factory=list)
    errors: list[EventError] = field(default_factory=list)
    # What was taken without being understood.
    flags: list[RaisedFlag] = field(default_factory=list)

    def refuse(self, index: int | None, raw: object, refusal: Refused) -> None:
        self.errors.append(EventError(index=index, id=_id_of(raw), field=refusal.field, message=str(refusal)))
        if self.status != NotYours.status:
            self.status = refusal.status

    @property
    def detail(self) -> str:
        if not self.errors:
            return f"Stored {len(self.stored)}; {len(self.duplicates)} already here."
        first = self.errors[0]
        if first["index"] is None:
            return f"Nothing was stored. {first['message']}"
        which = first["id"] or f"at index {first['index']}"
        return f"Nothing was stored. Event {which}: {first['message']}"


def _id_of(raw: object) -> str | None:
    if isinstance(raw, dict) and type(raw.get("id")) in (str, int):
        return str(raw["id"])
    return None
