"""What an incident's events say about the incident as a whole."""

from dispatch.incidents.models import Incident
from dispatch.profiles.course import Course

OWN_COLUMNS = ["type", "address", "box", "eido_id"]


def summarize(incident: Incident, course: Course) -> None:
    facts, last = dict(course.facts), course.episodes[-1]
    vars(incident).update({name: facts.pop(name, "") for name in OWN_COLUMNS})
    incident.latitude, incident.longitude = facts.pop("latitude", None), facts.pop("longitude", None)
    incident.priority, incident.is_drill = facts.pop("priority", "emergency"), facts.pop("drill", False)
    incident.opened_at, incident.is_open = course.events[0].at, course.is_open
    dispositions = [event.data["disposition"] for event in last.shared if "disposition" in event.data]
    incident.disposition = dispositions[-1] if dispositions and last.closed else ""
    for event in course.events:
        if event.name == "advised":
            facts |= {"advised": event.data.get("note", ""), "advised_at": event.at.timestamp()}
        if "delayed_until" in event.data:
            facts["delayed_until"] = event.data["delayed_until"]
        if "reviewed" in event.data:
            facts["reviewed"] = [*facts.get("reviewed", []), *event.data["reviewed"]]
    if last.is_revised or (len(course.episodes) > 1 and not any(run.status for run in last.runs)):
        facts["awaits_units"] = True
    incident.facts = facts
