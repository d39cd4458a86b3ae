"""A whole EIDO: which incident it is about, and its events with their IDs."""

import hashlib
import json
import re
from collections.abc import Iterator
from typing import Any

from dispatch.incidents.formats.eido.locations import place_facts, scene
from dispatch.incidents.formats.eido.resources import unit_events
from dispatch.incidents.formats.eido.values import (
    Component,
    RawEvent,
    folded,
    limits,
    moment,
    plain_text,
    registry_words,
    short_name,
    shortened,
    word_set,
)
from dispatch.profiles.schema import EVENTS
from portal.core.errors import Refused

TRACKING_PREFIX = "urn:emergency:uid:incidentid:"
MOST_TRACKING = 200
# The unique string of a document that belongs to no incident.
NO_INCIDENT = "0"

INCIDENT_STATUSES = {
    folded("Cancelled"): "cancelled",
    folded("Closed"): "closed",
    folded("FireUnderControl"): "under_control",
    folded("ReOpened"): "reopened",
}
# The locations and the resources already say these.
IMPLIED = word_set("Active NewLocation ResourcesAssigned ResourcesEnroute ResourcesOnscene")
# Our own names are here because, passed on as events, most would be refused for want of a unit.
REMARKS = word_set(["StructureCleared", *EVENTS])


def is_eido(body: Any) -> bool:
    return isinstance(body, dict) and "eidoVersion" in body


def _disposition(incident: Component) -> str | None:
    dispositions = incident.get("dispositionComponent")
    if not dispositions:
        return None
    chosen = next((each for each in dispositions if each.get("dispositionPrimaryIndicator")), dispositions[0])
    if description := chosen.get("dispositionDescriptionText"):
        return description
    if code := chosen.get("dispositionCommonRegistryCode"):
        return f"Disposition code {code}"
    return None


def _status_events(incident: Component, at: str) -> Iterator[RawEvent]:
    for word in registry_words(incident, "incidentStatusCommonRegistryText"):
        status = folded(word)
        if status in INCIDENT_STATUSES:
            event = {"event": INCIDENT_STATUSES[status], "at": at}
            disposition = _disposition(incident) if event["event"] in ("closed", "cancelled") else None
            if disposition:
                event["disposition"] = disposition
            yield event
        elif status in REMARKS:
            yield {"event": "note", "at": at, "note": word}
        elif status not in IMPLIED:
            yield {"event": word, "at": at}


def _with_location(summary: RawEvent, location: Component | None) -> list[RawEvent]:
    if location is None:
        return [summary]
    moved_at = location["lastUpdateTimeStamp"]
    if moment(moved_at) <= moment(summary["at"]):
        return [summary | place_facts(location)]
    # At the incident's time, it would tie with the address that it replaces.
    return [summary, {"event": "updated", "at": moved_at, **place_facts(location)}]


def _events(document: Component) -> Iterator[RawEvent]:
    incident = document.get("incidentComponent", {})
    calls = document.get("callComponent", [])
    locations = {location["$id"]: location for location in document.get("locationComponent", [])}
    at = incident.get("lastUpdateTimeStamp", document["lastUpdateTimeStamp"])
    for call in calls:
        yield {"event": "received", "at": call.get("callStartTimestamp", at)}
    summary = {
        "event": "updated" if calls else "received",
        "at": at,
        "type": incident.get("incidentTypeInternalCode") or incident.get("incidentTypeCommonRegistryText"),
        "priority": incident.get("incidentPriorityInternalText"),
        "box": incident.get("beatOrDispatchGroupText"),
    }
    yield from _with_location(summary, scene(locations, [incident, *calls]))
    yield from _status_events(incident, at)
    for resource in document.get("emergencyResourceComponent", []):
        yield from unit_events(resource, locations)
    for note in document.get("notesComponent", []):
        if text := plain_text(note["notesActionComments"]):
            yield {"event": "note", "at": note["lastUpdateTimeStamp"], "note": text}


def _unique_string(tracking: str) -> str:
    if not tracking.startswith(TRACKING_PREFIX):
        return tracking
    return tracking.removeprefix(TRACKING_PREFIX).partition(":")[0]


def _event_id(tracking: str, event: RawEvent) -> str:
    """The incident's number is left out: a CAD may give it only in a later document."""
    content = json.dumps([tracking, event], sort_keys=True)
    return "eido-" + hashlib.sha256(content.encode()).hexdigest()[:32]


def _read(document: Component) -> tuple[str, list[RawEvent]]:
    # The standard itself spells the prefix both with and without a capital.
    whole_id = re.sub(f"(?i)^{TRACKING_PREFIX}", TRACKING_PREFIX, document["$id"])
    tracking = short_name(whole_id, MOST_TRACKING)
    unique_string = _unique_string(whole_id)
    if unique_string == NO_INCIDENT:
        return tracking, []
    given_number = document.get("incidentComponent", {}).get("internalIncidentId") or unique_string
    number = short_name(str(given_number), limits()["incident"])
    events = map(shortened, _events(document))
    return tracking, [event | {"id": _event_id(tracking, event), "incident": number} for event in events]


def as_events(document: dict[str, Any]) -> tuple[str, list[dict[str, Any]]]:
    """The incident's tracking ID, and its events. A document about no incident has none."""
    try:
        return _read(document)
    except KeyError as error:
        raise Refused(f"The EIDO lacks {error.args[0]}.", error.args[0]) from error
    except (TypeError, AttributeError) as error:
        raise Refused("A component of the EIDO has the wrong type.") from error
