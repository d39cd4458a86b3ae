"""Where an incident is, and where a unit is going."""

import re
from html import unescape

from dispatch.incidents.formats.eido.values import Component, RawEvent, folded, moment, word_set

CURRENT = folded("CurrentIncident")
# Lower is better. Any other type that the incident or its call refers to comes between.
PREFERENCE = {CURRENT: 0, folded("InitialIncident"): 1, folded("Caller"): 3, folded("RoutingLocation"): 4}
OTHER_PREFERENCE = 2
NOT_THE_SCENE = word_set("Investigation Staging TowerLocation UnitLocation")

# Only flat elements of PIDF-LO are wanted, so no XML parser meets the sender's text.
ELEMENT = re.compile(r"<(?:[\w.-]+:)?(\w+)(?:\s[^<>]*)?>([^<]+)</")
STREET_PARTS = ["PRM", "PRD", "STP", "STPS", "RD", "STS", "POD", "POM"]
INNER_PARTS = {"MP": "Mile", "BLD": "Building", "FLR": "Floor", "UNIT": "Unit", "ROOM": "Room"}


def _elements(pidf: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, text in ELEMENT.findall(pidf):
        if words := unescape(text).split():
            found.setdefault(name, " ".join(words))
    return found


def _house_number(elements: dict[str, str]) -> str:
    number = elements.get("HNP", "") + elements.get("HNO", "")
    suffix = elements.get("HNS", "")
    if len(suffix) == 1 and suffix.isalpha():
        return number + suffix
    return f"{number} {suffix}".strip()


def _street(elements: dict[str, str]) -> str:
    return " ".join(elements[name] for name in STREET_PARTS if name in elements)


def _landmark(elements: dict[str, str]) -> str:
    return elements.get("NAM") or elements.get("LMK", "")


def _labelled(label: str, text: str) -> str:
    """A bare "4" needs its label, and "Apt 4" has its own."""
    has_a_word = re.search(r"[^\W\d]{2}", text)
    return text if has_a_word else f"{label} {text}"


def _address(location: Component) -> str | None:
    elements = _elements(location.get("locationByValue") or "")
    street_address = f"{_house_number(elements)} {_street(elements)}".strip()
    parts = [street_address or _landmark(elements) or location.get("locationDescriptionText")]
    parts += [_labelled(label, elements[name]) for name, label in INNER_PARTS.items() if name in elements]
    return ", ".join(filter(None, parts)) or None


def _position(elements: dict[str, str]) -> RawEvent:
    try:
        latitude, longitude = elements.get("pos", "").split()[:2]
        is_on_earth = abs(float(latitude)) <= 90 and abs(float(longitude)) <= 180
    except ValueError:
        return {}
    return {"latitude": latitude, "longitude": longitude} if is_on_earth else {}


def place_facts(location: Component) -> RawEvent:
    elements = _elements(location.get("locationByValue") or "")
    facts = {"address": _address(location), "municipality": elements.get("A3"), **_position(elements)}
    crossing = [*location.get("intersectingStreetByValue", []), *location.get("crossStreetByValue", [])]
    streets = [_street(_elements(pidf)) for pidf in crossing]
    if any(streets):
        facts["cross_streets"] = " / ".join(filter(None, streets))
    return facts


def destination_name(location: Component) -> str | None:
    elements = _elements(location.get("locationByValue") or "")
    return _landmark(elements) or location.get("locationDescriptionText") or _address(location)


def _type(location: Component) -> str:
    return folded(location.get("locationTypeDescriptionRegistryText", ""))


def scene(locations: dict[str, Component], holders: list[Component]) -> Component | None:
    """The location that best says where the incident is. `holders` are the incident and its calls."""
    references = [each["$ref"] for holder in holders for each in holder.get("locationReference", [])]
    candidates = [locations[reference] for reference in references if reference in locations]
    if not any(_type(each) == CURRENT for each in candidates):
        candidates += [each for each in locations.values() if _type(each) == CURRENT]
    # A location given only by a URL says nothing.
    usable = [each for each in candidates if _type(each) not in NOT_THE_SCENE and any(place_facts(each).values())]
    return min(usable, key=_best_then_latest, default=None)


def _best_then_latest(location: Component) -> tuple[int, float]:
    preference = PREFERENCE.get(_type(location), OTHER_PREFERENCE)
    return preference, -moment(location["lastUpdateTimeStamp"]).timestamp()
