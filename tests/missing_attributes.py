"""Fails a test whose page asks one of our objects for something that it lacks. A template takes that for "no"."""

import logging

import pytest
from django.template import VariableDoesNotExist

OUR_PACKAGES = ("portal.", "divert.", "dispatch.")
# A shared template asks several kinds of thing for these, and only some have them.
OPTIONAL = {
    "PatchForm": {"opened_at", "outside_unit", "shown"},
    "MomentForm": {"presets"},
    "CasualtyEvent": {"is_struck", "key", "recorded_late"},
    "ComplaintStep": {"is_struck", "key", "recorded_late"},
    "AuthorityEvent": {"phoned_in_by"},
    "SessionStore": {"device", "unit"},
}


class Lookups(logging.Handler):
    def __init__(self):
        super().__init__()
        self.missing = set()

    def emit(self, record):
        error = record.exc_info and record.exc_info[1]
        if not isinstance(error, VariableDoesNotExist):
            return
        name, asked = error.params
        kind = type(asked)
        if kind.__module__.startswith(OUR_PACKAGES) and name not in OPTIONAL.get(kind.__name__, ()):
            self.missing.add(f"{kind.__name__}.{name}")


@pytest.fixture(autouse=True)
def no_missing_attributes(monkeypatch):
    lookups = Lookups()
    logger = logging.Logger("lookups")
    logger.addHandler(lookups)
    monkeypatch.setattr("django.template.base.logger", logger)
    yield lookups
    assert not lookups.missing, "A template asked for these"
