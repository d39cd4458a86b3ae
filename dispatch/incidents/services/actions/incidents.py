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

# These can be changed, but not blanked.
REQUIRED_FACTS = ["type", "address", "priority"]


@topics.atomic()
def open_incident(*, actor: User, center: Center, number: str = "", **facts: Any) -> Incident:
    access.require(actor, center)
    profile = CenterSetup.locked(center).sop
    if not number:
        number = _next_number(center)
    elif Incident.objects.filter(center=center, number=number).exists():
        raise Conflict(f"There is already an incident {number}.", "number")
    facts |= profile.priority_facts(facts.get("priority", ""))
    if known_type := profile.type(facts.get("type", "")):
        facts["type"] = known_type.code
        facts["priority"] = facts["priority"] or known_type.priority
    return record.add(record.locked(center, number), actor, "received", **facts)


def _next_number(center: Center) -> str:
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
        blanked = [name for name, value in facts.items() if value == "" and known.get(name)]
        cleared = [name for name in blanked if name not in REQUIRED_FACTS]
        if cleared:
            changes["cleared"] = cleared
        if changes:
            record.add(incident, actor, "updated", **changes)


def note(*, actor: User, incident: Incident, event: str = "note", **data: Any) -> None:
    """Records anything that is only written down: a note, an advisory, a hold, a working fire."""
    with working(actor, incident, even_closed=event == "note") as incident:
        record.add(incident, actor, event, **data)


def close(*, actor: User, incident: Incident, disposition: str = "") -> None:
    with working(actor, incident) as incident:
        if codes := incident.profile.every_disposition:
            disposition = disposition.upper()
            if disposition not in codes:
                raise Refused(f"Incident {incident} needs one of its profile's dispositions.", "disposition")
        record.add(incident, actor, "closed", disposition=disposition)


def reopen(*, actor: User, incident: Incident) -> None:
    with working(actor, incident, even_closed=True) as incident:
        if not incident.is_open:
            record.add(incident, actor, "reopened")
