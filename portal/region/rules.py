"""How names are compared and tidied, and how far apart places are."""

import math
import re
import unicodedata
from collections.abc import Container
from itertools import count

from django.utils.text import slugify

EARTH_RADIUS_MILES = 3958.8


def free_slug(name: str, taken: Container[str]) -> str:
    base = slugify(name)[:150] or "unnamed"
    options = (base if number == 1 else f"{base}-{number}" for number in count(1))
    return next(slug for slug in options if slug not in taken)


def fold(name: str) -> str:
    """A name as it is compared: without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def county_name(text: str) -> str:
    """Tidies a county's name: "LANCASTER" and "Lancaster County" both become "Lancaster"."""
    name = re.sub(r"(?i)^(\d+ ?- ?|county of )|\s+(county|co\.?|parish)$", "", text.strip())
    if name.isupper() or name.islower():
        name = name.title().replace("'S", "'s")
        name = re.sub(r"^Mc ?(\w)", lambda found: "Mc" + found[1].upper(), name)
    return name


def miles(here: tuple[float, float] | None, there: tuple[float, float] | None) -> float | None:
    """The distance in a straight line between two positions, if both are known."""
    if here is None or there is None:
        return None
    north, east = map(math.radians, here)
    to_north, to_east = map(math.radians, there)
    # The haversine formula.
    along = math.sin((to_north - north) / 2) ** 2
    across = math.cos(north) * math.cos(to_north) * math.sin((to_east - east) / 2) ** 2
    return 2 * EARTH_RADIUS_MILES * math.asin(min(1, math.sqrt(along + across)))
