"""Runs any checklist that a profile describes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import takewhile
from typing import TypedDict, TypeVar

from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import Incident, Rules
from dispatch.incidents.services import record
from dispatch.profiles.schema import Procedure, Profile, Step
from dispatch.profiles.triggers import Firing
from dispatch.prompts import kinds
from dispatch.prompts import services as prompts
from dispatch.prompts.models import Prompt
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


class OccasionFields(TypedDict):
    center: Center
    incident: Incident | None
    rules_id: str
    is_drill: bool
    opened_at: datetime


def beginning(actor: User, center: Center, incident: Incident | None, is_drill: bool) -> OccasionFields:
    """Locks the center, and gives the fields that any occasion starts with."""
    access.require(actor, center)
    setup = CenterSetup.locked(center)
    if incident and incident.center_id != center.pk:
        raise Refused(f"Incident {incident} isn't {center}'s.", "incident")
    if incident and incident.is_drill:
        is_drill = True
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
    """Gives an open occasion afresh, in a transaction that holds its center's lock."""
    if actor:
        access.require(actor, occasion.center)
    with topics.atomic():
        CenterSetup.locked(occasion.center)
        occasion = type(occasion)._default_manager.get(pk=occasion.pk)
        if occasion.closed_at:
            raise Conflict(f"{occasion} has been closed.")
        yield occasion


def _overdue_prompt(run: ProcedureRun, step: Step, due_at: datetime) -> Prompt:
    key = f"run {run.pk} {step.id}"
    prompt = prompts.new(run.profile, due_at, center=run.center, run=run, key=key, name=kinds.OVERDUE.name)
    about = ", ".join(filter(None, [run.procedure.title, run.subject]))
    prompt.text = f"{about}: {step.overdue or step.text}"
    prompt.is_drill = run.is_drill
    return prompt


def _overdue_prompts(run: ProcedureRun, actor: User | None) -> Iterator[Prompt]:
    """Gives a prompt for each timed step, unless it was done, or the run was closed, in time."""
    done = run.done
    for step, due_at in run.deadlines(done):
        entry = done.get(step.id)
        settled_at = entry.at if entry else run.closed_at
        if settled_at and settled_at <= due_at:
            continue
        prompt = _overdue_prompt(run, step, due_at)
        prompt.answered_at = settled_at
        if entry:
            prompt.answer = "step done"
            prompt.answered_by_id = entry.actor_id
        elif run.closed_at:
            prompt.answer = "closed"
            prompt.answered_by = actor
        yield prompt


def save_and_log(
    run: ProcedureRun, actor: User | None, text: str, step: str = "", values: Mapping[str, str] | None = None
) -> None:
    run.save()
    StepDone.objects.create(run=run, actor=actor, step=step, text=text, values=values or {})
    now = timezone.now()
    wanted = list(_overdue_prompts(run, actor))
    prompts.keep(run.prompts.all(), wanted, now)
    live.show(run.center)


def named(profile: Profile, code: str) -> Procedure:
    procedure = profile.procedure(code)
    if procedure is None:
        known = ", ".join(each.code for each in profile.procedures) or "none"
        raise Refused(f"{profile.title} has no procedure “{code}”. It has: {known}.", "code")
    return procedure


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
    named(run.profile, code)
    same = ProcedureRun.objects.filter(
        center=center, code=code, subject=subject, incident=incident, is_drill=run.is_drill
    )
    if again := same.filter(closed_at=None, opened_at__gt=run.opened_at - DOUBLE_CLICK).first():
        return again
    save_and_log(run, actor, "Started")
    logbook.write(actor=actor, center=center, category="procedure", text=f"Started: {run}")
    if incident:
        _settle_reminders(actor, incident, code)
    return run


def _settle_reminders(actor: User, incident: Incident, code: str) -> None:
    """A reminder to start a procedure is answered by starting it."""
    for trigger in incident.triggers:
        if trigger.procedure == code and incident.prompts.filter(name=trigger.code, answered_at=None).exists():
            record.add(incident, actor, "answered", prompt=trigger.code)


def _run_for(incident: Incident, firing: Firing) -> ProcedureRun | None:
    runs = ProcedureRun.objects.filter(incident=incident, code=firing.trigger.alarm).order_by("pk")
    if not firing.is_further:
        return runs.first()
    unit = firing.cause.unit.lower()
    for run in runs:
        is_that_units = not unit or run.subject.lower().partition(" at ")[0] == unit
        was_over = run.closed_at is not None and run.closed_at < firing.cause.at
        if is_that_units and not was_over:
            return run
    return None


def raise_alarm(incident: Incident, firing: Firing) -> None:
    """Starts an incident's alarm once, and keeps its unit and place up to date as they become known."""
    code = firing.trigger.alarm
    subject = " at ".join(filter(None, [firing.cause.unit, incident.address]))[:200]
    run = _run_for(incident, firing)
    if run is None:
        run = ProcedureRun(center=incident.center, incident=incident, code=code, subject=subject)
        run.rules_id = incident.rules_id
        run.is_drill = incident.is_drill
        run.opened_at = timezone.now()
        save_and_log(run, None, f"Set off by incident {incident}")
        logbook.append(incident.center, None, f"Started: {run}", "procedure")
    elif not run.closed_at and subject != run.subject and (firing.cause.unit or not firing.is_further):
        run.subject = subject
        save_and_log(run, None, f"Now {subject or 'with no place'}")


def checked_values(step: Step, typed: Mapping[str, str]) -> dict[str, str]:
    values = {name: text.strip() for name, text in typed.items() if text.strip()}
    known = {field.name for field in step.fields}
    for name in values:
        if name not in known:
            raise Refused(f"This step has no field “{name}”.", name)
    for field in step.fields:
        value = values.get(field.name)
        if value is None:
            if field.required:
                raise Refused(f"{field.label} is required.", field.name)
        elif field.choices and value not in field.choices:
            raise Refused(f"{field.label} must be one of: {'; '.join(field.choices)}.", field.name)
    return values


def _is_double_click(run: ProcedureRun, actor: User, step: Step, values: dict[str, str]) -> bool:
    recent = run.entries.filter(step=step.id, at__gt=timezone.now() - DOUBLE_CLICK).order_by("-pk")
    # Values that have been replaced since are news again.
    standing = takewhile(lambda entry: entry.values == values, recent)
    return any(entry.actor_id == actor.pk for entry in standing)


def in_words(step: Step, values: dict[str, str]) -> str:
    answers = "; ".join(f"{field.label}: {values[field.name]}" for field in step.fields if field.name in values)
    return f"{step.text} {answers}".strip()


def do_step(*, actor: User, run: ProcedureRun, step: str, values: Mapping[str, str] | None = None) -> ProcedureRun:
    """If a colleague has just done the same step, both entries stand."""
    with working(actor, run) as run:
        found = next((each for each in run.procedure.steps if each.id == step), None)
        if found is None:
            raise Refused(f"There is no step “{step}”.", "step")
        if why := rules.why_not_yet(run.procedure, found, run.done):
            raise Conflict(why, "step")
        values = checked_values(found, values or {})
        if not _is_double_click(run, actor, found, values):
            save_and_log(run, actor, in_words(found, values), step, values)
        return run


def finish(run: ProcedureRun, actor: User, how: str) -> None:
    run.closed_at = timezone.now()
    save_and_log(run, actor, how)
    logbook.write(actor=actor, center=run.center, category="procedure", text=f"{how}: {run}")


def can_be_withdrawn(run: ProcedureRun) -> bool:
    return not run.done and not run.procedure.alarm


def close(*, actor: User, run: ProcedureRun, mistake: bool = False) -> ProcedureRun:
    with working(actor, run) as run:
        is_withdrawn = mistake and can_be_withdrawn(run)
        if not is_withdrawn:
            why = rules.why_still_open(run.procedure, run.done)
            if why:
                raise Conflict(why)
        how = "Closed as started by mistake" if mistake and not run.done else "Closed"
        finish(run, actor, how)
        return run
