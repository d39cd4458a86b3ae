"""What procedures and the logbook add to the console's command line."""

from django.urls import reverse

from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine, in_brief
from dispatch.profiles.schema import Step
from dispatch.sop import rules
from dispatch.sop.models import ProcedureRun
from dispatch.sop.queries import runs
from dispatch.sop.services import logbook, procedures
from portal.core.errors import Refused


def start(line: TypedLine) -> Outcome:
    """A procedure belongs to the incident that is named. Nobody chose the selected one for an alarm."""
    if not line.words:
        return Outcome("List the procedures.", go_to=reverse("procedures", args=[line.center.slug]))
    code = line.words.pop(0).lower()
    is_drill = line.take_last_word("drill")
    incident = line.incident() if line.number else None
    subject = line.rest[:200]
    procedure = procedures.named(incident.profile if incident else line.profile, code)
    about = [procedure.title, subject, f"on {in_brief(incident)}" if incident else "", "as a drill" if is_drill else ""]
    repeat = _repeat_warning(line, code, subject) if procedure.alarm and not is_drill else ""
    warning = f"That sounds the alarm. {repeat}".strip() if procedure.alarm else ""
    line.intend(f"Start: {', '.join(filter(None, about))}.", warning)
    run = procedures.start(
        actor=line.actor, center=line.center, code=code, subject=subject, incident=incident, is_drill=is_drill
    )
    return Outcome(repeat, go_to=run.get_absolute_url(), is_warning=bool(repeat))


def _repeat_warning(line: TypedLine, code: str, subject: str) -> str:
    sounded = runs(line.actor).filter(center=line.center, code=code, closed_at=None, is_drill=False)
    same = sounded.filter(subject__iexact=subject).first()
    return f"One is already open: {same}." if same else ""


def do_step(line: TypedLine) -> Outcome:
    """Takes a step's number, or END, then its answers with semicolons between them."""
    run = _run(line)
    word = line.words.pop(0).lower() if line.words else ""
    if word == "end":
        return _close(line, run)
    steps = dict(enumerate(run.procedure.steps, start=1))
    if not word.isdecimal() or int(word) not in steps:
        return Outcome(f"Open {run}. To do a step, add its number.", go_to=run.get_absolute_url())
    step = steps[int(word)]
    if why := rules.why_not_yet(run.procedure, step, run.done):
        raise Refused(why)
    values = procedures.checked_values(step, _answers(step, line.rest))
    line.intend(f"{run}, step {word}: {procedures.in_words(step, values)}")
    procedures.do_step(actor=line.actor, run=run, step=step.id, values=values)
    return Outcome(go_to=run.get_absolute_url())


def _close(line: TypedLine, run: ProcedureRun) -> Outcome:
    if why := rules.why_still_open(run.procedure, run.done):
        raise Refused(why)
    line.intend(f"Close {run}.")
    procedures.close(actor=line.actor, run=run)
    return Outcome(f"Closed {run}.")


def _run(line: TypedLine) -> ProcedureRun:
    """The one in the pane, or else the only alarm that is sounding or open, or else the only one that is open."""
    open_runs = list(runs(line.actor).filter(center=line.center, closed_at=None))
    if pk := line.selected_id("procedure"):
        found = [run for run in open_runs if run.pk == pk]
    else:
        alarms = [run for run in open_runs if run.procedure.alarm]
        found = [run for run in alarms if run.is_sounding] or alarms or open_runs
    if len(found) != 1:
        raise Refused("Open the procedure first." if found else "That procedure isn't open.")
    return found[0]


def _answers(step: Step, typed: str) -> dict[str, str]:
    if typed and not step.fields:
        raise Refused("That step takes no answer.")
    given = [text.strip() for text in typed.split(";", maxsplit=len(step.fields) - 1)]
    return {field.name: _choice(field.choices, text) for field, text in zip(step.fields, given, strict=False)}


def _choice(choices: list[str], typed: str) -> str:
    """A choice may be given by any part of it that no other has."""
    found = [each for each in choices if each.lower() == typed.lower()]
    found = found or [each for each in choices if typed and typed.lower() in each.lower()]
    return found[0] if len(found) == 1 else typed


def write(line: TypedLine) -> Outcome:
    if not line.words:
        raise Refused("LOG needs the entry's text.")
    line.intend("Write that in the logbook.")
    entry = logbook.write(actor=line.actor, center=line.center, text=line.rest)
    return Outcome(f"{entry} is in the logbook.")
