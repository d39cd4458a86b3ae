"""Undoes an import: what it changed returns, and what it added goes. What has been used since is named and kept."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from graphlib import TopologicalSorter
from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import BooleanField, Field, Model, QuerySet
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils import timezone
from django.utils.text import capfirst

from portal.accounts import audit
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.core.extensions import ExtensionPoint
from portal.core.formats import counted, full_when
from portal.core.logs import LogEntry
from portal.live import topics
from portal.region import services
from portal.region.models import Coded
from portal.tables.journal import values_of
from portal.tables.models import Import, ImportStep

MOST_KEPT_NAMED = 200
MOST_EXAMPLES = 6
# Records to a transaction, so that a long undoing never holds up a status change.
BATCH = 300
REMOVED = "removed"
PUT_BACK = "put back"
KEPT = "kept"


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
    # What people call one and several, if the model's own name isn't that.
    nouns: tuple[str, str] | None = None
    # Why a record stays when one of these links to it.
    as_use: str = ""
    # Why one stays when it has been edited, if naming its fields wouldn't say.
    if_edited: str = ""
    # What to know before any goes.
    warning: str = ""
    # Its link to its owner. Where one import added both, they go or stay together.
    part_of: str = ""
    # A deleted record that stays as a row isn't kept for the edits that deleted it.
    is_deleted: Callable[[Any], bool] = lambda record: False

    def counted(self, number: int) -> str:
        meta = self.model._meta
        return counted(number, *(self.nouns or (str(meta.verbose_name), str(meta.verbose_name_plural))))

    def heading(self, record: Model) -> str:
        """A rule that has its own nouns gives whole names."""
        if self.nouns:
            return self.name(record)
        return f"{capfirst(self.model._meta.verbose_name)} {self.name(record)}"


UNDO_RULES = ExtensionPoint[UndoRule]()


def imports(viewer: User) -> QuerySet[Import]:
    everything = Import.objects.select_related("actor", "undone_by")
    return everything if viewer.is_admin else everything.filter(actor=viewer)


def may_undo(actor: User, record: Import) -> bool:
    return actor.is_admin or (record.actor == actor and set(record.scope) <= set(actor.scope))


def _require_undoable(actor: User | None, record: Import) -> None:
    if actor and not may_undo(actor, record):
        raise PermissionDenied("Only an administrator can undo that import, since your roles have changed.")
    if record.undone_at:
        raise Conflict(f"That import was undone on {full_when(record.undone_at)}.")


def foresee(*, actor: User | None, record: Import) -> "Outcome":
    """What undoing it now would come to. Nothing is changed, and no lock is held for longer than a batch."""
    _require_undoable(actor, record)
    if sum(len(step.added) + len(step.changed) for step in record.steps.iterator(20)) > BATCH:
        return _Forecast(record).run()
    undoing = _Undoing(record)
    with _rolled_back():
        undoing.run()
    return undoing.outcome


def undo(*, actor: User | None, record: Import) -> Import:
    """If it is interrupted, running it again finishes it."""
    _require_undoable(actor, record)
    undoing = _Undoing(record).run()
    with topics.atomic():
        outcome = {"undo_summary": undoing.summary, "kept": undoing.kept}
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
        links = {each.related_model for each in apps.get_model(label)._meta.concrete_fields}
        sorter.add(label, *(other for other in labels - {label} if apps.get_model(other) in links))
    return list(sorter.static_order())[::-1]


def _batches(keys: list[str]) -> Iterator[list[str]]:
    return (keys[start : start + BATCH] for start in range(0, len(keys), BATCH))


class _RollBack(Exception):
    pass


@contextmanager
def _rolled_back() -> Iterator[None]:
    with suppress(_RollBack), topics.atomic():
        yield
        raise _RollBack


@dataclass
class Tally:
    """The records of one kind that came to the same end."""

    rule: UndoRule
    end: str
    number: int = 0
    examples: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return self.rule.counted(self.number)

    @property
    def unnamed(self) -> int:
        return self.number - len(self.examples)


class Outcome:
    """What an undoing came to, or would."""

    def __init__(self) -> None:
        self._tallies: dict[tuple[type[Model], str], Tally] = {}
        # A line for each of the first records that stay.
        self.kept: list[str] = []

    def count(self, record: Model, end: str) -> None:
        rule = _rule(type(record))
        tally = self._tallies.setdefault((rule.model, end), Tally(rule, end))
        tally.number += 1
        if end != KEPT and len(tally.examples) < MOST_EXAMPLES:
            tally.examples.append(rule.name(record))

    def keep(self, record: Model, why: str) -> None:
        self.count(record, KEPT)
        if len(self.kept) < MOST_KEPT_NAMED:
            self.kept.append(f"{_rule(type(record)).heading(record)}: {why}.")

    def _ending(self, end: str) -> list[Tally]:
        return [tally for tally in self._tallies.values() if tally.end == end]

    @property
    def removed(self) -> list[Tally]:
        return self._ending(REMOVED)

    @property
    def put_back(self) -> list[Tally]:
        return self._ending(PUT_BACK)

    @property
    def kept_unnamed(self) -> int:
        return sum(tally.number for tally in self._ending(KEPT)) - len(self.kept)

    @property
    def warnings(self) -> list[str]:
        return [tally.rule.warning for tally in self.removed if tally.rule.warning]

    @property
    def summary(self) -> str:
        parts = [f"{tally} {tally.end}" for tally in [*self.removed, *self.put_back, *self._ending(KEPT)]]
        return f"{capfirst(', '.join(parts))}." if parts else "Nothing of it was left."


@dataclass
class _Done:
    """What one transaction came to."""

    removed: list[Model] = field(default_factory=list)
    # Each with the fields that returned.
    restored: list[tuple[Model, list[str]]] = field(default_factory=list)
    # Each with the reason.
    kept: list[tuple[Model, str]] = field(default_factory=list)


_Act = Callable[[ImportStep, QuerySet[Any]], _Done]


class _Undoing:
    def __init__(self, record: Import) -> None:
        self.record = record
        self.outcome = Outcome()
        self._added = cache(self._read_added)
        self._changed_later = cache(self._read_changed_later)

    def run(self) -> Outcome:
        steps = self.record.steps.order_by("-pk")
        for step in steps.exclude(changed={}).iterator(20):
            for keys in _batches(list(step.changed)):
                self._attempt(self._restore, step, keys)
        for label in _dependents_first(set(steps.values_list("model", flat=True))):
            for step in steps.filter(model=label).iterator(20):
                for keys in _batches(list(step.added)):
                    self._attempt(self._remove, step, keys)
        return self.outcome

    def _read_added(self, label: str) -> dict[str, Any]:
        return {key: given for step in self.record.steps.filter(model=label) for key, given in step.added.items()}

    def _read_changed_later(self, label: str) -> set[str]:
        """An import that has been undone has no steps."""
        later = ImportStep.objects.filter(part_of__gt=self.record.pk, model=label)
        return {key for changed in later.values_list("changed", flat=True) for key in changed}

    def _attempt(self, act: _Act, step: ImportStep, keys: list[str]) -> None:
        """If an app refuses the batch, as for a hospital on divert, each of its records is tried alone."""
        records = apps.get_model(step.model)._default_manager.filter(pk__in=keys)
        try:
            done = self._carry_out(act, step, records)
        except Refused as refusal:
            if len(keys) > 1:
                for key in keys:
                    self._attempt(act, step, [key])
                return
            done = _Done(kept=[(record, str(refusal).rstrip(".")) for record in records])
        self._count(done)

    def _carry_out(self, act: _Act, step: ImportStep, records: QuerySet[Any]) -> _Done:
        with topics.atomic():
            list(records.select_for_update().values_list("pk"))
            done = act(step, records)
            services.tell_apps()
        return done

    def _count(self, done: _Done) -> None:
        for record in done.removed:
            self.outcome.count(record, REMOVED)
        for record, _ in done.restored:
            # One that the import added and then changed is counted once, when it goes or stays.
            if str(record.pk) not in self._added(record._meta.label):
                self.outcome.count(record, PUT_BACK)
        for record, why in done.kept:
            self.outcome.keep(record, why)

    def _restore(self, step: ImportStep, records: QuerySet[Any]) -> _Done:
        done = _Done()
        for record in records.all():
            now = values_of(record)
            changes = {name: pair for name, pair in step.changed[str(record.pk)].items() if name in now}
            untouched = {name: before for name, (before, after) in changes.items() if now[name] == after}
            edited = [name for name, pair in changes.items() if now[name] not in pair]
            if edited:
                done.kept.append((record, _edits_in_words(record, edited, "changed again afterwards")))
            elif untouched:
                _put_back(record, untouched)
                done.restored.append((record, list(untouched)))
        return done

    def _remove(self, step: ImportStep, records: QuerySet[Any]) -> _Done:
        rule = _rule(records.model)
        uses = self._links_to(records, rule)
        uses |= dict.fromkeys(rule.in_use(records, self.record.at).values_list("pk", flat=True), rule.why)
        changed_parts = self._changed_parts(records)
        done = _Done()
        for record in records.all():
            if self._goes_with_its_owner(record, rule):
                continue
            why = uses.get(record.pk, "")
            if not why and not rule.is_deleted(record):
                why = changed_parts.get(record.pk) or self._why_kept(record, step.added[str(record.pk)])
            if why:
                done.kept.append((record, why))
            else:
                done.removed.append(record)
        self._delete(step, records, done.removed)
        return done

    def _delete(self, step: ImportStep, records: QuerySet[Any], unused: list[Model]) -> None:
        rule = _rule(records.model)
        for record in unused:
            # History has no values noted, and is on no live screen.
            topics.touch(*rule.concerns(record), *([topics.REGION] if step.added[str(record.pk)] else []))
        records.filter(pk__in=[record.pk for record in unused]).delete()

    def _goes_with_its_owner(self, record: Model, rule: UndoRule) -> bool:
        if not rule.part_of:
            return False
        link: Any = record._meta.get_field(rule.part_of)
        return str(getattr(record, link.attname)) in self._added(link.related_model._meta.label)

    def _changed_parts(self, owners: QuerySet[Any]) -> dict[int, str]:
        """For each of the owners that has gained, lost or changed a part, why it stays."""
        changed: dict[int, str] = {}
        for rule in map(_rule, _rule(owners.model).takes_along):
            if rule.part_of:
                changed |= dict.fromkeys(self._owners_with_changes(owners, rule), rule.if_edited)
        return changed

    def _owners_with_changes(self, owners: QuerySet[Any], rule: UndoRule) -> Iterator[int]:
        link = f"{rule.part_of}_id"
        added = self._added(rule.model._meta.label)
        parts = {str(part.pk): part for part in rule.model._base_manager.filter(**{f"{link}__in": owners})}
        for key, part in parts.items():
            if key not in added or self._why_kept(part, added[key]):
                yield getattr(part, link)
        keys = set(owners.values_list("pk", flat=True))
        for key, given in added.items():
            if given and given[link] in keys and key not in parts:
                yield given[link]

    def _why_kept(self, record: Model, given: dict[str, Any] | None) -> str:
        if given is None:
            return "a later import changed it" if str(record.pk) in self._changed_later(record._meta.label) else ""
        now = values_of(record)
        if edited := [name for name, value in given.items() if now.get(name, value) != value]:
            return _edits_in_words(record, edited, "changed afterwards")
        return record.why_kept() if isinstance(record, Coded) else ""

    def _links_to(self, records: QuerySet[Any], rule: UndoRule) -> dict[int, str]:
        """For each of the records that another links to, why it stays."""
        uses: dict[int, str] = {}
        for relation in get_candidate_relations_to_delete(records.model._meta):
            link: Any = relation.field  # type: ignore[attr-defined]
            if link.model not in rule.takes_along:
                linking = link.model._base_manager.filter(**{f"{link.name}__in": records}).order_by()
                for key in self._linked(link, linking):
                    uses.setdefault(key, _use_in_words(link.model))
        return uses

    def _linked(self, link: Any, linking: QuerySet[Any]) -> set[int]:
        return set(linking.values_list(f"{link.name}__pk", flat=True).distinct())


class _Forecast(_Undoing):
    """Goes through an undoing that is too long for one transaction, remembering what it would have done."""

    def __init__(self, record: Import) -> None:
        super().__init__(record)
        self._gone = defaultdict[type[Model], set[int]](set)
        # For each kind of record and each key, the old values that would have returned.
        self._returned = defaultdict[type[Model], dict[int, dict[str, Any]]](dict)

    def _carry_out(self, act: _Act, step: ImportStep, records: QuerySet[Any]) -> _Done:
        if act == self._remove:
            return act(step, records)
        # Only trying it shows whether an app would refuse the old values.
        with _rolled_back():
            done = super()._carry_out(act, step, records)
        for record, names in done.restored:
            values = {name: getattr(record, name) for name in names}
            self._returned[records.model].setdefault(record.pk, {}).update(values)
        return done

    def _why_kept(self, record: Model, given: dict[str, Any] | None) -> str:
        for name, value in self._returned[type(record)].get(record.pk, {}).items():
            setattr(record, name, value)
        return super()._why_kept(record, given)

    def _delete(self, step: ImportStep, records: QuerySet[Any], unused: list[Model]) -> None:
        self._gone[records.model].update(record.pk for record in unused)

    def _linked(self, link: Any, linking: QuerySet[Any]) -> set[int]:
        gone = self._gone[link.model]
        returned = {pk for pk, values in self._returned[link.model].items() if link.attname in values}
        if not gone and not returned:
            return super()._linked(link, linking)
        pairs = linking.values_list("pk", f"{link.name}__pk").iterator()
        return {key for pk, key in pairs if pk not in gone and pk not in returned}


def _use_in_words(linking: type[Model]) -> str:
    holder: Any = linking._meta.auto_created or linking
    if phrase := _rule(holder).as_use:
        return phrase
    if issubclass(holder, LogEntry):
        return "it is in the log"
    if linking._meta.auto_created:
        return f"it is chosen in {holder._meta.verbose_name_plural}"
    return f"it has {holder._meta.verbose_name_plural}"


def _edits_in_words(record: Model, names: list[str], verb: str) -> str:
    if phrase := _rule(type(record)).if_edited:
        return phrase
    # The others follow from an edit, as a position does from a ZIP code, and are on no form.
    edited = [each for each in record._meta.concrete_fields if each.attname in names and each.editable]
    return f"its {', '.join(map(_label, edited))} {verb}" if edited else f"it was {verb}"


def _label(edited: "Field[Any, Any]") -> str:
    label = str(edited.verbose_name)
    return f"“{capfirst(label)}” setting" if isinstance(edited, BooleanField) else label


def _put_back(record: Model, values: dict[str, Any]) -> None:
    for name, value in values.items():
        setattr(record, name, value)
    try:
        record.full_clean(exclude=[each.name for each in record._meta.fields if getattr(record, each.attname) is None])
    except ValidationError as error:
        raise Refused(f"its old values no longer fit. {error.messages[0]}") from error
    record.save(update_fields=values)
    topics.touch(topics.REGION, *_rule(type(record)).concerns(record))
