"""What mass casualties add to the console's command line."""

from django.urls import reverse
from django.utils.http import urlencode

from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine


def declare(line: TypedLine) -> Outcome:
    """Opens the form with what was typed. Hospitals will be alerted, so it is always shown first."""
    given: dict[str, str | int] = {}
    if line.words and line.words[0].isdecimal():
        given["patient_count"] = line.words.pop(0)
    given["location"] = line.rest
    if line.number:
        incident = line.incident()
        given["incident"] = incident.pk
        given["location"] = line.rest or incident.address
    page = reverse("declare-mci", args=[line.center.slug])
    return Outcome(go_to=f"{page}?{urlencode(given)}")
