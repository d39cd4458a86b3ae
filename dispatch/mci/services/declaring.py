"""Declaring a mass casualty incident, keeping its count and resources, and closing it."""

from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.services import record
from dispatch.mci.models import MassCasualty
from dispatch.mci.services.polls import alert_if_large, tell_hospitals
from dispatch.mci.services.saving import save_and_log
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from dispatch.prompts import kinds
from dispatch.sop.services import logbook
from dispatch.sop.services.procedures import DOUBLE_CLICK, beginning, working
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center


@topics.atomic()
def declare(
    *,
    actor: User,
    center: Center,
    location: str,
    patient_count: int,
    incident: Incident | None = None,
    is_drill: bool = False,
) -> MassCasualty:
    mci = MassCasualty(location=location, patient_count=patient_count, **beginning(actor, center, incident, is_drill))
    same = MassCasualty.objects.filter(center=center, location=location, is_drill=mci.is_drill, closed_at=None)
    again = same.filter(incident=incident, opened_at__gt=mci.opened_at - DOUBLE_CLICK).first()
    if again:
        if again.patient_count != patient_count:
            message = f"{again} has just been declared, with {again.size}. Change the count on its page."
            raise Conflict(message, "patient_count")
        return again
    save_and_log(mci, actor, f"Declared: {mci.size}")
    logbook.write(actor=actor, center=center, category="procedure", text=f"Declared: {mci}, {mci.size}")
    alert_if_large(mci, actor, count_before=0)
    _tell_incident(mci, actor)
    return mci


def _tell_incident(mci: MassCasualty, actor: User) -> None:
    """Its recommendation follows the count. A drill leaves a real call alone."""
    incident = mci.incident
    if incident and incident.is_open and incident.is_drill == mci.is_drill:
        record.add(incident, actor, "updated", patients=mci.patient_count, prompt=kinds.MASS_CASUALTY.name)


def recount(*, actor: User, mci: MassCasualty, patient_count: int) -> None:
    with working(actor, mci) as mci:
        before = mci.patient_count
        if before != patient_count:
            mci.patient_count = patient_count
            save_and_log(mci, actor, f"Now {mci.size}")
            tell_hospitals(mci, mci.polls.all(), f"The count has changed from {before}.")
            alert_if_large(mci, actor, before)
            _tell_incident(mci, actor)


def mark_sent(*, actor: User, mci: MassCasualty, resource: str) -> None:
    with working(actor, mci) as mci:
        if resource not in dict(mci.resources):
            raise Refused("That isn't on this level's list.", "resource")
        if resource not in mci.sent:
            mci.sent.append(resource)
            save_and_log(mci, actor, f"Done: {resource}")


def finish(mci: MassCasualty, actor: User, how: str) -> None:
    mci.closed_at = timezone.now()
    save_and_log(mci, actor, how)
    tell_hospitals(mci, mci.polls.all(), "No more patients will be assigned. You can release what you held for it.")
    logbook.write(actor=actor, center=mci.center, category="procedure", text=f"{how}: {mci}")
    _tell_incident_of_end(mci)
    if mci.is_drill:
        for patient in mci.patients.filter(trip__outcome=""):
            trips.finish(trips.locked(patient.trip), actor, Trip.Outcome.UNFINISHED, mci.closed_at)


def _tell_incident_of_end(mci: MassCasualty) -> None:
    incident = mci.incident
    if incident is None or not incident.is_declared_mass_casualty:
        return
    if not MassCasualty.objects.filter(incident=incident, is_drill=incident.is_drill, closed_at=None).exists():
        # It is nobody's entry, so that UNDO passes over it.
        record.add(incident, None, "updated", ended=kinds.MASS_CASUALTY.name)


def close(*, actor: User, mci: MassCasualty) -> None:
    with working(actor, mci) as mci:
        finish(mci, actor, "Closed")
