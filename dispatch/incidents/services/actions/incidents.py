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


@topics.atomic()
def open_incident(*, actor: User, center: Center, number: str = "", **facts: Any) -> Incident:
    access.require(actor, center)
    profile = CenterSetup.locked(center).sop
    taken = Incident.objects.filter(center=center)
    if not number:
        # The M keeps ours apart from the CAD's numbers.
        prefix = f"{timezone.localtime():%y}-M"
        used = set(taken.filter(number__startswith=prefix).values_list("number", flat=True))
        number = next(option for n in range(len(used) + 1, 10**6) if (option := f"{prefix}{n:04}") not in used)
    elif taken.filter(number=number).exists():
        raise Conflict(f"There is already an incident {number}.", "number")
    facts |= profile.priority_facts(facts.get("priority", ""))
    if type := profile.type(facts.get("type", "")):
        facts |= {"type": type.code, "priority": facts.get("priority") or type.priority}
    return record.add(record.locked(center, number), actor, "received", **facts)


def update(*, actor: User, incident: Incident, **facts: Any) -> None:
    """An empty text blanks that fact, except the type, address and priority, which an incident can't do without."""
    with working(actor, incident, even_closed=True) as incident:
        known = Course(incident.history).facts
        if priority := facts.get("priority"):
            # A plain priority takes the place of a response class.
            facts |= {"response_class": ""} | incident.profile.priority_facts(priority)
        changes = {name: value for name, value in facts.items() if value and value != known.get(name)}
        blanked = [name for name, value in facts.items() if value == "" and known.get(name)]
        if cleared := [name for name in blanked if name not in ("type", "address", "priority")]:
            changes["cleared"] = cleared
        if changes:
            record.add(incident, actor, "updated", **changes)


def note(*, actor: User, incident: Incident, event: str = "note", **data: Any) -> None:
    """Anything that is only written down: a note, an advisory, a hold, a working fire."""
    with working(actor, incident, even_closed=event == "note") as incident:
        record.add(incident, actor, event, **data)


def close(*, actor: User, incident: Incident, disposition: str = "") -> None:
    with working(actor, incident) as incident:
        codes = incident.profile.every_disposition
        if codes and disposition.upper() not in codes:
            raise Refused(f"Incident {incident} needs one of its profile's dispositions.", "disposition")
        record.add(incident, actor, "closed", disposition=disposition.upper() if codes else disposition)


def reopen(*, actor: User, incident: Incident) -> None:
    with working(actor, incident, even_closed=True) as incident:
        if not incident.is_open:
            record.add(incident, actor, "reopened")
