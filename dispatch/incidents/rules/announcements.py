"""What the dispatcher reads out to send units."""

import re
from datetime import datetime

from django.utils import timezone

from dispatch.incidents.models import Incident


def announcement(incident: Incident, units: list[str], stations: list[str], now: datetime, again: bool = False) -> str:
    profile = incident.profile
    form = (again and profile.repage_announcement) or profile.announcement
    blanks = {name: incident.facts.get(name, "") for name in ("cross_streets", "municipality", "talkgroup")}
    blanks |= {
        "units": ", ".join(units),
        "stations": ", ".join(dict.fromkeys(stations)),
        "type": incident.title if incident.type else "nature unknown",
    }
    blanks |= {
        "address": incident.address or "location to follow",
        "box": incident.box,
        "number": incident.number,
        "center": incident.center.name,
    }
    blanks |= {
        "priority": profile.priorities.get(incident.priority, incident.priority),
        "class": incident.urgency,
        "time": f"{timezone.localtime(now):%H%M}",
    }

    def optional(part: re.Match[str]) -> str:
        return part[1] if all(blanks[name] for name in re.findall(r"{(\w+)}", part[1])) else ""

    text = re.sub(r"{(\w+)}", lambda blank: blanks[blank[1]], re.sub(r"\[(.*?)\]", optional, form))
    return f"This is a drill. {text} This is a drill." if incident.is_drill else text
