"""What the dispatcher reads out to send units."""

import re
from datetime import datetime

from django.utils import timezone

from dispatch.incidents.models import Incident

BLANK = re.compile(r"{(\w+)}")
# It is dropped if a blank in it is empty.
OPTIONAL_PART = re.compile(r"\[(.*?)\]")


def announcement(incident: Incident, units: list[str], stations: list[str], now: datetime, again: bool = False) -> str:
    profile = incident.profile
    form = profile.announcement
    if again and profile.repage_announcement:
        form = profile.repage_announcement
    text = _fill_in(form, _blanks(incident, units, stations, now))
    if incident.is_drill:
        return f"This is a drill. {text} This is a drill."
    return text


def _blanks(incident: Incident, units: list[str], stations: list[str], now: datetime) -> dict[str, str]:
    return {
        "units": ", ".join(units),
        "stations": ", ".join(dict.fromkeys(stations)),
        "type": incident.title if incident.type else "nature unknown",
        "address": incident.address or "location to follow",
        "cross_streets": incident.facts.get("cross_streets", ""),
        "municipality": incident.facts.get("municipality", ""),
        "talkgroup": incident.facts.get("talkgroup", ""),
        "box": incident.box,
        "number": incident.number,
        "center": incident.center.name,
        "priority": incident.profile.priorities.get(incident.priority, incident.priority),
        "class": incident.urgency,
        "time": f"{timezone.localtime(now):%H%M}",
    }


def _fill_in(form: str, blanks: dict[str, str]) -> str:
    def keep_if_filled(part: re.Match[str]) -> str:
        is_filled = all(blanks[name] for name in BLANK.findall(part[1]))
        return part[1] if is_filled else ""

    kept = OPTIONAL_PART.sub(keep_if_filled, form)
    return BLANK.sub(lambda blank: blanks[blank[1]], kept)
