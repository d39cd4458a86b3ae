"""Runs any checklist that a profile describes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from itertools import takewhile
from typing import Any, TypeVar

from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import Incident, Rules
from dispatch.prompts import services as prompts
from dispatch.sop import rules
from dispatch.sop.models import ProcedureRun, StepDone
from dispatch.sop.models.procedures import Occasion
from dispatch.sop.services import logbook
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center

Kind = TypeVar("Kind", bound=Occasion)
DOUBLE_CLICK = timedelta(seconds=10)


def beginning(actor: User, center: Center, incident: Incident | None, is_drill: bool) -> dict[str, Any]:
    """Locks the center, and gives the fields that any occasion starts with."""
    access.require(actor, center)
    setup = CenterSetup.locked(center)
    if incident and incident.center_id != center.pk:
        raise Refused(f"Incident {incident} isn't {center}'s.", "incident")
    is_drill = is_drill or bool(incident and incident.is_drill)
    rules_id = incident.rules_id if incident else Rules.pin(setup.sop)
    return {
        "center": center,
        "incident": incident,
        "rules_id": rules_id,
        "is_drill": is_drill,
        "opened_at": timezone.now(),
    }


@contextmanager
def working(actor: User | None, occasion: Kind) -> Iterator[Kind]:
    if actor:
        access.require(actor, occasion.center)
    with topics.atomic():
        CenterSetup.locked(occasion.center)
        occasion = type(occasion)._default_manager.get(pk=occasion.pk)
        if occasion.closed_at:
            raise Conflict(f"{occasion} has been closed.")
        yield occasion


def save_and_log(
    run: ProcedureRun, actor: User, text: str, step: str = "", values: Mapping[str, str] | None = None
) -> None:
    run.save()
    StepDone.objects.create(run=run, actor=actor, step=step, text=text, values=values or {})
    now, done, wanted = timezone.now(), run.done, []
    for each, due_at in rules.deadlines(run.procedure, run.opened_at, {name: entry.at for name, entry in done.items()}):
        due_at = max(due_at, run.delayed_until or due_at)
        settled_at = done[each.id].at if each.id in done else run.closed_at
        if settled_at is None or settled_at > due_at:
            prompt = prompts.new(
                run.profile, due_at, center=run.center, run=run, key=f"run {run.pk} {each.id}", name="overdue"
            )
            prompt.text, prompt.is_drill = f"{run.procedure.title}: {each.overdue or each.text}", run.is_drill
            if settled_at:
                prompt.answered_at, prompt.answer = settled_at, "step done" if each.id in done else "closed"
                prompt.answered_by_id = done[each.id].actor_id if each.id in done else actor.pk
            wanted.append(prompt)
    prompts.keep(run.prompts.all(), wanted, now)
    live.show(run.center)


@topics.atomic()
def start(
    *,
    actor: User,
    center: Center,
    code: str,
    subject: str = "",
    incident: Incident | None = None,
    is_drill: bool = False,
) -> ProcedureRun:
    run = ProcedureRun(code=code, subject=subject, **beginning(actor, center, incident, is_drill))
    if not run.profile.procedure(code):
        known = ", ".join(each.code for each in run.profile.procedures) or "none"
        raise Refused(f"{run.profile.title} has no procedure “{code}”. It has: {known}.", "code")
    same = ProcedureRun.objects.filter(
        center=center, code=code, subject=subject, incident=incident, is_drill=run.is_drill
    )
    if again := same.filter(closed_at=None, opened_at__gt=run.opened_at - DOUBLE_CLICK).first():
        return again
    save_and_log(run, actor, "Started")
    logbook.write(actor=actor, center=center, category="procedure", text=f"Started: {run}")
    return run


def do_step(*, actor: User, run: ProcedureRun, step: str, values: Mapping[str, str] | None = None) -> ProcedureRun:
    """If a colleague has just done the same step, both entries stand."""
    with working(actor, run) as run:
        if not (found := next((each for each in run.procedure.steps if each.id == step), None)):
            raise Refused(f"There is no step “{step}”.", "step")
        if why := rules.why_not_yet(run.procedure, found, run.done):
            raise Conflict(why, "step")
        values = {name: text.strip() for name, text in (values or {}).items() if text.strip()}
        for name in values.keys() - {field.name for field in found.fields}:
            raise Refused(f"This step has no field “{name}”.", name)
        for field in found.fields:
            if field.required and field.name not in values:
                raise Refused(f"{field.label} is required.", field.name)
            if field.choices and values.get(field.name, field.choices[0]) not in field.choices:
                raise Refused(f"{field.label} must be one of: {'; '.join(field.choices)}.", field.name)
        recent = run.entries.filter(step=step, at__gt=timezone.now() - DOUBLE_CLICK).order_by("-pk")
        # Values that have been replaced since are news again.
        standing = takewhile(lambda entry: entry.values == values, recent)
        if not any(entry.actor_id == actor.pk for entry in standing):
            said = "; ".join(f"{field.label}: {values[field.name]}" for field in found.fields if field.name in values)
            save_and_log(run, actor, f"{found.text} {said}".strip(), step, values)
        return run


def finish(run: ProcedureRun, actor: User, how: str) -> None:
    run.closed_at = timezone.now()
    save_and_log(run, actor, how)
    logbook.write(actor=actor, center=run.center, category="procedure", text=f"{how}: {run}")


def can_be_withdrawn(run: ProcedureRun) -> bool:
    return not run.done and not run.procedure.alarm


def close(*, actor: User, run: ProcedureRun, mistake: bool = False) -> ProcedureRun:
    with working(actor, run) as run:
        if not (mistake and can_be_withdrawn(run)) and (why := rules.why_still_open(run.procedure, run.done)):
            raise Conflict(why)
        finish(run, actor, "Closed as started by mistake" if mistake and not run.done else "Closed")
        return run
