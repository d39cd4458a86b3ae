"""Tells CMS's certification numbers from a state's own IDs, which can have the same header and length."""

from collections.abc import Mapping

from portal.region import states
from portal.tables.contents import Cells
from portal.tables.words import words

# What CMS's numbers start with in each state. A few have later prefixes too, which LEAST_AGREEING allows for.
PREFIXES = """
    AL01 AK02 AZ03 AR04 CA05 CO06 CT07 DE08 DC09 FL10 GA11 HI12 ID13 IL14 IN15 IA16 KS17 KY18 LA19 ME20 MD21 MA22
    MI23 MN24 MS25 MO26 MT27 NE28 NV29 NH30 NJ31 NM32 NY33 NC34 ND35 OH36 OK37 OR38 PA39 PR40 RI41 SC42 SD43 TN44
    TX45 UT46 VT47 VI48 VA49 WA50 WV51 WI52 WY53 CA55 AS64 GU65 MP66 TX67 FL68 TX74
"""
STATES_AND_PREFIXES = frozenset(PREFIXES.split())
LEAST_AGREEING = 0.8


def are_its_numbers(header: str, found: Mapping[str, Cells]) -> bool:
    """Any publisher can have a "Facility ID". It is CMS's only if the numbers start as CMS's do in their states."""
    if words(header) & {"ccn", "cms", "medicare"}:
        return True
    pairs = [pair for pair in zip(found.get("state", []), found["cms_id"], strict=False) if all(pair)]
    agreeing = sum(states.code(state) + number.zfill(6)[:2] in STATES_AND_PREFIXES for state, number in pairs)
    return bool(pairs) and agreeing >= LEAST_AGREEING * len(pairs)
