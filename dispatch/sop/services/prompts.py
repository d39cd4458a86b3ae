"""Keeps prompts as rows, and sends ignored ones up to the supervisor."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.urls import reverse

from dispatch import live
from dispatch.sop.models import Prompt
from dispatch.sop.schema import Profile
from portal.alerts.kinds import Alert
from portal.alerts.services import tell
from portal.formats import when
from portal.live import topics
from portal.region.models import Center

ANSWER = ["answered_at", "answered_by_id", "answer", "is_moot", "is_drill", "due_at", "escalate_at"]


def new(profile: Profile, due_at: datetime, **fields: object) -> Prompt:
    return Prompt(due_at=due_at, escalate_at=due_at + timedelta(minutes=profile.escalate_after_minutes), **fields)


def keep(stored: Iterable[Prompt], wanted: list[Prompt], now: datetime) -> list[Prompt]:
    """Makes the stored prompts match the wanted ones, and gives those that have just fallen due unanswered."""
    old, raised = {prompt.key: prompt for prompt in stored}, []
    for prompt in wanted:
        known = old.pop(prompt.key, None)
        if known and known.answer == "done":
            continue  # Answered on the console, which no event or step records.
        prompt.is_raised = prompt.due_at <= now or bool(prompt.answered_at)
        if prompt.is_raised and not prompt.answered_at and not (known and known.is_raised):
            raised.append(prompt)
        if known is None:
            prompt.save()
        elif changes := {
            n: getattr(prompt, n) for n in [*ANSWER, "is_raised"] if getattr(prompt, n) != getattr(known, n)
        }:
            Prompt.objects.filter(pk=known.pk).update(**changes)
    for prompt in old.values():
        if not prompt.is_raised:
            prompt.delete()
        elif not prompt.is_moot:
            Prompt.objects.filter(pk=prompt.pk).update(is_moot=True, answered_at=now, answer="Not due after all")
    return raised


def raise_others(now: datetime) -> None:
    """Those of procedures and read-outs. An incident raises its own."""
    due = Prompt.objects.filter(is_raised=False, due_at__lte=now, incident=None)
    for center in Center.objects.filter(pk__in=due.values("center")):
        with topics.atomic():
            due.filter(center=center).update(is_raised=True)
            live.show(center)


def escalate(now: datetime) -> None:
    ignored = Prompt.objects.filter(answered_at=None, is_raised=True, is_escalated=False, escalate_at__lte=now)
    for prompt in ignored.select_related("center")[:100]:
        with topics.atomic():
            if ignored.filter(pk=prompt.pk).update(is_escalated=True):
                title = "DRILL: " * prompt.is_drill + f"A prompt at {prompt.center} hasn't been answered"
                body = f"{prompt.unit} {prompt.name.replace('_', ' ')}, due {when(prompt.due_at)}.".strip()
                path = reverse("console", args=[prompt.center.slug])
                tell(prompt.center, Alert("prompt", title, body, path, {"prompt": prompt.pk}), managers=True)
                live.show(prompt.center)
