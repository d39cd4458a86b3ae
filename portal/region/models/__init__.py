from portal.region.models.places import (
    PLACES,
    Agency,
    AtPlace,
    Center,
    County,
    Division,
    Hospital,
    Located,
    Named,
    Place,
    degrees,
    exactly_one,
)
from portal.region.models.policy import Capability, Coded, validate_short_texts
from portal.region.models.region import Region

__all__ = [
    "PLACES",
    "Agency",
    "AtPlace",
    "Capability",
    "Center",
    "Coded",
    "County",
    "Division",
    "Hospital",
    "Located",
    "Named",
    "Place",
    "Region",
    "degrees",
    "exactly_one",
    "validate_short_texts",
]
