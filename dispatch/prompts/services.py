"""Keeps prompts as rows, and sends ignored ones up to the supervisor."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from dispatch import live
from dispatch.profiles.schema import Profile
from dispatch.prompts import alerts, kinds
from dispatch.prompts.models import Prompt
from portal.accounts.models import User
from portal.alerts.services import tell
from portal.clock.rows import DueRows, if_any
from portal.live import topics
from portal.region.models import Center

KEPT_UP_TO_DATE = [
    "answered_at",
    "answered_by_id",
    "answer",
    "is_moot",
    "is_drill",
    "due_at",
    "escalate_at",
    "is_raised",
    "unit",
]
# A bulk update is one CASE with a branch for each row, which is slow when it is long.
UPDATE_BATCH = 100


def new(profile: Profile, due_at: datetime, **fields: object) -> Prompt:
    return Prompt(due_at=due_at, escalate_at=due_at + timedelta(minutes=profile.escalate_after_minutes), **fields)


def keep(stored: Iterable[Prompt], wanted: list[Prompt], now: datetime) -> list[Prompt]:
    """Makes the stored prompts match the wanted ones, and gives those that have just fallen due unanswered."""
    old = {prompt.key: prompt for prompt in stored}
    added: list[Prompt] = []
    raised: list[Prompt] = []
    changed: defaultdict[tuple[str, ...], list[Prompt]] = defaultdict(list)
    for prompt in wanted:
        prompt.is_raised = prompt.due_at <= now or bool(prompt.answered_at)
        known = old.pop(prompt.key, None)
        if _has_just_fallen_due(prompt, known):
            raised.append(prompt)
        if known is None:
            added.append(prompt)
        elif fields := _changed_fields(prompt, known):
            prompt.pk = known.pk
            changed[fields].append(prompt)
    Prompt.objects.bulk_create(added)
    # Only the fields that changed, so that an answer given meanwhile stands.
    for fields, prompts in changed.items():
        Prompt.objects.bulk_update(prompts, fields, batch_size=UPDATE_BATCH)
    _withdraw(list(old.values()), now)
    return raised


def mark_done(prompt: Prompt, actor: User) -> None:
    """Settles a prompt that has no incident whose log could hold the answer."""
    unsettled = Prompt.objects.filter(pk=prompt.pk)
    unsettled.update(answered_at=timezone.now(), answered_by=actor, answer=kinds.DONE.code, is_raised=True)
    live.show(prompt.center)


def _is_done(known: Prompt) -> bool:
    """Whether it was answered on the console, which no event or step records."""
    return known.answer == kinds.DONE.code


def _has_just_fallen_due(prompt: Prompt, known: Prompt | None) -> bool:
    if known and (known.is_raised or _is_done(known)):
        return False
    return prompt.is_raised and not prompt.answered_at


def _changed_fields(prompt: Prompt, known: Prompt) -> tuple[str, ...]:
    fields = ["unit"] if _is_done(known) else KEPT_UP_TO_DATE
    return tuple(name for name in fields if getattr(prompt, name) != getattr(known, name))


def _withdraw(unwanted: list[Prompt], now: datetime) -> None:
    """Deletes prompts that are no longer wanted, but keeps one that was raised as the record."""
    if unraised := [prompt.pk for prompt in unwanted if not prompt.is_raised]:
        Prompt.objects.filter(pk__in=unraised).delete()
    if moot := [prompt.pk for prompt in unwanted if prompt.is_raised and not prompt.is_moot]:
        Prompt.objects.filter(pk__in=moot).update(is_moot=True, answered_at=now, answer="Not due after all")


def _due_on_no_incident(now: datetime) -> QuerySet[Prompt]:
    return Prompt.objects.filter(is_raised=False, due_at__lte=now, incident=None)


@if_any(_due_on_no_incident)
def raise_others(now: datetime) -> None:
    """Raises the prompts of procedures and read-outs. An incident raises its own."""
    due = _due_on_no_incident(now)
    centers = Center.objects.filter(pk__in=due.values("center"))
    rows = DueRows("Raise procedures' and read-outs' prompts", centers, now)
    for center in rows.ready:
        with rows.isolated(center.pk), topics.atomic():
            due.filter(center=center).update(is_raised=True)
            live.show(center)


def _ignored(now: datetime) -> QuerySet[Prompt]:
    return Prompt.objects.filter(answered_at=None, is_raised=True, is_escalated=False, escalate_at__lte=now)


@if_any(_ignored)
def escalate(now: datetime) -> None:
    ignored = _ignored(now)
    rows = DueRows("Escalate ignored prompts", ignored, now)
    for prompt in rows.ready.select_related("center")[:100]:
        with rows.isolated(prompt.pk), topics.atomic():
            if ignored.filter(pk=prompt.pk).update(is_escalated=True):
                tell(prompt.center, alerts.ignored(prompt), managers=True)
                live.show(prompt.center)
