"""What dispatchers and crews do to an incident."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries import fleet
from dispatch.incidents.services import record, statuses
from dispatch.profiles.course import MOVING, Course
from dispatch.prompts.models import Prompt
from dispatch.units import services as roster
from dispatch.units.models import CenterSetup, Unit
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.core.formats import clock
from portal.live import topics
from portal.region.models import Center, Hospital

CREW_EVENTS = [
    "crew_confirmed",
    *(name for name in MOVING if name not in ("cancelled", "turnover")),
    "status_ok",
    "waived",
]


@contextmanager
def working(actor: User, incident: Incident, *, even_closed: bool = False) -> Iterator[Incident]:
    access.require(actor, incident.center)
    with topics.atomic():
        CenterSetup.locked(incident.center)
        incident = record.locked(incident.center, incident.number)
        if not incident.is_open and not even_closed:
            raise Conflict(f"Incident {incident} is closed. Reopen it first.")
        yield incident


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


def dispatch(*, actor: User, incident: Incident, unit: Unit, level: str = "", method: str = "") -> None:
    with working(actor, incident) as incident:
        unit = Unit.objects.get(pk=unit.pk)
        if unit.center_id != incident.center_id or not unit.in_service:
            raise Conflict(f"{unit} is out of service." if not unit.in_service else f"{unit} is another center's.")
        statuses.require_free(unit, incident)
        most = incident.profile.turnover.most_realerts
        if most is not None and _pages(incident, unit) > most:
            raise Conflict(f"{unit} has had its re-alert. Dispatch the next due.")
        record.add(incident, actor, "dispatched", unit.name, level=level, method=method)


def _pages(incident: Incident, unit: Unit) -> int:
    """How often a unit that is still on the call has been alerted. A corrected entry counts once."""
    runs = [run for run in Course(incident.history).episodes[-1].runs if run.unit == unit.name]
    if not runs or runs[-1].release:
        return 0
    return sum(event.name == "dispatched" for event in runs[-1].events)


@topics.atomic()
def set_status(
    *, actor: User, response: Response, event: str, hospital: Hospital | None = None, meaning: str = "", **data: Any
) -> None:
    """A status that goes backwards raises `statuses.Unclear`, unless `meaning` says what happened."""
    incident = response.incident
    from_crew = not access.may_act_for(actor, incident.center)
    if from_crew and not (event in CREW_EVENTS and response.agency in actor.places()):
        raise PermissionDenied(f"Only {incident.center} can do that.")
    incident = record.locked(incident.center, incident.number)
    response = statuses.current(incident, response, event)
    if event == "transporting" and hospital is None:
        hospital = statuses.destination(response)
    if event != response.status or hospital or data:
        statuses.enter(actor, response, event, meaning, from_crew=from_crew, hospital=hospital, **data)


def note(*, actor: User, incident: Incident, event: str = "note", **data: Any) -> None:
    """Anything that is only written down: a note, an advisory, a hold, a working fire."""
    with working(actor, incident, even_closed=event == "note") as incident:
        record.add(incident, actor, event, **data)


def cancel(
    *, actor: User, incident: Incident, unit: str = "", who: str = "", certification: str = "", note: str = ""
) -> bool:
    """One unit or all. False if the SOP only lets the request be relayed."""
    with working(actor, incident) as incident:
        profile = incident.profile
        responses = [each for each in incident.responses.all() if each.may_answer]
        if unit:
            responses = [each for each in responses if each.radio_name.lower() == unit.lower()]
        if unit and not responses:
            raise Conflict(f"{unit} isn't on incident {incident}.", "unit")
        for response in responses if profile.may_cancel else []:
            rules = [rule for rule in profile.may_cancel if not rule.levels or response.level in rule.levels]
            # The SOP says nothing of who may cancel some kinds of unit.
            if rules and not (rule := next((rule for rule in rules if rule.who == who), None)):
                if not profile.relay_other_cancellations:
                    raise Refused(
                        f"{response} goes on. The SOP lets it be cancelled only by the others listed.",
                        "who",
                    )
                record.add(incident, actor, "note", unit, note=f"Relayed a request to cancel from: {who or note}")
                return False
            if rules and rule and rule.certification and not certification:
                raise Refused("Give their certification number.", "certification")
        if not unit and profile.dispositions:
            raise Refused("Close the incident with its disposition instead, or choose one unit.", "unit")
        record.add(incident, actor, "cancelled", unit, who=who, certification=certification, note=note)
        return True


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


def undo_closing(*, actor: User, incident: Incident) -> None:
    """Unlike reopening, this gives the incident back its units and their timers."""
    with working(actor, incident, even_closed=True) as incident:
        while closed := Course(incident.history).episodes[-1].closed:
            record.add(incident, actor, "correction", corrects=closed.key, reason="Closed by mistake")


def correct(*, actor: User, incident: Incident, key: str, reason: str, at: datetime | None = None) -> None:
    """Strikes an entry out, or with `at` gives its right time. The old entry stays."""
    with working(actor, incident, even_closed=True) as incident:
        standing = Course(incident.history).events
        if not (old := next((event for event in standing if event.key == key), None)):
            raise Conflict("That entry has already been corrected.")
        if at and at > timezone.now():
            raise Refused("That is in the future.", "at")
        if (
            at
            and old.name != "received"
            and at < incident.opened_at.replace(second=0, microsecond=0)
            and old is not standing[0]
        ):
            raise Refused("That is before the incident was opened.", "at")
        if at:
            new = record.entry(actor, old.name, old.unit, at, **(old.data | {"corrects": key, "reason": reason}))
            record.store(incident, [replace(new, unit_id=old.unit_id, hospital_id=old.hospital_id)])
        else:
            record.add(incident, actor, "correction", corrects=key, reason=reason)


def review(*, actor: User, incident: Incident) -> None:
    access.require(actor, incident.center, manager=True)
    if incident.is_imported:
        Incident.objects.filter(pk=incident.pk).update(needs_review=False)
    else:
        note(actor=actor, incident=incident, note="Reviewed the flags", reviewed=incident.flags)


ANSWERS = ["done", "status_ok", "no_answer", "repage", "next_due", "responding", "acknowledged"]


@topics.atomic()
def answer(*, actor: User, prompt: Prompt, how: str, unit: str = "") -> None:
    """`unit` is the next due that the dispatcher was shown."""
    access.require(actor, prompt.center)
    CenterSetup.locked(prompt.center)
    current = Prompt.objects.filter(pk=prompt.pk).first()
    if current is None or current.answered_at:
        when = f" at {clock(current.answered_at)}" if current and current.answered_at else ""
        raise Conflict(f"That prompt was already settled{when}.")
    if how not in ANSWERS or prompt.due_at > timezone.now():
        raise Refused("That prompt isn't due yet." if how in ANSWERS else f"Answer with one of: {', '.join(ANSWERS)}.")
    if (incident := prompt.incident) is None:
        Prompt.objects.filter(pk=prompt.pk).update(
            answered_at=timezone.now(), answered_by=actor, answer="done", is_raised=True
        )
        live.show(prompt.center)
    elif how == "next_due":
        _turn_over(actor, incident, prompt.unit, unit)
    elif how == "repage":
        record.add(incident, actor, "dispatched", prompt.unit)
    else:
        record.add(incident, actor, "answered" if how == "done" else how, prompt.unit, prompt=prompt.name)


def _turn_over(actor: User, incident: Incident, failed_name: str, name: str) -> None:
    failed = incident.responses.filter(unit_name__iexact=failed_name).last()
    unit = Unit.objects.filter(center=incident.center, name__iexact=name, is_active=True).first()
    if failed is None or unit is None or unit == failed.unit:
        raise Refused("Name the next-due unit.", "unit")
    change = None
    if failed.unit and incident.profile.turnover.crew_goes_out_of_service and not incident.is_drill:
        reason = f"Didn't respond to {incident}"
        change = roster.set_service(actor=actor, unit=failed.unit, in_service=False, reason=reason)
    record.add(incident, actor, "turnover", failed.radio_name, service_change=change.pk if change else None)
    dispatch(actor=actor, incident=incident, unit=unit, level=failed.level if unit.level == "MICU" else "")


def send_recommended(actor: User, incident: Incident, names: list[str] | None = None) -> str:
    """`names` are the units that the dispatcher was shown."""
    with working(actor, incident) as incident:
        found = fleet.of(incident.center, timezone.now()).recommend(incident)
        if not incident.awaits_units or not found.units or names not in (None, [unit.name for unit, _ in found.units]):
            raise Refused("There is no recommendation now, or it has changed. Check it, or name a unit.")
        for unit, kind in found.units:
            dispatch(actor=actor, incident=incident, unit=unit, level=kind if unit.level == "MICU" else "")
        for station in found.also_alert:
            note(actor=actor, incident=incident, note=f"Also alerted {station}, which is first due and has no unit")
    return f"Dispatched {', '.join(unit.name for unit, _ in found.units)} to {incident}."
