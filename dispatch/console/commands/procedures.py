"""What procedures and the logbook add to the console's command line."""

from django.urls import reverse

from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.sop.services import logbook, procedures
from portal.core.errors import Refused


def start(line: TypedLine) -> Outcome:
    if not line.words:
        return Outcome(go_to=reverse("procedures", args=[line.center.slug]))
    code = line.words.pop(0)
    is_drill = line.take_last_word("drill")
    incident = line.incident() if line.number else None
    subject = line.rest[:200]
    run = procedures.start(
        actor=line.actor, center=line.center, code=code.lower(), subject=subject, incident=incident, is_drill=is_drill
    )
    return Outcome(go_to=run.get_absolute_url())


def write(line: TypedLine) -> Outcome:
    if not line.words:
        raise Refused("LOG needs the entry's text.")
    entry = logbook.write(actor=line.actor, center=line.center, text=line.rest)
    return Outcome(f"{entry} is in the logbook.")
