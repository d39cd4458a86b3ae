"""What an incident's events say about the incident as a whole."""

from collections import Counter
from typing import Any

from dispatch.incidents.models import Incident
from dispatch.incidents.rules import hand_overs
from dispatch.profiles import triggers
from dispatch.profiles.circumstances import of_call
from dispatch.profiles.course import Course, Episode, Event
from dispatch.profiles.schema import Profile

# How many of its latest notes an incident keeps at hand. Its log has them all.
MOST_NOTES = 8
# Entries that are read out in words of their own, and the occasion that each is.
FOLLOW_UPS = {"slowed": "slowed", "cancelled": "cancelled", "note": "update"}
OF_A_HAND_OVER = ("handed_to", "handed_as", "handed_from", "handed_incident", "taken_by", "dropped_by")


def summarize(incident: Incident, course: Course) -> None:
    """Sets the incident's fields from its events, without saving it."""
    facts = dict(course.facts)
    incident.priority = of_call(incident.profile, facts).priority
    facts.pop("priority", None)
    incident.type = facts.pop("type", "")
    incident.address = facts.pop("address", "")
    incident.box = facts.pop("box", "")
    incident.eido_id = facts.pop("eido_id", "")
    incident.latitude = facts.pop("latitude", None)
    incident.longitude = facts.pop("longitude", None)
    incident.is_drill = facts.pop("drill", False)
    incident.opened_at = course.events[0].at
    incident.is_open = course.is_open
    episode = course.episodes[-1]
    incident.disposition = _disposition(episode)
    firings = triggers.fired(incident.profile, course)
    worked_out = {
        "entries": len(course.events) + len(course.struck),
        "awaits_units": _awaits_more_units(course),
        "set_off": [firing.trigger.code for firing in firings],
        "in_trouble": next((firing.cause.unit for firing in firings if firing.trigger.alarm), ""),
        "is_never_voiced": _is_never_voiced(incident.profile, course),
        "notes": [_note(event) for event in course.events if _is_written_note(event)][-MOST_NOTES:],
        "is_declared_mass_casualty": _is_declared_mass_casualty(course),
        "follow_up": _follow_up(_latest_own(course)),
        "has_untold_news": bool(hand_overs.untold(course)),
        "needed": _last_for_each_unit(episode, "needed"),
        "dispositions": _last_for_each_unit(episode, "disposition"),
        **_needs_facts(course),
    }
    incident.facts = facts | _noted_facts(course.events) | {name: value for name, value in worked_out.items() if value}


def _is_never_voiced(profile: Profile, course: Course) -> bool:
    """It stays so if its name is later replaced by its street address."""
    places = [facts.get(name, "") for _, facts in course.revisions for name in ("address", "cross_streets")]
    return any(words.lower() in place.lower() for words in profile.never_voiced for place in places)


def _is_declared_mass_casualty(course: Course) -> bool:
    """Declaring one, or changing its count, is an update that answers the prompt to declare it."""
    for event in reversed(course.events):
        if event.data.get("ended") == triggers.MASS_CASUALTY:
            return False
        if event.name == "updated" and event.data.get("prompt") == triggers.MASS_CASUALTY:
            return True
    return False


def _disposition(episode: Episode) -> str:
    dispositions = [event.data["disposition"] for event in episode.shared if "disposition" in event.data]
    return dispositions[-1] if dispositions and episode.closed else ""


def _noted_facts(events: list[Event]) -> dict[str, object]:
    """The last advisory that was given, a drill's delay, a hand-over, and the flags that have been reviewed."""
    facts: dict[str, object] = {}
    reviewed: list[str] = []
    for event in events:
        if event.name == "advised":
            facts["advised"] = event.data.get("note", "")
            facts["advised_at"] = event.at.timestamp()
        for name in ("delayed_until", *OF_A_HAND_OVER):
            if name in event.data:
                facts[name] = event.data[name]
        if "resumed_by" in event.data:
            facts.pop("dropped_by", None)
        if "reviewed" in event.data:
            reviewed += event.data["reviewed"]
            facts["reviewed"] = reviewed
    return facts


def _is_written_note(event: Event) -> bool:
    is_bookkeeping = event.name == "advised" or "reviewed" in event.data or "teaches" in event.data
    return "note" in event.data and not is_bookkeeping


def is_for_crews(event: Event) -> bool:
    """A CAD's notes are for crews. A dispatcher's stay at the center unless they were told to the crews."""
    return not event.key.startswith("portal-") or event.data.get("for_crews", False)


def _note(event: Event) -> dict[str, Any]:
    note = {
        "text": event.data["note"],
        "unit": event.unit,
        "at": event.at.timestamp(),
        "for_crews": is_for_crews(event),
    }
    if event.data.get("is_routine"):
        note["is_routine"] = True
    return note


def _latest_own(course: Course) -> Event:
    """Passing an entry on to another center leaves it still to be read out here."""
    own = (event for event in reversed(course.events) if "passed_on" not in event.data)
    return next(own, course.events[-1])


def _follow_up(latest: Event) -> dict[str, str] | None:
    if latest.name not in FOLLOW_UPS or (latest.name == "note" and not latest.data.get("for_crews")):
        return None
    return {
        "occasion": FOLLOW_UPS[latest.name],
        "unit": latest.unit,
        "note": latest.data.get("note") or latest.data.get("who", ""),
    }


def _last_for_each_unit(episode: Episode, name: str) -> dict[str, str]:
    return {run.unit: event.data[name] for run in episode.runs for event in run.events if name in event.data}


def _needs_facts(course: Course) -> dict[str, object]:
    """Reopening a call, or changing its type or class, takes back what was waived."""
    episode = course.episodes[-1]
    reopened = course.episodes[-2].reopened if len(course.episodes) > 1 else None
    waived: Counter[str] = Counter()
    for event in episode.shared:
        if episode.revised is None or event.order > episode.revised.order:
            waived.update(event.data.get("waives", {}))
    return {
        "reopened_at": reopened.at.timestamp() if reopened else None,
        "revised_at": episode.revised.at.timestamp() if episode.revised else None,
        "waived": dict(waived),
    }


def _awaits_more_units(course: Course) -> bool:
    episode = course.episodes[-1]
    was_reopened = len(course.episodes) > 1
    has_units = any(run.status for run in episode.runs)
    return episode.is_revised or (was_reopened and not has_units)
