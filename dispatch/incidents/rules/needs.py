"""What a call needs, and which units can meet each need."""

import re
from collections.abc import Collection

from dispatch.units.models import Unit
from portal.core.errors import Refused

LEVELS = ["ALS", "BLS", "QRS", "FIRE"]


def read_needs(text: str, apparatus: Collection[str]) -> dict[str, int]:
    """From "1 ALS, 2 engine"."""
    needs = {}
    for part in filter(None, map(str.strip, re.split("[,;+]", text))):
        if not (found := re.fullmatch(r"([1-9]\d?)? ?x? ?([A-Za-z]+)", part)):
            raise Refused(f"“{part}” isn't a number and a type, like 1 ALS or 2 engine.", "needs")
        kind = found[2].upper() if found[2].upper() in LEVELS else found[2].lower().removesuffix("s")
        if kind not in LEVELS and kind not in apparatus:
            raise Refused(f"“{found[2]}” isn't one of: {', '.join([*LEVELS, *sorted(apparatus)])}.", "needs")
        needs[kind] = int(found[1] or 1)
    return needs


def fits(unit: Unit, kind: str) -> bool:
    return kind in (unit.level, unit.apparatus.lower()) or (unit.level == "MICU" and kind in ("ALS", "BLS"))
