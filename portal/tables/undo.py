"""Undoes an import: what it changed returns, and what it added goes. What has been used since is named and kept."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from graphlib import TopologicalSorter
from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Model, QuerySet
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils import timezone
from django.utils.text import capfirst

from portal.accounts import audit
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.core.extensions import ExtensionPoint
from portal.core.formats import counted, full_when, words
from portal.live import topics
from portal.region import services
from portal.region.models import Coded
from portal.tables.journal import values_of
from portal.tables.models import Import, ImportStep

MOST_KEPT_NAMED = 200
# Records to a transaction, so that a long undoing never holds up a status change.
BATCH = 300


@dataclass(frozen=True)
class UndoRule:
    """What is special about removing one kind of record. With no rule, it is in use if any other links to it."""

    model: type[Model]
    # Given some records and the time of their import: those that are in use in a way that no link shows.
    in_use: Callable[[QuerySet[Any], datetime], QuerySet[Any]] = lambda records, since: records.none()
    why: str = ""
    # Kinds of record whose links to it aren't a use, and that go with it.
    takes_along: tuple[type[Model], ...] = ()
    # The topics to touch when one changes or goes.
    concerns: Callable[[Any], list[str]] = lambda record: []
    name: Callable[[Any], str] = str


UNDO_RULES = ExtensionPoint[UndoRule]()


def imports(viewer: User) -> QuerySet[Import]:
    everything = Import.objects.select_related("actor", "undone_by")
    return everything if viewer.is_admin else everything.filter(actor=viewer)


def may_undo(actor: User, record: Import) -> bool:
    return actor.is_admin or (record.actor == actor and set(record.scope) <= set(actor.scope))


def undo(*, actor: User | None, record: Import) -> Import:
    """If it is interrupted, running it again finishes it."""
    if actor and not may_undo(actor, record):
        raise PermissionDenied("Only an administrator can undo that import, since your roles have changed.")
    if record.undone_at:
        raise Conflict(f"That import was undone on {full_when(record.undone_at)}.")
    undoing = _Undoing(record)
    undoing.run()
    with topics.atomic():
        outcome = {"undo_summary": undoing.summary, "kept": undoing.kept[:MOST_KEPT_NAMED]}
        if Import.objects.filter(pk=record.pk, undone_at=None).update(
            undone_at=timezone.now(), undone_by=actor, **outcome
        ):
            record.steps.all().delete()
            audit.record(actor, f"Undid import {record.pk} ({record}): {undoing.summary}")
    record.refresh_from_db()
    return record


def _rule(model: type[Model]) -> UndoRule:
    return next((rule for rule in UNDO_RULES if rule.model is model), UndoRule(model))


def _dependents_first(labels: set[str]) -> list[str]:
    sorter = TopologicalSorter[str]()
    for label in sorted(labels):
        links = {field.related_model for field in apps.get_model(label)._meta.concrete_fields}
        sorter.add(label, *(other for other in labels - {label} if apps.get_model(other) in links))
    return list(sorter.static_order())[::-1]


def _batches(keys: list[str]) -> Iterator[list[str]]:
    return (keys[start : start + BATCH] for start in range(0, len(keys), BATCH))


@dataclass
class _Done:
    """What one transaction came to."""

    removed: int = 0
    restored: int = 0
    kept: tuple[tuple[Model, str], ...] = ()


class _Undoing:
    def __init__(self, record: Import) -> None:
        self.record = record
        # By the kind of record, and what became of it.
        self.counts = Counter[tuple[type[Model], str]]()
        self.kept: list[str] = []

    @property
    def summary(self) -> str:
        parts = [
            f"{counted(number, str(model._meta.verbose_name), str(model._meta.verbose_name_plural))} {outcome}"
            for (model, outcome), number in self.counts.items()
            if number
        ]
        return f"{capfirst(', '.join(parts))}." if parts else "Nothing of it was left."

    def run(self) -> None:
        steps = self.record.steps.order_by("-pk")
        for step in steps.exclude(changed={}).iterator(20):
            for keys in _batches(list(step.changed)):
                self._attempt(self._restore, step, keys)
        for label in _dependents_first(set(steps.values_list("model", flat=True))):
            for step in steps.filter(model=label).iterator(20):
                for keys in _batches(list(step.added)):
                    self._attempt(self._remove, step, keys)

    def _attempt(self, act: Callable[[ImportStep, QuerySet[Any]], _Done], step: ImportStep, keys: list[str]) -> None:
        """If an app refuses the batch, as for a hospital on divert, each of its records is tried alone."""
        model = apps.get_model(step.model)
        records = model._default_manager.filter(pk__in=keys)
        try:
            with topics.atomic():
                list(records.select_for_update().values_list("pk"))
                done = act(step, records)
                services.tell_apps()
        except Refused as refusal:
            if len(keys) > 1:
                for key in keys:
                    self._attempt(act, step, [key])
                return
            done = _Done(kept=tuple((record, str(refusal).rstrip(".")) for record in records))
        self._count(model, done)

    def _count(self, model: type[Model], done: _Done) -> None:
        self.counts[model, "removed"] += done.removed
        self.counts[model, "put back"] += done.restored
        self.counts[model, "kept"] += len(done.kept)
        for record, why in done.kept[: MOST_KEPT_NAMED - len(self.kept)]:
            self.kept.append(f"{capfirst(model._meta.verbose_name)} {_rule(model).name(record)}: {why}.")

    def _restore(self, step: ImportStep, records: QuerySet[Any]) -> _Done:
        done = _Done()
        for record in records.all():
            now = values_of(record)
            changes = {name: pair for name, pair in step.changed[str(record.pk)].items() if name in now}
            untouched = {name: before for name, (before, after) in changes.items() if now[name] == after}
            edited = [name for name, pair in changes.items() if now[name] not in pair]
            if edited:
                done.kept += ((record, f"its {_in_words(edited)} changed again afterwards"),)
            elif untouched:
                _put_back(record, untouched)
                done.restored += 1
        return done

    def _remove(self, step: ImportStep, records: QuerySet[Any]) -> _Done:
        rule = _rule(records.model)
        uses = _links_to(records, rule)
        uses |= dict.fromkeys(rule.in_use(records, self.record.at).values_list("pk", flat=True), rule.why)
        done = _Done()
        unused = []
        for record in records.all():
            given = step.added[str(record.pk)]
            if why := uses.get(record.pk) or _why_kept(record, given):
                done.kept += ((record, why),)
                continue
            unused.append(record.pk)
            # History has no values noted, and is on no live screen.
            topics.touch(*rule.concerns(record), *([topics.REGION] if given else []))
        records.filter(pk__in=unused).delete()
        done.removed = len(unused)
        return done


def _in_words(fields: list[str]) -> str:
    return ", ".join(words(name.removesuffix("_id")) for name in fields)


def _put_back(record: Model, values: dict[str, Any]) -> None:
    for name, value in values.items():
        setattr(record, name, value)
    try:
        record.full_clean(
            exclude=[field.name for field in record._meta.fields if getattr(record, field.attname) is None]
        )
    except ValidationError as error:
        raise Refused(f"its old values no longer fit. {error.messages[0]}") from error
    record.save(update_fields=values)
    topics.touch(topics.REGION, *_rule(type(record)).concerns(record))


def _links_to(records: QuerySet[Any], rule: UndoRule) -> dict[int, str]:
    """For each of the records that another links to, why it stays."""
    uses = {}
    for relation in get_candidate_relations_to_delete(records.model._meta):
        link: Any = relation.field  # type: ignore[attr-defined]
        if link.model not in rule.takes_along:
            linking = link.model._base_manager.filter(**{f"{link.name}__in": records}).order_by()
            holder = link.model._meta.auto_created or link.model
            for key in linking.values_list(f"{link.name}__pk", flat=True).distinct():
                uses[key] = f"it is used in {holder._meta.verbose_name_plural}"
    return uses


def _why_kept(record: Model, given: dict[str, Any] | None) -> str:
    if given is None:
        return ""
    now = values_of(record)
    if edited := [name for name, value in given.items() if now.get(name, value) != value]:
        return f"its {_in_words(edited)} changed afterwards"
    return record.why_kept() if isinstance(record, Coded) else ""
