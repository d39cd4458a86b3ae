"""What procedures and the logbook add to the console's command line."""

from typing import TYPE_CHECKING

from django.urls import reverse

from dispatch.console.commands.outcome import Outcome
from dispatch.sop.services import logbook, procedures
from portal.core.errors import Refused

if TYPE_CHECKING:
    from dispatch.console.commands.line import CommandLine


def start(line: "CommandLine") -> Outcome:
    if not line.words:
        return Outcome(go_to=reverse("procedures", args=[line.center.slug]))
    code, *words = line.words
    is_drill = bool(words) and words[-1].lower() == "drill" and bool(words.pop())
    incident = line.incident() if line.number else None
    subject = " ".join(words)[:200]
    run = procedures.start(
        actor=line.actor, center=line.center, code=code.lower(), subject=subject, incident=incident, is_drill=is_drill
    )
    return Outcome(go_to=run.get_absolute_url())


def write(line: "CommandLine") -> Outcome:
    if not line.words:
        raise Refused("LOG needs the entry's text.")
    return Outcome(f"{logbook.write(actor=line.actor, center=line.center, text=line.rest)} is in the logbook.")
