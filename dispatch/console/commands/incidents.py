"""The commands that open and close an incident."""

from difflib import get_close_matches

from django.urls import reverse

from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.incidents.services import actions, transport
from dispatch.profiles.schema import Profile
from portal.core.errors import Refused


def new(line: TypedLine) -> Outcome:
    """Opens an incident from a type and an address, with an optional @box and !priority anywhere among them."""
    box = _marked(line, "@")
    urgency = _marked(line, "!")
    words = [word for word in line.words if word not in (box, urgency)]
    priority = urgency.removeprefix("!")
    if urgency and not line.profile.priority(priority):
        known = ", ".join(f"!{name}" for name in [*line.profile.classes, *line.profile.priorities])
        raise Refused(f"“{urgency}” isn't a class or a priority. Try {known}.")
    if len(words) < 2:
        return Outcome(go_to=reverse("new-incident", args=[line.center.slug]))
    type, *address = words
    _check_type(line.profile, type)
    incident = actions.open_incident(
        actor=line.actor,
        center=line.center,
        type=type[:100],
        address=" ".join(address)[:200],
        box=box.removeprefix("@")[:30],
        priority=priority,
    )
    return Outcome(f"Opened {incident}.")


def _marked(line: TypedLine, mark: str) -> str:
    return next((word for word in line.words if word.startswith(mark)), "")


def _check_type(profile: Profile, typed: str) -> None:
    if profile.types and not profile.type(typed):
        codes = [type.code for type in profile.types]
        closest = ", ".join(get_close_matches(typed.upper(), codes, n=5, cutoff=0.3) or codes[:5])
        raise Refused(f"“{typed}” isn't an incident type. The closest: {closest}. NEW alone opens a form with all.")


def close(line: TypedLine) -> Outcome:
    if line.rest.upper() not in line.profile.every_disposition:
        unit = line.take_unit(line.roster_names)
        if unit:
            raise Refused(f"That would close the whole incident. To release only {unit}, make it available.")
    incident = line.incident()
    lacks_disposition = incident.profile.dispositions and not line.words
    if lacks_disposition or transport.under_way(incident):
        return Outcome(go_to=reverse("close-incident", args=[incident.pk]))
    actions.close(actor=line.actor, incident=incident, disposition=line.rest[:100])
    return Outcome(f"{incident}: closed.")
