"""Opening, updating and closing an incident."""

from typing import Any

from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.services import record
from dispatch.incidents.services.actions.locking import working
from dispatch.profiles.course import Course
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center
from portal.region.rules import fold

# These can be changed, but not blanked.
REQUIRED_FACTS = ["type", "address", "priority"]


@topics.atomic()
def open_incident(*, actor: User, center: Center, number: str = "", **facts: Any) -> Incident:
    """A `unit` among the facts is the one that the call is about, as with a MAYDAY. It isn't dispatched."""
    access.require(actor, center)
    profile = CenterSetup.locked(center).sop
    if not number:
        number = next_number(center)
    elif Incident.objects.filter(center=center, number=number).exists():
        raise Conflict(f"There is already an incident {number}.", "number")
    facts |= profile.priority_facts(facts.get("priority", ""))
    if known_type := profile.type(facts.get("type", "")):
        facts["type"] = known_type.code
        facts["priority"] = facts["priority"] or known_type.priority
    return record.add(record.locked(center, number), actor, "received", **facts)


def next_number(center: Center) -> str:
    # The M keeps ours apart from the CAD's numbers.
    prefix = f"{timezone.localtime():%y}-M"
    used = set(Incident.objects.filter(center=center, number__startswith=prefix).values_list("number", flat=True))
    serial = len(used) + 1
    while f"{prefix}{serial:04}" in used:
        serial += 1
    return f"{prefix}{serial:04}"


def update(*, actor: User, incident: Incident, **facts: Any) -> None:
    """Changes an incident's facts. An empty text blanks one, unless it is required."""
    with working(actor, incident, even_closed=True) as incident:
        known = Course(incident.history).facts
        if priority := facts.get("priority"):
            # A plain priority takes the place of a response class.
            facts["response_class"] = ""
            facts |= incident.profile.priority_facts(priority)
        changes = {name: value for name, value in facts.items() if value and value != known.get(name)}
        blanked = [name for name, value in facts.items() if value in ("", None) and known.get(name)]
        cleared = [name for name in blanked if name not in REQUIRED_FACTS]
        if cleared:
            changes["cleared"] = cleared
        if changes:
            record.add(incident, actor, "updated", **changes)


def note(*, actor: User, incident: Incident, event: str = "note", **data: Any) -> None:
    """Records anything that is only written down: a note, an advisory, a hold, a working fire."""
    with working(actor, incident, even_closed=event == "note") as incident:
        record.add(incident, actor, event, **data)


def free_talkgroup(incident: Incident, beginning: str = "") -> str:
    """The first tactical talkgroup that no other open incident has, among those whose names begin so."""
    listed = incident.profile.tactical_talkgroups
    if not listed:
        raise Refused("Your SOP lists no tactical talkgroups. Give one with SET talkgroup.")
    fitting = [name for name in listed if fold(name).startswith(fold(beginning))]
    if not fitting:
        raise Refused(f"No tactical talkgroup is called “{beginning}”. They are: {', '.join(listed)}.")
    others = Incident.objects.filter(center=incident.center, is_open=True).exclude(pk=incident.pk)
    used = {fold(name or "") for name in others.values_list("facts__talkgroup", flat=True)}
    free = [name for name in fitting if fold(name) not in used]
    if not free:
        raise Conflict(f"In use on other incidents: {', '.join(fitting)}.")
    return free[0]


def assign_talkgroup(*, actor: User, incident: Incident, beginning: str = "") -> str:
    with working(actor, incident) as incident:
        name = free_talkgroup(incident, beginning)
        record.add(incident, actor, "updated", talkgroup=name, prompt="talkgroup")
        return name


def checked_disposition(incident: Incident, typed: str) -> str:
    """Gives one of the profile's codes. Where every unit has given its own, the last of those will do."""
    codes = incident.profile.every_disposition
    if not codes:
        return typed
    code = typed.upper() or default_disposition(incident)
    if code not in codes:
        raise Refused(f"Incident {incident} needs one of its profile's dispositions.", "disposition")
    return code


def default_disposition(incident: Incident) -> str:
    given = incident.facts.get("dispositions", {})
    if not given or any(response.unit_name not in given for response in incident.responses.all()):
        return ""
    return list(given.values())[-1]


def close(*, actor: User, incident: Incident, disposition: str = "") -> None:
    with working(actor, incident) as incident:
        record.add(incident, actor, "closed", disposition=checked_disposition(incident, disposition))


def reopen(*, actor: User, incident: Incident) -> None:
    with working(actor, incident, even_closed=True) as incident:
        if not incident.is_open:
            record.add(incident, actor, "reopened")
