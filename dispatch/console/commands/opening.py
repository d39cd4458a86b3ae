"""The command that opens an incident."""

from difflib import get_close_matches

from django.urls import reverse

from dispatch.console.commands.alarms import alarm_warning, unit_by_last_word
from dispatch.console.commands.natures import type_and_place
from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.incidents.services import actions
from dispatch.profiles.circumstances import of_call
from dispatch.profiles.schema import Profile
from dispatch.units.models import Unit
from portal.core.errors import Refused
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
    warning = alarm_warning(line, facts) if is_alarm(profile, type) else _doubt(profile, type, priority)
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
    """Before an address, only a whole name counts. With no address, it is where it was sent."""
    units = {fold(unit.name): unit for unit in line.state.fleet.units}
    for size in range(len(line.words), 0, -1):
        if unit := units.get(fold(" ".join(line.words[:size]))):
            return {"unit": unit.name, "address": " ".join(line.words[size:])[:200] or _where_is(unit)}
    if unit := unit_by_last_word(line):
        return {"unit": unit.name, "address": _where_is(unit)}
    return {}


def _where_is(unit: Unit) -> str:
    return unit.responses.filter(is_active=True).values_list("incident__address", flat=True).last() or ""
