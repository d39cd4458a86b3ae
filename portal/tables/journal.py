"""Notes what an import adds and changes, so that it can be undone."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model

from portal.accounts.models import User
from portal.tables.models import Import, ImportStep


def values_of(record: Model) -> dict[str, Any]:
    """Its fields, as JSON holds them."""
    values = {field.attname: getattr(record, field.attname) for field in record._meta.concrete_fields}
    return json.loads(json.dumps(values, cls=DjangoJSONEncoder))


class Journal:
    def __init__(self, title: str, file_name: str, actor: User | None) -> None:
        self.record = Import(title=title, file_name=file_name[-255:], actor=actor, scope=actor.scope if actor else [])
        self._steps: dict[type[Model], ImportStep] = {}

    def _step(self, model: type[Model]) -> ImportStep:
        if model not in self._steps:
            self._steps[model] = ImportStep(model=model._meta.label)
        return self._steps[model]

    def note_added(self, model: type[Model], keys: Iterable[int]) -> None:
        for key in keys:
            self._step(model).added[str(key)] = None

    def note_values(self, record: Model, *names: str) -> None:
        """Notes a record that was added, with the fields in which a later edit keeps it from being undone."""
        values = values_of(record)
        self._step(type(record)).added[str(record.pk)] = {name: values[name] for name in names}

    @contextmanager
    def noting(self, record: Model) -> Iterator[None]:
        """Goes around the saving of one record."""
        model = type(record)
        stored = None if record._state.adding else model._default_manager.filter(pk=record.pk).first()
        yield
        # Read again, since a long import's own copy may be out of date in the fields that it didn't save.
        after = values_of(model._default_manager.get(pk=record.pk) if stored else record)
        if stored is None:
            self._step(model).added[str(record.pk)] = after
            return
        before = values_of(stored)
        if changed := {name: [before[name], after[name]] for name in after if before[name] != after[name]}:
            self._step(model).changed[str(record.pk)] = changed

    def save(self) -> None:
        """Call this last in each transaction that wrote. An import that changes nothing is never listed."""
        if self._steps and self.record.pk is None:
            self.record.save()
        for step in self._steps.values():
            step.part_of = self.record
            step.save()
        self._steps.clear()

    def finish(self, summary: str) -> None:
        Import.objects.filter(pk=self.record.pk).update(summary=summary)
