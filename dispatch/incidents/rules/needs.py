"""What a call needs, and which units can meet each need."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from dispatch.incidents.models import Incident, Response, RunCard
from dispatch.profiles.schema import IncidentType
from dispatch.units.models import Unit
from portal.core.errors import Refused

LEVELS = ["ALS", "BLS", "QRS", "FIRE"]
AMBULANCE_LEVELS = ["ALS", "BLS"]
EMS_LEVELS = ["ALS", "BLS", "QRS"]
# For a call of which nothing more is known.
USUAL_NEEDS = {"BLS": 1}
NEED = re.compile(r"(?P<number>[1-9]\d?)? ?x? ?(?P<kind>[A-Za-z]+)")


def read_needs(text: str, apparatus: Collection[str]) -> dict[str, int]:
    """Reads text like "1 ALS, 2 engine" as the number of each kind of unit."""
    needs = {}
    parts = [part.strip() for part in re.split("[,;+]", text)]
    for part in filter(None, parts):
        need = NEED.fullmatch(part)
        if need is None:
            raise Refused(f"“{part}” isn't a number and a type, like 1 ALS or 2 engine.", "needs")
        kind = _read_kind(need["kind"], apparatus)
        needs[kind] = int(need["number"] or 1)
    return needs


def _read_kind(word: str, apparatus: Collection[str]) -> str:
    if word.upper() in LEVELS:
        return word.upper()
    kind = word.lower().removesuffix("s")
    if kind not in apparatus:
        known = ", ".join([*LEVELS, *sorted(apparatus)])
        raise Refused(f"“{word}” isn't one of: {known}.", "needs")
    return kind


def planned_type(incident: Incident) -> IncidentType | None:
    """The type whose needs and run cards the incident follows."""
    listed = incident.listed_type
    return incident.profile.type(listed.plan) if listed and listed.plan else listed


def _planned(incident: Incident, card: RunCard | None) -> dict[str, int] | None:
    """What the run card calls for, or else the incident's class and type. None if nothing says."""
    has_own_card = card is not None and bool(card.type and card.needs)
    if any(trigger.no_unit for trigger in incident.triggers) and not has_own_card:
        return {}
    if card and card.needs:
        return card.needs
    incident_type = planned_type(incident)
    needs = incident_type.needs if incident_type else {}
    response_class = incident.response_class
    if response_class and response_class.needs:
        # A class says which ambulances go. The type's fire apparatus still does.
        others = {kind: number for kind, number in needs.items() if kind not in AMBULANCE_LEVELS}
        return others | response_class.needs
    return needs or None


def _for_casualties(incident: Incident) -> dict[str, int]:
    if not incident.is_mass_casualty:
        return {}
    patients = incident.circumstances.patients
    level = incident.profile.mass_casualty.level_for(patients)
    return level.needs_for(patients) if level else {}


def needs_of(incident: Incident, card: RunCard | None) -> dict[str, int]:
    """Every unit that the incident calls for, by level or apparatus."""
    planned = _planned(incident, card)
    needs = Counter(USUAL_NEEDS if planned is None else planned) | Counter(_for_casualties(incident))
    for trigger in incident.triggers:
        needs.update(trigger.needs)
    return {kind.upper() if kind.upper() in LEVELS else kind.lower(): number for kind, number in needs.items()}


def _has_done_its_part(response: Response, incident: Incident) -> bool:
    """A unit that reached the scene isn't replaced, nor one that was cancelled unless the call has changed since."""
    left_at = response.status_at.timestamp() if response.status_at else 0
    if left_at < incident.facts.get("reopened_at", 0):
        return False
    if response.on_scene or response.patient_contact or response.transporting:
        return True
    return response.status == "cancelled" and left_at >= incident.facts.get("revised_at", 0)


def _is_past_help(incident: Incident, counted: list[Response]) -> bool:
    """Whether the crews have been and gone, or the patient has left and nobody has upgraded the call since."""
    if incident.is_mass_casualty:
        return False
    if any(response.on_scene for response in counted) and not any(response.is_active for response in counted):
        return True
    if incident.circumstances.category != "medical":
        return False
    revised_at = incident.facts.get("revised_at", 0)
    for response in counted:
        if response.transporting:
            is_upgraded = response.status == "transporting" and response.transporting.timestamp() < revised_at
            return not is_upgraded
    return False


def micu_is_enough(incident: Incident) -> bool:
    return incident.profile.micu_counts_as_both and not incident.is_mass_casualty


def _met_by(response: Response, unit: Unit | None, needs: Counter[str], incident: Incident) -> list[str]:
    """Which of the remaining needs a unit on the call meets."""
    if unit and unit.level == "MICU":
        open_levels = [level for level in dict.fromkeys([response.level, *AMBULANCE_LEVELS]) if needs[level] > 0]
        return open_levels if micu_is_enough(incident) else open_levels[:1]
    if unit and unit.apparatus:
        return [response.level, unit.apparatus.lower()]
    if response.level == "FIRE":
        # Nobody has said what it is, so it is taken to be what was wanted.
        return [kind for kind in +needs if kind not in EMS_LEVELS][:1]
    return [response.level]


def unmet(
    incident: Incident, card: RunCard | None, responses: Sequence[Response], units: Mapping[int | None, Unit]
) -> Counter[str]:
    """The needs that no unit has met and nobody has waived."""
    counted = [each for each in responses if each.is_active or _has_done_its_part(each, incident)]
    is_anothers = incident.facts.get("taken_by") and not incident.facts.get("dropped_by")
    if is_anothers or _is_past_help(incident, counted):
        return Counter()
    needs = Counter(needs_of(incident, card))
    if counted and _planned(incident, card) is None and not incident.is_mass_casualty:
        # That was only a guess, and someone has chosen better.
        needs.subtract(USUAL_NEEDS)
    needs.subtract(incident.facts.get("waived", {}))
    # MICUs last, since they can fill whichever level is left.
    for response in sorted(counted, key=lambda each: each.unit_id in units and units[each.unit_id].level == "MICU"):
        needs.subtract(_met_by(response, units.get(response.unit_id), needs, incident))
    return +needs


def fits(unit: Unit, kind: str) -> bool:
    if unit.level == "MICU" and kind in AMBULANCE_LEVELS:
        return True
    return kind in (unit.level, unit.apparatus.lower())
