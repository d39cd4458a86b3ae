"""Turns a NENA EIDO, which is an incident's current state, into CAD events. The same state gives the same IDs."""

import hashlib
import json
import re
from collections.abc import Iterator
from html import unescape
from typing import Any

from portal.errors import Refused

# The first that a unit's secondary statuses include.
STATUSES = [
    ({"assignmentcancelled"}, "cancelled"),
    ({"arrived", "station"}, "at_station"),
    ({"cleared"}, "available"),
    ({"arrived", "hospital"}, "at_hospital"),
    ({"transporting"}, "transporting"),
    ({"enroute", "hospital"}, "transporting"),
    ({"enroute", "station"}, "available"),
    ({"patientcontact"}, "patient_contact"),
    ({"staging"}, "staged"),
    ({"onscene"}, "on_scene"),
    ({"arrived"}, "on_scene"),
    ({"enroute"}, "responding"),
    ({"dispatched"}, "dispatched"),
    ({"assigned"}, "dispatched"),
    ({"inservice"}, "available"),
    ({"outofservice"}, "cancelled"),
]
INCIDENT_STATUSES = {"closed": "closed", "cancelled": "cancelled", "reopened": "reopened"}


def is_eido(body: Any) -> bool:
    return isinstance(body, dict) and "eidoVersion" in body


def _place(location: dict[str, Any]) -> dict[str, Any]:
    """From PIDF-LO. Only a few flat elements are wanted, so no XML parser meets the sender's text."""
    parts = dict(re.findall(r"<(?:\w+:)?(\w+)(?: [^<>]*)?>([^<]+)</", location.get("locationByValue", "")))
    street = " ".join(parts[name].strip() for name in ("HNO", "PRD", "RD", "STS", "POD") if name in parts)
    place = {"address": unescape(street) or location.get("locationDescriptionText"), "municipality": parts.get("A3")}
    return place | dict(zip(("latitude", "longitude"), parts.get("pos", "").split(), strict=False))


def _unit(resource: dict[str, Any], locations: dict[str, Any]) -> Iterator[dict[str, Any]]:
    said = {status.lower() for status in resource["secondaryUnitStatusRegistryText"]}
    event = next((event for statuses, event in STATUSES if statuses <= said), None)
    kinds = " ".join(
        [
            resource.get("emergencyResourceTypeCommonRegistryText", ""),
            *resource.get("resourceAttributeRegistryText", []),
        ]
    )
    levels = [
        ("ALS", r"\bALS|(?i:paramedic)"),
        ("BLS", r"\bBLS|(?i:ambulance)"),
        ("FIRE", "(?i)fire|engine|ladder|truck"),
    ]
    destination = locations.get(resource.get("unitDestinationReference", {}).get("$ref"), {})
    if event:
        yield {
            "event": event,
            "at": resource["lastUpdateTimeStamp"],
            "unit": resource.get("emergencyResourceName") or resource["$id"][-40:],
            "level": next((level for level, pattern in levels if re.search(pattern, kinds)), None),
            "hospital": destination.get("locationDescriptionText")
            if event in ("transporting", "at_hospital")
            else None,
        }


def _events(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    incident, calls = document.get("incidentComponent", {}), document.get("callComponent", [])
    locations = {location["$id"]: location for location in document.get("locationComponent", [])}
    references = [each["$ref"] for holder in [incident, *calls] for each in holder.get("locationReference", [])]
    places = [locations[reference] for reference in references if reference in locations]
    places.sort(key=lambda place: place.get("locationTypeDescriptionRegistryText") == "RoutingLocation")
    at = incident.get("lastUpdateTimeStamp", document["lastUpdateTimeStamp"])
    for call in calls:
        yield {"event": "received", "at": call.get("callStartTimestamp", at)}
    yield {
        "event": "updated" if calls else "received",
        "at": at,
        "type": incident.get("incidentTypeInternalCode") or incident.get("incidentTypeCommonRegistryText"),
        "priority": incident.get("incidentPriorityInternalText"),
        "box": incident.get("beatOrDispatchGroupText"),
        # A location given only by a URL says nothing.
        **next((place for place in map(_place, places) if any(place.values())), {}),
    }
    for status in incident.get("incidentStatusCommonRegistryText", []):
        if status.lower() in INCIDENT_STATUSES:
            yield {"event": INCIDENT_STATUSES[status.lower()], "at": at}
    for resource in document.get("emergencyResourceComponent", []):
        yield from _unit(resource, locations)
    for note in document.get("notesComponent", []):
        yield {"event": "note", "at": note["lastUpdateTimeStamp"], "note": note["notesActionComments"][:2000]}


def as_events(document: dict[str, Any]) -> tuple[str, list[dict[str, Any]]]:
    """The incident's tracking ID, and its events."""
    try:
        tracking = document["$id"][:200]
        own = tracking.removeprefix("urn:emergency:uid:incidentid:").partition(":")[0][:40]
        number = document.get("incidentComponent", {}).get("internalIncidentId") or own
        events = list(_events(document))
    except KeyError as error:
        raise Refused(f"The EIDO lacks {error.args[0]}.", error.args[0]) from error
    except (TypeError, AttributeError) as error:
        raise Refused("A component of the EIDO has the wrong type.") from error
    digests = (hashlib.sha256(json.dumps([tracking, event], sort_keys=True).encode()).hexdigest() for event in events)
    return tracking, [
        event | {"id": f"eido-{key[:32]}", "incident": number} for event, key in zip(events, digests, strict=True)
    ]
