"""Reads a call whose cells each give a time for several units, like "E2=23:20:31, M1=23:21:02"."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta

HALF_A_DAY = timedelta(hours=12)

# For each of our time columns, its time.
Times = dict[str, datetime]


def earliest(moments: list[datetime]) -> datetime:
    """Of times of day that were all put on one date, the first. Those long before the last came after midnight."""
    last = max(moments)
    return min(moment for moment in moments if last - moment < HALF_A_DAY)


def responses(listed: Mapping[str, list[tuple[str, datetime]]]) -> list[tuple[str, Times]]:
    """Each unit and its times, given each column's. A unit that was dispatched twice has two responses."""
    by_unit: defaultdict[str, list[Times]] = defaultdict(list)
    for column, entries in listed.items():
        for unit, moment in sorted(dict.fromkeys(entries), key=lambda entry: entry[1]):
            own = by_unit[unit]
            if column == "dispatched" or not own:
                own.append({column: moment})
                continue
            begun = [times for times in own if times.get("dispatched", moment) <= moment]
            # Of a status that was sent twice, the first counts.
            (begun[-1] if begun else own[0]).setdefault(column, moment)
    return [(unit, times) for unit, own in by_unit.items() for times in own]
