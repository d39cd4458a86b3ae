"""A call that one center hands to another: what is still to be passed on, and the prompts at both."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from dispatch.incidents.models import Incident
from dispatch.profiles.course import FACTS, Course, Event
from dispatch.profiles.schema import TimerStep
from dispatch.profiles.timers import Due
from dispatch.profiles.triggers import answer_to
from dispatch.prompts import kinds

ACKNOWLEDGE_WITHIN = timedelta(minutes=1)
# These mean something only at the center that took the call.
OWN_FACTS = {"box", "talkgroup", "eido_id", "requested_hospital_id"}
SHARED_FACTS = [name for name in FACTS if name not in OWN_FACTS]
# Dispatching a unit records the weather, which is no news of the call.
NEWS_FACTS = [name for name in SHARED_FACTS if name != "severe_weather"]
# An entry with one of these is about the center's own work, whatever its note says.
HOUSEKEEPING = {"handed_to", "taken_by", "dropped_by", "resumed_by", "reviewed", "teaches", "waives"}
# What the other center is told of each entry that ends a call or takes it up again.
TURNS = {
    "cancelled": "Cancelled the call.",
    "closed": "Closed its own record of the call.",
    "reopened": "Reopened the call.",
}


@dataclass(frozen=True)
class News:
    """What one entry says that the other center should know."""

    event: Event
    # The names of the facts that it changed.
    facts: frozenset[str]
    note: str
    # Which of TURNS it is, or takes back.
    turn: str = ""
    # A center closes its own record of every call that it hands over, so that alone interrupts nobody.
    is_routine: bool = False

    @property
    def subject(self) -> str:
        """What the other center's prompt calls its note."""
        return "cancellation" if self.event.name == self.turn == "cancelled" else "note"


def news_warning(incident: Incident) -> str:
    """For whoever adds to what is known of a call."""
    to = incident.facts.get("handed_to")
    return f"{to} has this call, and is prompted with this. Phone them if it can't wait." if to else ""


def cancelling_warning(incident: Incident) -> str:
    to = incident.facts.get("handed_to")
    if not to:
        return ""
    return f"{to} has this call. Cancelling all of it prompts them, but only they can stand their units down."


def closing_warning(incident: Incident) -> str:
    to = incident.facts.get("handed_to")
    if not to:
        return ""
    if incident.facts.get("dropped_by"):
        return f"{to} has closed this call too, and logged no unit on scene."
    has_it = f"{to} keeps this call" if "taken_by" in incident.facts else f"{to} hasn't acknowledged this call yet"
    if incident.profile.dispositions:
        return f"{has_it}, and is prompted with your disposition."
    return f"{has_it}. If it has been called off, cancel it instead, which prompts them."


def all_news(course: Course) -> list[News]:
    changed = dict(_changed_facts(course))
    struck = {event.key: event for event in course.struck}
    found = []
    for event in course.events:
        if event.name == "correction" and event.data.get("corrects") in struck:
            news = _taking_back(event, struck[event.data["corrects"]])
        elif _is_turn(event, course):
            news = _turn(event, changed.get(event.key, frozenset()))
        else:
            news = News(event, changed.get(event.key, frozenset()), _note_of(event))
        if news.facts or news.note:
            found.append(news)
    return found


def _changed_facts(course: Course) -> Iterator[tuple[str, frozenset[str]]]:
    """A CAD may repeat every fact with each update, so an entry's own data doesn't say what it changed."""
    before: dict[str, Any] = {}
    for event, facts in course.revisions:
        yield event.key, frozenset(name for name in NEWS_FACTS if facts.get(name) != before.get(name))
        before = facts


def _note_of(event: Event) -> str:
    if event.name == "advised" or HOUSEKEEPING & event.data.keys() or not event.data.get("note"):
        return ""
    return f"{event.unit}: {event.data['note']}" if event.unit else event.data["note"]


def _ends_the_call(event: Event) -> bool:
    return event.name == "closed" or (event.name == "cancelled" and not event.unit)


def _is_turn(event: Event, course: Course) -> bool:
    """A CAD may repeat these. After a closing, only a cancellation or a disposition says anything more."""
    if any(event in (episode.closed, episode.reopened) for episode in course.episodes):
        return True
    return _ends_the_call(event) and (event.name == "cancelled" or "disposition" in event.data)


def _turn(event: Event, facts: frozenset[str]) -> News:
    sentences = [TURNS[event.name]]
    if who := event.data.get("who"):
        sentences.append(f"Asked by: {who}.")
    if note := _note_of(event):
        sentences.append(note)
    is_routine = event.name == "closed" and not note and "disposition" not in event.data
    return News(event, facts, " ".join(sentences), event.name, is_routine)


def _taking_back(correction: Event, struck: Event) -> News:
    if _ends_the_call(struck) or struck.name == "reopened":
        turn = _turn(struck, frozenset())
        return replace(turn, event=correction, note=f"Taken back: {turn.note}")
    named = {*struck.data, *struck.data.get("cleared", [])}
    note = _note_of(struck)
    return News(correction, frozenset(named.intersection(NEWS_FACTS)), f"Taken back: {note}" if note else "")


def _handing(course: Course) -> Event | None:
    return next((event for event in course.events if "handed_to" in event.data), None)


def untold(course: Course) -> list[News]:
    """The news that hasn't been passed on. It goes by keys, since a CAD's entry may arrive after its time."""
    handing = _handing(course)
    if handing is None:
        return []
    told = {key for event in course.events for key in event.data.get("passed_on", [])}
    if "passed_on" not in handing.data:
        # Earlier versions didn't list what went with the call.
        told.update(event.key for event in [*course.events, *course.struck] if event.order < handing.order)
    found = [news for news in all_news(course) if _is_untold(news.event, told)]
    found = [replace(news, facts=news.facts - _told_since(news.event, course, told)) for news in found]
    return [news for news in found if news.facts or news.note]


def _told_since(late: Event, course: Course, told: set[str]) -> set[str]:
    """The facts for which the other center already has a later value than that entry's."""
    later = [event for event in course.events if event.key in told and event.order > late.order]
    return {name for event in later if event.name in ("received", "updated") for name in event.data}


def _is_untold(event: Event, told: set[str]) -> bool:
    if event.key in told:
        return False
    corrects_what_was_told = event.data.get("corrects") in told
    if event.name == "correction":
        return corrects_what_was_told
    # Any other entry that corrects one only gives it another time.
    return not corrects_what_was_told


def prompts(course: Course) -> list[Due]:
    found: list[Due] = []
    for event in course.events:
        if "handed_from" in event.data:
            found += [_take_call(course, event), *_take_news(course, event.data["handed_from"])]
        if "handed_to" in event.data:
            text = f"{event.data['handed_to']} hasn't acknowledged this call. Phone them."
            # Closing our incident doesn't settle this: the call could then be nobody's.
            found += _chase(kinds.HANDED_CALL, text, event.at, course.replies.get(kinds.HANDED_CALL.name))
            found += _chase_news(course, event.data["handed_to"])
    return found


def _take_call(course: Course, received: Event) -> Due:
    text = f"{received.data['handed_from']} has handed you this call."
    step = TimerStep(minutes=0, prompt=kinds.TAKE_CALL.name, text=text)
    first_of_each_unit = [run.events[0] for episode in course.episodes for run in episode.runs]
    return Due(step, "", received.at, answer=_earliest([answer_to(step.prompt, course), *first_of_each_unit]))


def _earliest(events: Iterable[Event | None]) -> Event | None:
    return min((event for event in events if event), key=lambda event: event.order, default=None)


def _take_news(course: Course, origin: str) -> list[Due]:
    """Each takes the place of the last, so it chimes again, and a press meant for the last can't settle it.

    The words name only the subjects, since a prompt also goes into alerts and the logbook.
    """
    found: list[Due] = []
    subjects: list[str] = []
    for event in course.events:
        is_reply = event.data.get("prompt") == kinds.TAKE_NEWS.name
        if found and (is_reply or "news_of" in event.data):
            found[-1].settle(event)
        if is_reply:
            subjects = []
        elif "news_of" in event.data:
            subjects = list(dict.fromkeys([*subjects, *event.data["news_of"]]))
            text = f"New {', '.join(subjects)} from {origin}. Read it, and tell any unit on the call."
            found.append(Due(TimerStep(minutes=0, prompt=kinds.TAKE_NEWS.name, text=text), "", event.at))
    return found


def _chase_news(course: Course, to: str) -> list[Due]:
    """Runs from the first news since their last acknowledgement, even if it couldn't be passed on."""
    text = f"{to} hasn't acknowledged the news of this call. Phone them."
    waiting = {news.event.key for news in untold(course)}
    found: list[Due] = []
    since = None
    for event in course.events:
        if since is None and ("passed_to" in event.data or event.key in waiting):
            since = event.at
        elif since and event.data.get("prompt") == kinds.HANDED_NEWS.name:
            found += _chase(kinds.HANDED_NEWS, text, since, event)
            since = None
    if since:
        found += _chase(kinds.HANDED_NEWS, text, since, None)
    return found


def _chase(kind: kinds.Kind, text: str, since: datetime, answer: Event | None) -> list[Due]:
    due_at = since + ACKNOWLEDGE_WITHIN
    if answer and answer.at <= due_at:
        return []
    return [Due(TimerStep(minutes=0, prompt=kind.name, text=text), "", due_at, answer=answer)]
