"""One unit's times as a NEMSIS 3.4 CAD data set, for its squad's patient report."""

from datetime import datetime

from django.utils import timezone
from lxml import etree
from lxml.builder import ElementMaker

from dispatch.incidents.models import Incident, Response
from dispatch.profiles.course import MOVING, RELEASING, Course, Event, Run
from portal.core.formats import xml_text

E = ElementMaker(namespace="http://www.nemsis.org", nsmap={None: "http://www.nemsis.org"})


def _called_at(incident: Incident, course: Course) -> datetime | None:
    call = next((event for event in course.events if event.name == "received"), None)
    if call is None:
        return None
    first_status = next((event for event in course.events if event.name in ("dispatched", *MOVING)), None)
    if first_status is None or call.at < first_status.at:
        return call.at
    # An import or an EIDO that has no call time is opened at the first time that it does have.
    may_stand_in = incident.is_imported or incident.eido_id
    if call.at == first_status.at and not may_stand_in:
        return call.at
    return None


def _is_run_of(response: Response, run: Run) -> bool:
    """A unit that was sent twice has two runs, which their times tell apart."""
    if run.unit.lower() != response.radio_name.lower() or not response.times:
        return False
    name, at = response.times[0]
    event = run.first(name)
    return event is not None and event.at == at


def _run_and_shared_events(response: Response, course: Course) -> tuple[Run, list[Event]]:
    for episode in course.episodes:
        for run in episode.runs:
            if _is_run_of(response, run):
                return run, episode.shared
    return Run(response.unit_name), []


def _acknowledged_at(response: Response, run: Run) -> datetime | None:
    acknowledgement = run.first("acknowledged", "crew_confirmed")
    moved = run.first(*MOVING)
    # Once a unit is moving, what is acknowledged is a message and not the dispatch.
    if acknowledgement is None or (moved and moved.at < acknowledgement.at):
        return response.crew_confirmed
    return acknowledgement.at


def _cancelled_at(response: Response, run: Run, shared: list[Event]) -> datetime | None:
    """When the unit was cancelled, by itself or with the whole incident while it was on it."""
    release = run.first(*RELEASING)
    for event in shared:
        had_begun = run.events and run.events[0].at <= event.at
        had_left = release and release.at < event.at
        if event.name == "cancelled" and had_begun and not had_left:
            return event.at
    return response.cancelled


def _times(response: Response) -> dict[str, datetime | None]:
    """The unit's times by element, in the schema's order."""
    course = Course(response.incident.history)
    run, shared = _run_and_shared_events(response, course)
    return {
        "eCad.36": _called_at(response.incident, course),
        "eCad.38": response.dispatched,
        "eCad.39": _acknowledged_at(response, run),
        "eCad.40": response.responding,
        "eCad.41": response.on_scene,
        "eCad.42": response.patient_contact,
        "eCad.44": response.transporting,
        "eCad.46": response.at_hospital,
        "eCad.47": response.care_transferred,
        "eCad.48": response.available,
        "eCad.49": _cancelled_at(response, run, shared),
        "eCad.50": response.at_station,
    }


def document(response: Response) -> bytes:
    incident = response.incident
    # NEMSIS wants three characters of an incident number.
    values = {"eCad.09": incident.number.rjust(3, "0"), "eCad.20": response.unit_name}
    for name, at in _times(response).items():
        if at:
            values[name] = timezone.localtime(at).isoformat(timespec="seconds")
    if incident.address:
        values["eCad.84"] = incident.address
    elements = [E(name, xml_text(value)) for name, value in values.items()]
    if len(response.hospital) > 1:
        elements.append(E("eCad.DestinationGroup", E("eCad.93", xml_text(response.hospital[:100]))))
    return etree.tostring(E.CADDataSet(E.eCAD(*elements)), encoding="UTF-8", xml_declaration=True, pretty_print=True)
