import math
import re
import unicodedata
from collections.abc import Container
from itertools import count

from django.utils.text import slugify


def free_slug(name: str, taken: Container[str]) -> str:
    base = slugify(name)[:150] or "unnamed"
    options = (base if number == 1 else f"{base}-{number}" for number in count(1))
    return next(slug for slug in options if slug not in taken)


def fold(name: str) -> str:
    """A name as it is compared: without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def county_name(text: str) -> str:
    """ "LANCASTER" and "Lancaster County" are both "Lancaster"."""
    name = re.sub(r"(?i)\s+(county|co\.?|parish)$", "", text.strip())
    if name.isupper() or name.islower():
        name = re.sub(r"^Mc ?(\w)", lambda found: "Mc" + found[1].upper(), name.title()).replace("'S", "'s")
    return name


def miles(here: tuple[float, float] | None, there: tuple[float, float] | None) -> float | None:
    """In a straight line."""
    if here is None or there is None:
        return None
    north, east, to_north, to_east = map(math.radians, (*here, *there))
    across = math.cos(north) * math.cos(to_north) * math.sin((to_east - east) / 2) ** 2
    return 2 * 3958.8 * math.asin(min(1, math.sqrt(math.sin((to_north - north) / 2) ** 2 + across)))
