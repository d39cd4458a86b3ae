"""A resource's statuses as a unit's events.

NENA's secondary statuses combine: a place such as Hospital is where the unit is when it stands alone, and where
it is going when it comes with a movement such as EnRoute.
"""

from collections.abc import Iterator

from dispatch.incidents.formats.eido.levels import level
from dispatch.incidents.formats.eido.locations import destination_name
from dispatch.incidents.formats.eido.values import (
    Component,
    RawEvent,
    folded,
    limits,
    registry_words,
    short_name,
    word_set,
)
from dispatch.profiles.course import OF_THE_INCIDENT

# The first combination that a unit has gives its status.
COMBINATIONS = [
    ("AssignmentCancelled", "cancelled"),
    ("Arrived Station", "at_station"),
    ("Transporting Arrived Hospital", "at_hospital"),
    ("Transporting", "transporting"),
    ("Cleared Arrived Hospital", "available"),
    ("Arrived Hospital", "at_hospital"),
    ("EnRoute Hospital", "transporting"),
    ("EnRoute Station", "available"),
    ("EnRoute Staging", "responding"),
    ("Departed Hospital", "transporting"),
    ("Departed Station", "available"),
    ("Departed Staging", "responding"),
    ("Cleared", "available"),
    ("PatientContact", "patient_contact"),
    ("Staging", "staged"),
    ("OnScene", "on_scene"),
    ("Arrived", "on_scene"),
    ("EnRoute", "responding"),
    # Before the places, since a unit is often paged at its station or at a hospital.
    ("Dispatched", "dispatched"),
    ("Assigned", "dispatched"),
    ("AcknowledgedTransmission", None),
    ("Hospital", "at_hospital"),
    ("Station", "at_station"),
    ("Post", "available"),
    ("BacktoAssignedArea", "available"),
    ("CoveringAlternateArea", "available"),
    ("InService", "available"),
    ("Available", "available"),
    ("OutofService", "cancelled"),
]
STATUSES = [(word_set(words), event) for words, event in COMBINATIONS]
# Each of these is an event of its own, beside the status.
OBSERVATIONS = {folded("AcknowledgedTransmission"): "acknowledged", folded("CheckedIn"): "status_ok"}
# With one of these, Arrived and EnRoute aren't about the scene.
ELSEWHERE = word_set("""
    AlternateLocation BacktoAssignedArea Court CoveringAlternateArea Event Location Meeting Post RollCall
""")
TOWARDS_THE_SCENE = word_set("Arrived EnRoute")
DESTINATIONS = word_set("Hospital Staging Station")
# We have no status for these, so they are kept as a note.
REMARKS = word_set("""
    AlternateLocation Backup Break COP_or_POP Court Delayed EquipmentIssues Event Investigation Location Meal Meeting
    OffDuty ResponderInitiatedEvent RollCall Roster ShiftPending TrafficStop Training Unmanned
""")
# As events, these would change the whole incident.
REMARKS |= word_set(OF_THE_INCIDENT)
KNOWN = word_set("OnDuty").union(REMARKS, OBSERVATIONS, *(words for words, _ in STATUSES))


def _status(secondary: frozenset[str], primary: str) -> str | None:
    if secondary & ELSEWHERE and not secondary & DESTINATIONS:
        secondary -= TOWARDS_THE_SCENE
    for words, event in STATUSES:
        if words <= secondary:
            return event
    return "available" if folded(primary) == "available" else None


def _name(resource: Component) -> str:
    return short_name(resource.get("emergencyResourceName") or resource["$id"], limits()["unit"])


def unit_events(resource: Component, locations: dict[str, Component]) -> Iterator[RawEvent]:
    words = registry_words(resource, "secondaryUnitStatusRegistryText")
    secondary = word_set(words)
    common = {"at": resource["lastUpdateTimeStamp"], "unit": _name(resource), "level": level(resource)}
    if status := _status(secondary, resource.get("primaryUnitStatusRegistryText", "")):
        hospital = None
        if status in ("transporting", "at_hospital"):
            reference = resource.get("unitDestinationReference", {}).get("$ref")
            hospital = destination_name(locations.get(reference, {}))
        yield {"event": status, "hospital": hospital, **common}
    for word, observation in OBSERVATIONS.items():
        if word in secondary:
            yield {"event": observation, **common}
    if secondary & REMARKS:
        yield {"event": "note", "note": ", ".join(sorted(words)), **common}
    for word in words:
        if folded(word) not in KNOWN:
            yield {"event": word, **common}
