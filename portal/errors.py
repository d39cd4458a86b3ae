from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest


class Refused(Exception):
    """A rule said no and nothing changed. The message is written for the person who asked."""

    status = 400

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Conflict(Refused):
    """Refused because of how things stand now, not because of what was typed."""

    status = 409


@contextmanager
def shown_on(target: BaseForm | HttpRequest) -> Iterator[None]:
    """Turns a refusal into an error on a form, or into a message on the next page."""
    try:
        yield
    except Refused as refusal:
        if isinstance(target, BaseForm):
            target.add_error(refusal.field if refusal.field in target.fields else None, str(refusal))
        else:
            messages.error(target, str(refusal))
