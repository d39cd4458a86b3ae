"""Putting an incident's record right."""

from dataclasses import replace
from datetime import datetime

from django.utils import timezone

from dispatch.incidents.models import Incident, IncidentEvent
from dispatch.incidents.services import entries, record, restoring
from dispatch.incidents.services.actions.incidents import note
from dispatch.incidents.services.actions.locking import working
from dispatch.profiles.course import Course
from dispatch.units import services as roster
from dispatch.units.models import Unit
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused


def undo_closing(*, actor: User, incident: Incident) -> None:
    """Unlike reopening, this gives the incident back its units and their timers."""
    with working(actor, incident, even_closed=True) as incident:
        while closed := Course(incident.history).episodes[-1].closed:
            record.add(incident, actor, "correction", corrects=closed.key, reason="Closed by mistake")


def correct(*, actor: User, incident: Incident, key: str, reason: str, at: datetime | None = None) -> None:
    """Strikes an entry out, or with `at` gives its right time. The old entry stays."""
    with working(actor, incident, even_closed=True) as incident:
        standing = Course(incident.history).events
        old = next((event for event in standing if event.key == key), None)
        if old is None:
            raise Conflict("That entry has already been corrected.")
        if at is None:
            record.add(incident, actor, "correction", corrects=key, reason=reason)
            return
        _check_time(incident, at, may_open_it=old.name == "received" or old is standing[0])
        data = old.data | {"corrects": key, "reason": reason}
        new = entries.entry(actor, old.name, old.unit, at, **data)
        record.store(incident, [replace(new, unit_id=old.unit_id, hospital_id=old.hospital_id)])


def undo(*, actor: User, entry: IncidentEvent, reason: str = "Undone") -> restoring.Restored:
    """Strikes an entry out, and puts back a crew that it took out of service, and the trips and patches it ended."""
    with working(actor, entry.incident, even_closed=True) as incident:
        moved = restoring.trips_moved_by(entry)
        correct(actor=actor, incident=incident, key=entry.key, reason=reason)
        change_id = entry.data.get("service_change")
        if change_id and (unit := Unit.objects.filter(service=change_id).first()):
            roster.put_back(unit, f"Its turnover on {incident} was undone")
        return restoring.restore(actor, record.locked(incident.center, incident.number), entry, moved)


def _check_time(incident: Incident, at: datetime, *, may_open_it: bool) -> None:
    if at > timezone.now():
        raise Refused("That is in the future.", "at")
    # The form takes whole minutes.
    opened_at = incident.opened_at.replace(second=0, microsecond=0)
    if at < opened_at and not may_open_it:
        raise Refused("That is before the incident was opened.", "at")


def review(*, actor: User, incident: Incident) -> None:
    access.require(actor, incident.center, manager=True)
    if incident.is_imported:
        Incident.objects.filter(pk=incident.pk).update(needs_review=False)
    else:
        note(actor=actor, incident=incident, note="Reviewed the flags", reviewed=incident.flags)
