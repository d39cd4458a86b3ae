"""Keeps the two centers of a handed call in step.

This is the sweep's work because it takes both centers' locks, in order. Whoever entered the news held only one.
"""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from dispatch.incidents.models import Incident
from dispatch.incidents.rules.hand_overs import News, untold
from dispatch.incidents.rules.summary import is_for_crews
from dispatch.incidents.services import record
from dispatch.incidents.services.actions.hand_overs import facts_for, lock_both, tell_origin
from dispatch.profiles.course import Course
from dispatch.prompts import kinds
from dispatch.prompts.models import Prompt
from portal.clock.rows import DueRows, if_any
from portal.core.formats import words
from portal.live import topics

# A class is stored as both.
CLASS_FACTS = {"priority", "response_class"}
# What a dispatcher calls a fact, where that isn't its name.
SUBJECTS = {
    "priority": "class",
    "response_class": "class",
    "latitude": "position",
    "longitude": "position",
    "safety": "scene safety",
}
# A note gives no value for these. A caller must stay erasable, and a position is no use in figures.
UNQUOTED = {"caller", "callback", "latitude", "longitude"}


@if_any(lambda now: _unsettled())
def keep_in_step(now: datetime) -> None:
    rows = DueRows("Pass on the news of handed calls", _unsettled(), now)
    for ours in rows.ready.select_related("center"):
        with rows.isolated(ours.pk):
            theirs = _handed_as(ours)
            is_behind = _is_taken_unawares(ours, theirs) or _is_dropping_untold(ours, theirs)
            if is_behind or ours.facts.get("has_untold_news"):
                _bring_in_step(ours, theirs)


def _unsettled() -> QuerySet[Incident]:
    """Handed calls that are open here. A closed one is found by the prompt that chases it."""
    still_open = Incident.objects.filter(is_open=True, facts__has_key="handed_to")
    chased = Prompt.objects.filter(answered_at=None, name__in=[kinds.HANDED_CALL.name, kinds.HANDED_NEWS.name])
    return Incident.objects.filter(
        pk__in=still_open.order_by().values("pk").union(chased.order_by().values("incident"))
    )


def _handed_as(ours: Incident) -> Incident:
    incidents = Incident.objects.select_related("center")
    if "handed_as" in ours.facts:
        return incidents.get(pk=ours.facts["handed_as"])
    # Earlier versions kept the link only on the other side.
    return incidents.get(facts__handed_incident=ours.pk)


def _is_taken_unawares(ours: Incident, theirs: Incident) -> bool:
    return "taken_by" not in ours.facts and theirs.responses.exists()


def _is_dropped(theirs: Incident) -> bool:
    reached = [each for each in theirs.responses.all() if each.on_scene or each.patient_contact or each.transporting]
    return not theirs.is_open and not reached


def _is_dropping_untold(ours: Incident, theirs: Incident) -> bool:
    """Whether they have dropped the call, or taken it up again, since we last heard."""
    return ours.is_open and _is_dropped(theirs) != bool(ours.facts.get("dropped_by"))


def _tell_of_dropping(ours: Incident, theirs: Incident) -> None:
    center = theirs.center.name
    if _is_dropped(theirs):
        note = f"{center} closed the call, and logged no unit on scene. Phone them."
        record.add(ours, None, "note", note=note, dropped_by=center)
    else:
        record.add(ours, None, "note", note=f"{center} has the call again", resumed_by=center)


@topics.atomic()
def _bring_in_step(ours: Incident, theirs: Incident) -> None:
    lock_both(ours.center, theirs.center)
    ours = record.locked(ours.center, ours.number)
    theirs = record.locked(theirs.center, theirs.number)
    if _is_taken_unawares(ours, theirs):
        tell_origin(None, theirs)
    if _is_dropping_untold(ours, theirs):
        _tell_of_dropping(ours, theirs)
    if news := untold(Course(ours.history)):
        _pass_on(news, ours, theirs)


def _pass_on(news: list[News], ours: Incident, theirs: Incident) -> None:
    changes = _changes({name for each in news for name in each.facts}, ours, theirs)
    if changes:
        _change_facts(changes, ours, theirs)
    notes = [each for each in news if each.note]
    for each in notes:
        _add_note(each, ours, theirs)
    # If they knew it all already, they have nothing to acknowledge.
    is_prompted = bool(changes) or any(_needs_reading(each, theirs) for each in notes)
    passed_to = theirs.center.name if is_prompted else ""
    record.add(ours, None, "note", passed_on=[each.event.key for each in news], passed_to=passed_to)


def _needs_reading(news: News, theirs: Incident) -> bool:
    is_over_for_both = news.event.name in ("cancelled", "closed") and bool(news.turn) and not theirs.is_open
    return not news.is_routine and not is_over_for_both


def _add_note(news: News, ours: Incident, theirs: Incident) -> None:
    text = f"From {ours.center}: {news.note}"
    if news.turn and (code := news.event.data.get("disposition")):
        text += f" Disposition: {ours.profile.every_disposition.get(code, code)}."
    record.add(
        theirs,
        None,
        "note",
        note=text,
        # Only their own dispatcher stands their crews down.
        for_crews=is_for_crews(news.event) and not news.turn,
        news_of=[news.subject] if _needs_reading(news, theirs) else None,
        is_routine=news.is_routine,
    )


def _changes(names: set[str], ours: Incident, theirs: Incident) -> dict[str, Any]:
    """Our present value of each named fact, where theirs differs. What else they have learned stands."""
    if names & CLASS_FACTS:
        names = names | CLASS_FACTS
    wanted = facts_for(theirs, ours)
    known = Course(theirs.history).facts
    return {name: wanted.get(name, "") for name in sorted(names) if wanted.get(name, "") != known.get(name, "")}


def _change_facts(changes: dict[str, Any], ours: Incident, theirs: Incident) -> None:
    cleared = [name for name, value in changes.items() if value == ""]
    changed = record.add(theirs, None, "updated", cleared=cleared or None, **changes)
    sentences = {_subject(name): _sentence(name, theirs, changed) for name in changes}
    text = f"From {ours.center}: {' '.join(sentences.values())}"
    record.add(theirs, None, "note", note=text, news_of=list(sentences))


def _subject(name: str) -> str:
    return SUBJECTS.get(name) or words(name)


def _sentence(name: str, before: Incident, after: Incident) -> str:
    subject = _subject(name).capitalize()
    if name in UNQUOTED:
        return f"{subject} changed."
    return f"{subject} is now {_shown(name, after)} (was {_shown(name, before)})."


def _shown(name: str, incident: Incident) -> str:
    if name in CLASS_FACTS:
        return incident.urgency
    facts = incident.facts | {"type": incident.title, "address": incident.address}
    return str(facts.get(name) or "blank")
