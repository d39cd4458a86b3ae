"""Places a hospital by its ZIP code, and questions coordinates that look wrong."""

import re
from functools import cache

import zipcodes

from portal.region.models import County, Hospital
from portal.region.rules import miles

Position = tuple[float, float]

ZIP_AT_THE_END = re.compile(r"[\s,]([0-9]{5})(-[0-9]{4})?\s*(,?\s*USA?)?\s*$")
# How far a hospital can be from each kind of landmark before its position is questioned.
MOST_MILES_FROM_ZIP = 75
MOST_MILES_FROM_NEIGHBOR = 1000


@cache
def _middle_of(zip_code: str) -> Position | None:
    return next(filter(None, map(_position, zipcodes.matching(zip_code))), None)


def _position(entry: dict[str, str]) -> Position | None:
    # A military or unlocated code has zeros.
    latitude = float(entry["lat"] or 0)
    longitude = float(entry["long"] or 0)
    return (latitude, longitude) if latitude or longitude else None


def zip_position(hospital: Hospital) -> Position | None:
    if hospital.zip_code:
        return _middle_of(hospital.zip_code[:5])
    in_address = ZIP_AT_THE_END.search(hospital.address)
    return _middle_of(in_address[1]) if in_address else None


def place(hospital: Hospital) -> None:
    """Notes where its ZIP code is. The caller saves it."""
    hospital.zip_latitude, hospital.zip_longitude = zip_position(hospital) or (None, None)


@cache
def _zip_positions_in(state: str) -> list[Position]:
    return list(filter(None, map(_position, zipcodes.filter_by(state=state))))


def _miles_to_nearest(here: Position, others: list[Position]) -> float:
    return min(miles(here, other) or 0 for other in others)


def doubt(hospital: Hospital, county: County | None) -> str:
    """Says why its coordinates look wrong, if they do."""
    here = hospital.position
    if here is None or hospital.is_approximate:
        return ""
    if zip_middle := zip_position(hospital):
        landmark = "its ZIP code"
        away = _miles_to_nearest(here, [zip_middle])
        is_far = away > MOST_MILES_FROM_ZIP
    elif county and county.state and (in_state := _zip_positions_in(county.state)):
        landmark = county.state
        away = _miles_to_nearest(here, in_state)
        is_far = away > MOST_MILES_FROM_ZIP
    elif neighbors := _other_positions(hospital):
        landmark = "any other hospital"
        away = _miles_to_nearest(here, neighbors)
        is_far = away > MOST_MILES_FROM_NEIGHBOR
    else:
        return ""
    if not is_far:
        return ""
    hint = " West of Greenwich, a longitude starts with a minus sign." if here[1] > 0 else ""
    return f"That position is {away:,.0f} miles from {landmark}.{hint}"


def _other_positions(hospital: Hospital) -> list[Position]:
    others = Hospital.objects.exclude(pk=hospital.pk).exclude(latitude=None).exclude(longitude=None)
    return list(others.values_list("latitude", "longitude"))
