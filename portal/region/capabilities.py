"""A hospital's capabilities as text, such as "trauma:1; stroke:primary; pci"."""

import re
from collections.abc import Sequence

from portal.core.errors import Refused
from portal.region.models import Capability, Hospital
from portal.region.rules import fold

NONE = "none"
NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}


def in_words(hospital: Hospital, known: Sequence[Capability]) -> list[str]:
    held = hospital.capabilities
    return [capability.at_level(held[capability.code]) for capability in known if capability.code in held]


def level_meant(capability: Capability, text: str) -> str | None:
    """Reads "Primary" or "Level II" as one of its levels."""
    folded = fold(text)
    bare = folded.removeprefix("level")
    spellings = {folded, bare, NUMERALS.get(bare)}
    return next((level for level in capability.levels if fold(level) in spellings), None)


def read(text: str, known: Sequence[Capability]) -> dict[str, str]:
    if fold(text) == NONE:
        return {}
    by_name = {fold(name): capability for capability in known for name in (capability.name, capability.code)}
    held: dict[str, str] = {}
    for item in filter(str.strip, re.split(r"[;,|\n]", text)):
        name, _, level_text = (part.strip() for part in item.partition(":"))
        capability = by_name.get(fold(name))
        if capability is None:
            codes = ", ".join(each.code for each in known)
            raise Refused(f"there is no capability “{name}”; the region's are {codes}")
        level = _level(capability, level_text)
        if held.setdefault(capability.code, level) != level:
            raise Refused(f"{capability.code} is given twice, with different levels")
    return held


def _level(capability: Capability, text: str) -> str:
    if not text:
        return ""
    level = level_meant(capability, text)
    if level is None:
        choices = f"its levels are {capability.levels_in_words}" if capability.levels else "it has no levels"
        raise Refused(f"{capability.code} has no level “{text}”; {choices}")
    return level
