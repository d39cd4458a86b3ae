"""What the dispatcher reads out to send units."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.rules.needs import needs_of

BLANK = re.compile(r"{(\w+)}")
# It is dropped if a blank in it is empty.
OPTIONAL_PART = re.compile(r"\[(.*?)\]")
ORDINALS = {2: "2nd", 3: "3rd"}
ORDINAL_WORDS = {2: "Second", 3: "Third", 4: "Fourth", 5: "Fifth", 6: "Sixth", 7: "Seventh", 8: "Eighth", 9: "Ninth"}
# These aren't dispatches, so nothing is read out unless the SOP has words for them.
ONLY_IN_OWN_WORDS = {"slowed", "cancelled", "update", "hospitals"}


@dataclass
class Page:
    """Whom something is read out to, and why."""

    units: list[str] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)
    occasions: set[str] = field(default_factory=set)
    # Toned all the same: first-due stations with no unit, or units that have failed.
    also_alert: list[str] = field(default_factory=list)
    first_due: str = ""
    # How many calls the first-due station now has.
    calls: int = 1
    # The station whose crew asked for help.
    assisting: str = ""
    level: str = ""
    note: str = ""


def announcement(incident: Incident, units: list[str], stations: list[str], now: datetime, again: bool = False) -> str:
    return read_out(incident, Page(units, stations, occasions={"repage"} if again else set()), now)


def read_out(incident: Incident, page: Page, now: datetime) -> str:
    form = _form(incident, page.occasions)
    if not form:
        return ""
    if "{first_due}" not in form:
        page = replace(page, units=page.also_alert + page.units, stations=page.also_alert + page.stations)
    text = _fill_in(form, _call_blanks(incident, now) | _page_blanks(incident, page))
    if incident.is_drill:
        return f"This is a drill. {text} This is a drill."
    return text


def _form(incident: Incident, occasions: set[str]) -> str:
    profile = incident.profile
    if incident.facts.get("is_never_voiced"):
        occasions = {*occasions, "never_voiced"}
    circumstances = replace(incident.circumstances, occasions=occasions)
    fitting = [wording for wording in profile.wordings if circumstances.call_for(wording)]
    if special := occasions & ONLY_IN_OWN_WORDS:
        own = [each for each in fitting if any(special & set(condition.occasion) for condition in each.when)]
        return own[0].text if own else ""
    if fitting:
        return fitting[0].text
    if "repage" in occasions and profile.repage_announcement:
        return profile.repage_announcement
    return profile.announcement


def _call_blanks(incident: Incident, now: datetime) -> dict[str, str]:
    facts = incident.facts
    as_given = ["cross_streets", "municipality", "talkgroup", "safety", "caller", "patients", "requested_hospital"]
    is_only_a_class = incident.listed_type is not None and incident.listed_type.response_class
    blanks = {
        **{name: str(facts.get(name, "")) for name in as_given},
        "type": incident.title if incident.type else "nature unknown",
        "nature": "" if is_only_a_class or not incident.type else incident.title,
        "address": incident.address or "location to follow",
        "box": incident.box,
        "number": incident.number,
        "center": incident.center.name,
        "priority": incident.profile.priorities.get(incident.priority, incident.priority),
        "class": incident.urgency,
        "response_class": incident.response_class.name if incident.response_class else "",
        "alarm": ORDINAL_WORDS.get(facts.get("alarm", 1), ""),
        "time": f"{timezone.localtime(now):%H%M}",
    }
    if facts.get("is_never_voiced"):
        blanks |= {"address": "a place to be given by telephone", "cross_streets": ""}
    return blanks


def _page_blanks(incident: Incident, page: Page) -> dict[str, str]:
    needed = incident.facts.get("needed", {})
    unit_count = len(page.units) - len(set(page.also_alert) & set(page.units))
    return {
        "units": ", ".join(page.units),
        "stations": ", ".join(dict.fromkeys(page.stations)),
        "are": "is" if len(page.units) == 1 else "are",
        "unit_count": str(unit_count) if unit_count > 1 else "",
        "level": page.level or ("ALS" if "ALS" in needs_of(incident, None) else "BLS"),
        "first_due": page.first_due,
        "assisting": page.assisting,
        "nth_call": ORDINALS.get(page.calls, f"{page.calls}th") if page.calls > 1 else "",
        "nth_call_word": ORDINAL_WORDS.get(page.calls, ""),
        "needed": next((needed[unit] for unit in page.units if unit in needed), ""),
        "per": page.note,
        "note": page.note,
    }


def _fill_in(form: str, blanks: dict[str, str]) -> str:
    def keep_if_filled(part: re.Match[str]) -> str:
        is_filled = all(blanks[name] for name in BLANK.findall(part[1]))
        return part[1] if is_filled else ""

    kept = OPTIONAL_PART.sub(keep_if_filled, form)
    return BLANK.sub(lambda blank: blanks[blank[1]], kept)
