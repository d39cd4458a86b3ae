"""Handing a call to another center, which acknowledges it."""

from typing import Any

from dispatch.incidents.models import Incident
from dispatch.incidents.rules.hand_overs import SHARED_FACTS, all_news, untold
from dispatch.incidents.services import record
from dispatch.incidents.services.actions.incidents import next_number
from dispatch.incidents.services.actions.locking import working
from dispatch.profiles.course import Course
from dispatch.prompts import kinds
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center

# Each county has its own codes for these.
CODED_FACTS = {"type", "priority", "response_class"}


def lock_both(one: Center, other: Center) -> None:
    for center in sorted([one, other], key=lambda center: center.pk):
        CenterSetup.locked(center)


def require_can_be_handed(incident: Incident, to: Center) -> None:
    if to == incident.center:
        raise Refused(f"Incident {incident} is already {to}'s.")
    if earlier := incident.facts.get("handed_to"):
        raise Conflict(f"Incident {incident} has already been handed to {earlier}.")
    if incident.facts.get("handed_from"):
        raise Conflict(f"Incident {incident} was handed to you. Phone the center that should have it.")


@topics.atomic()
def hand_over(*, actor: User, incident: Incident, to: Center) -> Incident:
    """Opens the call at the other center. It stays open here until someone closes it."""
    access.require(actor, incident.center)
    lock_both(incident.center, to)
    with working(actor, incident) as incident:
        require_can_be_handed(incident, to)
        theirs = record.locked(to, next_number(to))
        notes = [note["text"] for note in incident.facts.get("notes", [])]
        origin: dict[str, Any] = {
            "handed_from": incident.center.name,
            "handed_incident": incident.pk,
            "note": " ".join(notes),
        }
        theirs = record.add(theirs, actor, "received", **facts_for(theirs, incident), **origin)
        record.add(
            incident,
            actor,
            "note",
            note=f"Handed to {to} as {theirs}",
            handed_to=to.name,
            handed_as=theirs.pk,
            passed_on=[news.event.key for news in all_news(Course(incident.history))],
        )
        return theirs


def facts_for(theirs: Incident, ours: Incident) -> dict[str, Any]:
    """The facts in words that the other center's SOP knows, since codes differ between counties."""
    known = Course(ours.history).facts
    facts = {name: known[name] for name in SHARED_FACTS if name in known and name not in CODED_FACTS}
    listed = theirs.profile.type(ours.title)
    facts["type"] = listed.code if listed else ours.type and ours.title
    same_class = [code for code, each in theirs.profile.classes.items() if each.name == ours.urgency]
    if same_class:
        return facts | theirs.profile.priority_facts(same_class[0])
    return facts | {"priority": theirs.profile.priority(ours.priority) or "emergency"}


def origin_of(incident: Incident) -> Incident:
    return Incident.objects.select_related("center").get(pk=incident.facts["handed_incident"])


def tell_origin(actor: User | None, incident: Incident) -> None:
    """Both centers are locked."""
    center = incident.center.name
    note = f"{center} acknowledged the call"
    record.add(origin_of(incident), actor, "note", note=note, taken_by=center, prompt=kinds.HANDED_CALL.name)


def tell_origin_news_is_read(actor: User, incident: Incident) -> None:
    """Both centers are locked. If more news is on its way, the origin goes on waiting for that to be read."""
    origin = origin_of(incident)
    if not untold(Course(origin.history)):
        record.add(origin, actor, "answered", read_by=incident.center.name, prompt=kinds.HANDED_NEWS.name)
