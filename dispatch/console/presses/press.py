"""One press, and what can come of it."""

from dataclasses import dataclass, field
from datetime import datetime

from django.forms import BaseForm
from django.http import QueryDict

from dispatch.patching.models import Trip
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused


@dataclass(frozen=True)
class Press:
    actor: User
    key: str
    at: datetime
    # The ID in the address of its form, if that has one.
    subject: int
    fields: QueryDict

    def text(self, name: str) -> str:
        return self.fields.get(name, "").replace("\0", "").strip()

    def number(self, name: str) -> int:
        """Gives 0, which is no record's ID, for anything but an ID."""
        text = self.text(name)
        return int(text) if text.isdecimal() and len(text) < 18 else 0


@dataclass(frozen=True)
class Taken:
    words: str = ""
    # The page to go to from a form.
    then: str = ""
    # The trip that it began.
    trip: Trip | None = None


@dataclass(frozen=True)
class Anyway:
    """How the crew can insist: the button's words, and the fields to send in place of the first ones."""

    label: str
    fields: dict[str, str] = field(default_factory=dict)
    # Otherwise it keeps the time of the first press.
    is_new_press: bool = False


class Overtaken(Conflict):
    """Something has happened since the phone last heard, and the crew must say whether the press still stands."""

    def __init__(self, message: str, anyway: Anyway) -> None:
        super().__init__(message)
        self.anyway = anyway


class Invalid(Refused):
    def __init__(self, form: BaseForm) -> None:
        problems = list(form.non_field_errors())
        problems += [f"{each.label}: {error}" for each in form for error in each.errors]
        first_field = next((each.name for each in form if each.errors), None)
        super().__init__(" ".join(map(str, problems)), first_field)


def require_valid(form: BaseForm) -> None:
    if not form.is_valid():
        raise Invalid(form)
