"""What a call needs, and which units can meet each need."""

import re
from collections.abc import Collection

from dispatch.incidents.models import Incident, RunCard
from dispatch.units.models import Unit
from portal.core.errors import Refused

LEVELS = ["ALS", "BLS", "QRS", "FIRE"]
AMBULANCE_LEVELS = ["ALS", "BLS"]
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


def needs_of(incident: Incident, card: RunCard | None) -> dict[str, int]:
    """What the run card calls for, or else the incident's class and type."""
    if card and card.needs:
        return card.needs
    needs = {"BLS": 1}
    incident_type = incident.profile.type(incident.type)
    if incident_type and incident_type.needs:
        needs = incident_type.needs
    response_class = incident.response_class
    if response_class and response_class.needs:
        # A class says which ambulances go. The type's fire apparatus still does.
        others = {kind: number for kind, number in needs.items() if kind not in AMBULANCE_LEVELS}
        return others | response_class.needs
    return needs


def fits(unit: Unit, kind: str) -> bool:
    if unit.level == "MICU" and kind in AMBULANCE_LEVELS:
        return True
    return kind in (unit.level, unit.apparatus.lower())
