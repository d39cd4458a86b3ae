"""What an incident's events say about the incident as a whole."""

from dispatch.incidents.models import Incident
from dispatch.profiles.course import Course, Episode, Event


def summarize(incident: Incident, course: Course) -> None:
    """Sets the incident's fields from its events, without saving it."""
    facts = dict(course.facts)
    incident.type = facts.pop("type", "")
    incident.address = facts.pop("address", "")
    incident.box = facts.pop("box", "")
    incident.eido_id = facts.pop("eido_id", "")
    incident.latitude = facts.pop("latitude", None)
    incident.longitude = facts.pop("longitude", None)
    incident.priority = facts.pop("priority", "emergency")
    incident.is_drill = facts.pop("drill", False)
    incident.opened_at = course.events[0].at
    incident.is_open = course.is_open
    incident.disposition = _disposition(course.episodes[-1])
    incident.facts = facts | _noted_facts(course.events)
    if _awaits_more_units(course):
        incident.facts["awaits_units"] = True


def _disposition(episode: Episode) -> str:
    dispositions = [event.data["disposition"] for event in episode.shared if "disposition" in event.data]
    return dispositions[-1] if dispositions and episode.closed else ""


def _noted_facts(events: list[Event]) -> dict[str, object]:
    """The last advisory that was given, a drill's delay, and the flags that have been reviewed."""
    facts: dict[str, object] = {}
    reviewed: list[str] = []
    for event in events:
        if event.name == "advised":
            facts["advised"] = event.data.get("note", "")
            facts["advised_at"] = event.at.timestamp()
        if "delayed_until" in event.data:
            facts["delayed_until"] = event.data["delayed_until"]
        if "reviewed" in event.data:
            reviewed += event.data["reviewed"]
            facts["reviewed"] = reviewed
    return facts


def _awaits_more_units(course: Course) -> bool:
    episode = course.episodes[-1]
    was_reopened = len(course.episodes) > 1
    has_units = any(run.status for run in episode.runs)
    return episode.is_revised or (was_reopened and not has_units)
