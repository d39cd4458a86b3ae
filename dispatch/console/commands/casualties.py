"""What mass casualties add to the console's command line."""

from typing import TYPE_CHECKING

from django.urls import reverse
from django.utils.http import urlencode

from dispatch.console.commands.outcome import Outcome

if TYPE_CHECKING:
    from dispatch.console.commands.line import CommandLine


def declare(line: "CommandLine") -> Outcome:
    """Hospitals will be alerted, so the form is always shown first."""
    given: dict[str, str | int] = (
        {"patient_count": line.words.pop(0)} if line.words and line.words[0].isdecimal() else {}
    )
    given["location"] = line.rest
    if line.number:
        incident = line.incident()
        given |= {"incident": incident.pk, "location": line.rest or incident.address}
    return Outcome(go_to=f"{reverse('declare-mci', args=[line.center.slug])}?{urlencode(given)}")
