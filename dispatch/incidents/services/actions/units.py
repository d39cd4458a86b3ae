"""Sending units, taking their statuses and cancelling them."""

from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries import fleet
from dispatch.incidents.services import record, statuses
from dispatch.incidents.services.actions.incidents import note
from dispatch.incidents.services.actions.locking import working
from dispatch.profiles.course import MOVING, Course
from dispatch.profiles.schema import Profile
from dispatch.profiles.schema.values import in_words
from dispatch.units.models import Unit
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Hospital

CREW_EVENTS = [
    "crew_confirmed",
    *(name for name in MOVING if name not in ("cancelled", "turnover")),
    "status_ok",
    "waived",
]


def dispatch(*, actor: User, incident: Incident, unit: Unit, level: str = "", method: str = "") -> None:
    with working(actor, incident) as incident:
        unit = Unit.objects.get(pk=unit.pk)
        require_can_go(incident, unit)
        record.add(incident, actor, "dispatched", unit.name, level=level, method=method)


def require_can_go(incident: Incident, unit: Unit) -> None:
    if not unit.in_service:
        raise Conflict(f"{unit} is out of service.")
    if unit.center_id != incident.center_id:
        raise Conflict(f"{unit} is another center's.")
    statuses.require_free(unit, incident)
    most = incident.profile.turnover.most_realerts
    if most is not None and _times_paged(incident, unit) > most:
        raise Conflict(f"{unit} has had its re-alert. Dispatch the next due.")


def _times_paged(incident: Incident, unit: Unit) -> int:
    """How often a unit that is still on the call has been alerted. A corrected entry counts once."""
    runs = [run for run in Course(incident.history).episodes[-1].runs if run.unit == unit.name]
    if not runs or runs[-1].release:
        return 0
    return sum(event.name == "dispatched" for event in runs[-1].events)


def dispatch_as(actor: User, incident: Incident, unit: Unit, kind: str) -> None:
    """Sends a unit to meet a need. Only a MICU takes the need's level, since it can go as ALS or as BLS."""
    level = kind if unit.level == "MICU" else ""
    dispatch(actor=actor, incident=incident, unit=unit, level=level)


def send_recommended(actor: User, incident: Incident, names: list[str] | None = None) -> str:
    """Dispatches the recommended units, and says which. `names` are those that the dispatcher was shown."""
    with working(actor, incident) as incident:
        units = fleet.of(incident.center, timezone.now())
        # Other calls may have been offered the rest.
        others = [unit.pk for unit in units.units if names is not None and unit.name not in names]
        found = units.recommendation(incident, list(incident.responses.all()), held=others)
        has_changed = names is not None and set(names) != set(found.unit_names)
        if not found.units or has_changed:
            raise Refused("There is no recommendation now, or it has changed. Check it, or name a unit.")
        for unit, kind in found.units:
            dispatch_as(actor, incident, unit, kind)
        for station in found.also_alert:
            note(actor=actor, incident=incident, note=f"Also alerted {station}, which is first due and has no unit")
    return f"Dispatched {', '.join(found.unit_names)} to {incident}."


def needs_to_waive(incident: Incident, kind: str = "") -> dict[str, int]:
    """The unmet needs of that kind, or all of them."""
    unmet = fleet.of(incident.center, timezone.now()).unmet(incident, list(incident.responses.all()))
    found = {name: number for name, number in unmet.items() if kind.lower() in ("", name.lower())}
    if not found:
        raise Conflict(f"Incident {incident} isn't waiting for {kind or 'any unit'}.")
    return found


def waive_needs(*, actor: User, incident: Incident, kind: str = "", reason: str = "") -> str:
    """Stops recommending units that aren't going to be sent, and says which."""
    with working(actor, incident) as incident:
        waives = needs_to_waive(incident, kind)
        words = f"Not sending {in_words(waives)}"
        record.add(incident, actor, "note", waives=waives, note=f"{words}: {reason}" if reason else words)
    return f"{words} to {incident}."


def note_of_unit(*, actor: User, response: Response, event: str = "note", **data: Any) -> None:
    """Records what isn't a status, so it may also follow the unit's release."""
    with working(actor, response.incident, even_closed=True) as incident:
        record.add(incident, actor, event, response.radio_name, **data)


@topics.atomic()
def set_status(
    *,
    actor: User,
    response: Response,
    event: str,
    hospital: Hospital | None = None,
    meaning: str = "",
    at: datetime | None = None,
    **data: Any,
) -> None:
    """A status that goes backwards raises `statuses.Unclear`, unless `meaning` says what happened.

    `at` is when it was pressed, if it then waited for a signal.
    """
    incident = response.incident
    from_crew = not access.may_act_for(actor, incident.center)
    if from_crew and not (event in CREW_EVENTS and response.agency in actor.places()):
        raise PermissionDenied(f"Only {incident.center} can do that.")
    incident = record.locked(incident.center, incident.number)
    response = statuses.current(incident, response, event, at)
    if event == "transporting" and hospital is None:
        hospital = statuses.destination(response)
    is_earlier = at is not None and response.status_at is not None and at < response.status_at
    if event != response.status or is_earlier or hospital or data:
        statuses.enter(actor, response, event, meaning, at, from_crew=from_crew, hospital=hospital, **data)


def cancel(
    *, actor: User, incident: Incident, unit: str = "", who: str = "", certification: str = "", note: str = ""
) -> bool:
    """Cancels one unit or all. Gives False if the SOP only lets the request be relayed."""
    with working(actor, incident) as incident:
        for response in _to_cancel(incident, unit):
            if not _may_cancel(incident.profile, response, who, certification):
                if not incident.profile.relay_other_cancellations:
                    raise Refused(f"{response} goes on. The SOP lets it be cancelled only by the others listed.", "who")
                record.add(incident, actor, "note", unit, note=f"Relayed a request to cancel from: {who or note}")
                return False
        if not unit and incident.profile.dispositions:
            raise Refused("Close the incident with its disposition instead, or choose one unit.", "unit")
        record.add(incident, actor, "cancelled", unit, who=who, certification=certification, note=note)
        return True


def _to_cancel(incident: Incident, unit: str) -> list[Response]:
    responses = [response for response in incident.responses.all() if response.may_answer]
    if not unit:
        return responses
    own = [response for response in responses if response.radio_name.lower() == unit.lower()]
    if not own:
        raise Conflict(f"{unit} isn't on incident {incident}.", "unit")
    return own


def _may_cancel(profile: Profile, response: Response, who: str, certification: str) -> bool:
    """Whether the SOP lets that person cancel the unit. Refuses if it wants a certification that is missing."""
    rules = [rule for rule in profile.may_cancel if not rule.levels or response.level in rule.levels]
    if not rules:
        return True  # The SOP says nothing of who may cancel this kind of unit.
    rule = next((rule for rule in rules if rule.who == who), None)
    if rule is None:
        return False
    if rule.certification and not certification:
        raise Refused("Give their certification number.", "certification")
    return True
