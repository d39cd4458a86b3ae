"""The commands that choose, hand over and close an incident."""

from django.urls import reverse

from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine, in_brief
from dispatch.incidents.rules.hand_overs import closing_warning
from dispatch.incidents.services import actions, transport
from dispatch.incidents.services.actions.hand_overs import require_can_be_handed
from dispatch.incidents.services.actions.incidents import checked_disposition, default_disposition
from portal.core.errors import Refused
from portal.region.models import Center
from portal.region.rules import fold


def show(line: TypedLine) -> Outcome:
    """Selects an incident by its number, or by a unit that is on it."""
    response = line.response("") if line.words else None
    if line.words and response is None:
        raise line.no_unit()
    incident = response.incident if response else line.incident()
    line.intend(f"Select {in_brief(incident)}.")
    return Outcome(incident=incident)


def close(line: TypedLine) -> Outcome:
    if line.rest.upper() not in line.profile.every_disposition:
        unit = line.take_unit(line.roster_names)
        if unit:
            raise Refused(f"That would close the whole incident. To release only {unit}, make it available.")
        if line.words and line.state.open.filter(number__iendswith=line.words[0]).exists():
            raise Refused(f"To name an incident, put # before its number: #{line.words[0]}.")
    incident = line.incident()
    lacks_disposition = incident.profile.dispositions and not line.words and not default_disposition(incident)
    if lacks_disposition or transport.under_way(incident):
        return Outcome(f"Open the form to close {in_brief(incident)}.", reverse("close-incident", args=[incident.pk]))
    disposition = checked_disposition(incident, line.rest[:100])
    on_it = ", ".join(str(response) for response in incident.responses.filter(is_active=True))
    releases = f"That releases {on_it}." if on_it else ""
    line.intend(f"Close {in_brief(incident)}.", f"{releases} {closing_warning(incident)}".strip())
    actions.close(actor=line.actor, incident=incident, disposition=disposition)
    return Outcome(f"{incident}: closed.")


def hand_over(line: TypedLine) -> Outcome:
    incident = line.incident()
    to = _center(line)
    require_can_be_handed(incident, to)
    line.intend(f"Hand {in_brief(incident)} to {to}.")
    actions.hand_over(actor=line.actor, incident=incident, to=to)
    return Outcome(f"Handed {incident} to {to}. It stays yours until they acknowledge it.")


def _center(line: TypedLine) -> Center:
    typed = fold(line.rest)
    centers = list(Center.objects.all())
    found = [each for each in centers if fold(each.slug) == typed] or [
        each for each in centers if typed in fold(each.name)
    ]
    if not typed or len(found) != 1:
        names = ", ".join(each.slug for each in found or centers if each != line.center)
        raise Refused(f"Say which center: {names}.")
    return found[0]
