"""The commands that open, choose, hand over and close an incident."""

from difflib import get_close_matches

from django.urls import reverse

from dispatch.console.commands.natures import type_and_place
from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine, in_brief
from dispatch.incidents.services import actions, transport
from dispatch.incidents.services.actions.hand_overs import require_can_be_handed
from dispatch.incidents.services.actions.incidents import checked_disposition, default_disposition
from dispatch.profiles.circumstances import of_call
from dispatch.profiles.schema import Profile
from dispatch.units.models import Unit
from portal.core.errors import Refused
from portal.region.models import Center
from portal.region.rules import fold


def new(line: TypedLine) -> Outcome:
    """Opens an incident from a type and an address, with an optional @box and !priority anywhere among them."""
    profile = line.profile
    box = line.take_marked("@")[:30]
    priority = line.take_marked("!")
    if priority and not profile.priority(priority):
        known = ", ".join(f"!{name}" for name in [*profile.classes, *profile.priorities])
        raise Refused(f"“!{priority}” isn't a class or a priority. Try {known}.")
    if not line.words:
        return Outcome("Open the form for a new incident.", go_to=reverse("new-incident", args=[line.center.slug]))
    type, line.words = type_and_place(profile, line.words)
    facts = {"type": type[:100], "address": line.rest[:200], "box": box, "priority": priority}
    if is_alarm(profile, type):
        facts |= _unit_in_trouble(line)
    elif not line.words:
        raise Refused(f"Say where the {_title(profile, type)} is. If that has no number, put a comma before it.")
    warning = _doubt(profile, type, priority)
    line.intend(f"Open {_summary(profile, facts)}.", warning)
    incident = actions.open_incident(actor=line.actor, center=line.center, **facts)
    return Outcome(f"Opened {incident}. {warning}".strip(), is_warning=bool(warning), incident=incident)


def _title(profile: Profile, type: str) -> str:
    listed = profile.type(type)
    return listed.name if listed else f"“{type}”"


def _summary(profile: Profile, facts: dict[str, str]) -> str:
    parts = [f"{_title(profile, facts['type'])} at {facts['address'] or 'a place not yet known'}"]
    if response_class := profile.response_class(facts["priority"]):
        parts.append(response_class.name)
    elif priority := profile.priority(facts["priority"]):
        parts.append(profile.priorities[priority])
    if facts["box"]:
        parts.append(f"box {facts['box']}")
    if is_alarm(profile, facts["type"]):
        parts.append(f"and sound the alarm for {facts.get('unit') or 'no named unit'}")
    return ", ".join(parts)


def _doubt(profile: Profile, type: str, priority: str) -> str:
    """Plain words say nothing of which units to send."""
    if profile.type(type):
        return ""
    if get_close_matches(type.split()[0].lower(), ["mayday"], cutoff=0.8):
        return "No alarm sounds for that: it isn't a type of your SOP."
    if profile.response_class(priority) or not profile.types:
        return ""
    advice = f" Give its class, like !{next(iter(profile.classes))}." if profile.classes else ""
    return f"It has no listed type or class, so only one BLS unit is recommended.{advice}"


def is_alarm(profile: Profile, type: str) -> bool:
    call = of_call(profile, {"type": type})
    return any(trigger.alarm and not trigger.on and call.call_for(trigger) for trigger in profile.triggers)


def _unit_in_trouble(line: TypedLine) -> dict[str, str]:
    """Only a whole name counts, since addresses begin with numbers. With no address, it is where it was sent."""
    units = {fold(unit.name): unit for unit in line.state.fleet.units}
    for size in range(len(line.words), 0, -1):
        if unit := units.get(fold(" ".join(line.words[:size]))):
            return {"unit": unit.name, "address": " ".join(line.words[size:])[:200] or _where_is(unit)}
    return {}


def _where_is(unit: Unit) -> str:
    return unit.responses.filter(is_active=True).values_list("incident__address", flat=True).last() or ""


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
    line.intend(f"Close {in_brief(incident)}.", f"That releases {on_it}." if on_it else "")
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
